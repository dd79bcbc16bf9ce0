/** The plot of waiting time against battery life. It is SVG, so it needs no script. */
import type { Candidate } from "../../plan/candidate.js";
import type { PlanResult } from "../../plan/plan.js";
import { ruleOf } from "../../plan/trial.js";
import { COLOURS } from "../page/colours.js";
import { comparisonRows, days, describeSetting, duration } from "../text/outlook.js";
import { markup, tableOf, type Markup } from "./markup.js";

const [WIDTH, HEIGHT] = [760, 380];
const PLOT = { left: 64, right: WIDTH - 16, top: 14, bottom: HEIGHT - 46 };
/** Lines differ in their dashes too, so that none has to be told by hue alone. */
const PENS = [
  { colour: COLOURS.root, dashes: "none" },
  { colour: COLOURS.unrooted, dashes: "9 4" },
  { colour: COLOURS.ink, dashes: "2 4" },
  { colour: COLOURS.stable, dashes: "12 3 2 3" },
];

interface Axis {
  at(value: number): number;
  ticks: number[];
}

/** Logarithmic, from a tick below the least value to one above the most. */
function axisFor(values: number[], from: number, to: number): Axis {
  const [least, most] = [Math.min(...values) / 1.1, Math.max(...values) * 1.1];
  const steps = most / least > 3000 ? [1] : [1, 2, 5];
  const all = Array.from(Array(16), (_, power) =>
    steps.map((step) => Number(`${step}e${power - 5}`)),
  ).flat();
  const ticks = all.filter((_, at) => !(all[at + 1] <= least || all[at - 1] >= most));
  const range = Math.log(ticks[ticks.length - 1] / ticks[0]);
  return {
    ticks,
    at: (value) => Math.round(from + ((to - from) * Math.log(value / ticks[0])) / range),
  };
}

/** Nothing, if there is no estimate of battery life. */
export function tradeOffFigure(plan: PlanResult): Markup | null {
  const { recommendation, tradeOffs, needs } = plan;
  if (!recommendation?.eventSeconds || !recommendation.batteryDays) return null;
  const waitOf = (one: Candidate): number => one.eventSeconds?.p95 ?? NaN;
  const lifeOf = (one: Candidate): number => one.batteryDays ?? NaN;
  const points = [recommendation, ...tradeOffs.flat()];
  const { left, right, top, bottom } = PLOT;
  const x = axisFor([...points.map(waitOf), needs?.withinSeconds ?? []].flat(), left, right);
  const y = axisFor([...points.map(lifeOf), needs?.batteryDays ?? []].flat(), bottom, top);
  const upright = (value: number): string => `M${x.at(value)} ${top}V${bottom}`;
  const level = (value: number): string => `M${left} ${y.at(value)}H${right}`;
  const dot = (one: Candidate, radius: number): Markup =>
    markup`<circle cx="${x.at(waitOf(one))}" cy="${y.at(lifeOf(one))}" r="${radius}"><title>${describeSetting(one)}: ${duration(waitOf(one))}, ${days(lifeOf(one))}</title></circle>`;
  const pen = (at: number): Markup =>
    markup`fill="none" stroke="${PENS[at].colour}" stroke-width="2" stroke-dasharray="${PENS[at].dashes}"`;
  const curve = (paces: Candidate[], at: number): Markup =>
    markup`<polyline ${pen(at)} points="${paces.map((one) => `${x.at(waitOf(one))},${y.at(lifeOf(one))} `)}"/><g fill="${PENS[at].colour}">${paces.map((one) => dot(one, 3))}</g>`;
  const key = (one: Candidate, at: number): Markup =>
    markup`<li><svg width="34" height="8"><path ${pen(at)} d="M0 4H28"/></svg>${ruleOf(one)}${one.partitionSafe ? "" : " (can split)"}</li>`;
  const limits =
    (needs?.withinSeconds ? upright(needs.withinSeconds) : "") +
    (needs?.batteryDays ? level(needs.batteryDays) : "");

  return markup`<h3>Waiting time against battery life</h3>
<figure id="trade-off">
<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Battery life for each waiting time. The table below says the same.">
<path stroke="${COLOURS.line}" d="${x.ticks.map(upright)}${y.ticks.map(level)}"/>
<g fill="${COLOURS.faint}" font-size="12" text-anchor="middle">
${x.ticks.map((tick) => markup`<text x="${x.at(tick)}" y="${bottom + 17}">${tick.toLocaleString("en")}</text>`)}
${y.ticks.map((tick) => markup`<text x="${left - 7}" y="${y.at(tick) + 4}" text-anchor="end">${tick.toLocaleString("en")}</text>`)}
<text x="${(left + right) / 2}" y="${HEIGHT - 8}">seconds from an event until all have decided, 95 times in 100</text>
<text transform="rotate(-90)" x="${-(top + bottom) / 2}" y="12">days on ${plan.batteryMah.toLocaleString("en")} mAh</text>
</g>
${limits && markup`<path stroke="${COLOURS.faint}" stroke-width="1.5" d="${limits}"/>`}
${tradeOffs.map(curve)}
<g fill="none" stroke="${COLOURS.ink}" stroke-width="2">${dot(recommendation, 8)}</g>
</svg>
<ul class="legend">${plan.finalists.map(key)}<li>◯ recommended</li>${limits && markup`<li>┼ your needs: above and to the left</li>`}</ul>
<figcaption>Each dot is a choice of <code>everySeconds</code> and <code>wakeSeconds</code>. <code>--within</code> and <code>--battery-days</code> pick one.</figcaption>
</figure>
<details><summary>The plot as a table</summary>${tableOf(comparisonRows(plan, tradeOffs.flat()), "recommended")}</details>`;
}
