/** The script of a network's page. It runs in the browser, on a run's data or on `watch`'s. */
import { printable, timeSpan } from "../../words.js";
import { labelWidth } from "../drawing/canvas.js";
import { atEachWidth, element, unpacked } from "../drawing/dom.js";
import { timeText } from "./clock.js";
import { connect } from "./connection.js";
import { presenceAt, type History } from "./history.js";
import { drawLanes, type Strip } from "./lanes.js";
import { createLinkMap } from "./link-map.js";
import { roundText } from "./moment.js";
import { unpackRounds, type RunData } from "./packing.js";
import { showNodes, showProblems, showStories } from "./panels.js";
import { createPlots } from "./plots.js";
import { createStatePanel } from "./state-panel.js";
import { steer } from "./steering.js";
import { View } from "./view.js";

/** A live page is drawn no more often than this for news, so that it can stay open for weeks. */
const NEWS_MS = 250;
let isConnected = true;

function start(history: History): View {
  let isDue = false;
  const view = new View(history, () => {
    if (!isDue) requestAnimationFrame(draw);
    isDue = true;
  });
  const [drawMap, drawPlots, showState] = [
    createLinkMap(view),
    createPlots(view),
    createStatePanel(view),
  ];
  const strip = (): Strip => {
    const left = Math.max(labelWidth(view.history.about.nodes), 34) + 12;
    return { left, width: Math.max(element("chart").clientWidth - left - 6, 1) };
  };

  function draw(): void {
    isDue = false;
    const { about, nodes } = view.history;
    document.title = `${printable(about.title)} · Rootlock`;
    document.body.className = `${about.live ? "live" : "run"} ${about.isQuorum ? "quorum" : ""}`;
    element("title").textContent = printable(about.title);
    element("about").textContent = printable(about.summary);
    showProblems(view);
    const hasGateway = nodes.some((node) => presenceAt(node, Infinity) === "up");
    showState(isConnected && hasGateway && view.atEnd);
    showNodes(view);
    showStories(view);
    drawMap();
    element("chart").classList.toggle("slots", drawLanes(view, strip()));
    drawPlots(strip());
    showMoment(view, strip());
  }

  element("network").hidden = false;
  steer(view, strip);
  atEachWidth(() => view.catchUp());
  return view;
}

function showMoment(view: View, { left, width }: Strip): void {
  const { history, atMs, fromMs, spanMs } = view;
  const share = (atMs - fromMs) / spanMs;
  element("cursor").hidden = share < 0 || share > 1.001;
  element("cursor").style.left = `${left + share * width}px`;
  const slider = element<HTMLInputElement>("slider");
  slider.valueAsNumber = (atMs - history.fromMs) / (history.toMs - history.fromMs || 1);
  element("moment").textContent = slider.ariaValueText = timeText(history, atMs, spanMs / 20);
  element("span").textContent =
    spanMs < 10_000 ? `${Math.round(spanMs)} ms` : timeSpan(spanMs / 1000);
  element("round").textContent = printable(roundText(history, atMs));
  element("now").ariaPressed = String(view.atEnd);
}

function showLive(): void {
  let view: View | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const grown = (): void => {
    timer ??= setTimeout(() => ((timer = undefined), view?.catchUp()), NEWS_MS);
  };
  connect({
    replaced(history) {
      element("waiting").hidden = true;
      view ??= start(history);
      view.history = history;
      view.catchUp();
    },
    grown,
    connected(is) {
      element("offline").hidden = isConnected = is;
      grown();
    },
  });
}

async function showRun(data: RunData): Promise<void> {
  const [history, bytes] = await Promise.all([
    unpacked(data.history).json() as Promise<History>,
    unpacked(data.rounds).arrayBuffer(),
  ]);
  element("waiting").hidden = true;
  start({ ...history, rounds: unpackRounds(new Uint8Array(bytes), history.nodes.length) });
}

const data: RunData | null = JSON.parse(element("data").textContent);
if (data) void showRun(data);
else showLive();
