/** The report's script. It runs in the browser, and ties the controls to the pictures. */
import { RoundKind } from "../../model/rootedness.js";
import { clamp } from "../drawing/canvas.js";
import { atEachWidth, element } from "../drawing/dom.js";
import { createGraph } from "./graph.js";
import { createHeatMap } from "./heat-map.js";
import { fillNodeTable, roundOf, summarise } from "./round.js";
import { unpack, type Site } from "./site.js";
import { createTimeline } from "./timeline.js";
import { drawTradeOff } from "./trade-off.js";

function start(site: Site): void {
  const { firstRound, rounds, windows } = site;
  const { kinds } = site.sequence;
  const [slider, field] = ["slider", "round"].map(element<HTMLInputElement>);
  const drawHeatMap = createHeatMap(site);
  const drawGraph = createGraph(site);
  const timeline = createTimeline(site, show);
  let current = 0;

  /** Where each button leads, or -1. */
  const jumps: Record<string, () => number> = {
    "previous-unrooted": () => kinds.subarray(0, current).lastIndexOf(RoundKind.Unrooted),
    "next-unrooted": () => kinds.indexOf(RoundKind.Unrooted, current + 1),
    "previous-stable": () => windows.findLast(({ from }) => from < current)?.from ?? -1,
    "next-stable": () => windows.find(({ from }) => from > current)?.from ?? -1,
  };

  function show(index: number): void {
    current = clamp(index, 0, rounds - 1);
    slider.value = field.value = String(firstRound + current);
    const round = roundOf(site, current);
    element("summary").textContent = summarise(site, round);
    timeline.mark(current);
    drawGraph(round);
    fillNodeTable(site, round);
    // A button that is `disabled` would lose the keyboard's focus.
    for (const [id, target] of Object.entries(jumps))
      element(id).setAttribute("aria-disabled", String(target() < 0));
  }

  slider.addEventListener("input", () => show(slider.valueAsNumber - firstRound));
  field.addEventListener("change", () =>
    show(field.value === "" ? current : Math.round(field.valueAsNumber) - firstRound),
  );
  for (const [id, target] of Object.entries(jumps))
    element(id).addEventListener("click", () => target() >= 0 && show(target()));
  atEachWidth(() => {
    drawHeatMap();
    timeline.draw();
    if (site.tradeOff) drawTradeOff(site.tradeOff);
    show(current);
  });
}

void unpack(JSON.parse(element("data").textContent)).then(start);
