/** Each reading and the battery over time, with a line for each node, under the timeline. */
import uPlot from "uplot";
import type { NamedValue } from "../../project/named-values.js";
import { namedSeats } from "../../project/seats.js";
import { shorten } from "../drawing/canvas.js";
import { element, make } from "../drawing/dom.js";
import { AXIS, lineOf } from "../drawing/plot.js";
import { ticksOf } from "./clock.js";
import { countUntil, type History, type NodeTracks, type Sample } from "./history.js";
import type { Strip } from "./lanes.js";
import type { View } from "./view.js";

interface Quantity {
  title: string;
  /** Of a boolean or a choice, whose value in the plot is its place here. */
  choices?: string[];
  /** The least range of the axis, so that one step does not look like a cliff. */
  leastRange: number;
  valueIn(sample: Sample): number | null;
}

function quantityOf(field: NamedValue): Quantity {
  const { name } = field;
  if (field.kind === "range")
    return {
      title: field.unit ? `${name}, ${field.unit}` : name,
      leastRange: 8 * field.step,
      valueIn: ({ readings }) => readings[name] as number | null,
    };
  const choices = field.kind === "choice" ? field.choices : ["false", "true"];
  const valueIn = ({ readings }: Sample): number | null =>
    readings[name] === null ? null : choices.indexOf(String(readings[name]));
  return { title: name, choices, leastRange: 0, valueIn };
}

const WIDEN_BREAKS = 2 satisfies uPlot.JoinNullMode.Expand;

const BATTERY: Quantity = {
  title: "battery, V",
  leastRange: 0.4,
  valueIn: ({ batteryVolts }) => batteryVolts,
};

/** The line breaks where the node is away. */
function curveOf({ samples, presence }: NodeTracks, { valueIn }: Quantity): uPlot.AlignedData {
  const points = [
    ...samples.map((sample) => ({ atMs: sample.atMs, value: valueIn(sample) })),
    ...presence.flatMap(({ atMs, is }) => (is === "up" ? [] : { atMs, value: null })),
  ].sort((a, b) => a.atMs - b.atMs);
  return [points.map(({ atMs }) => atMs), points.map(({ value }) => value)];
}

function plotOf(view: View, quantity: Quantity, { left, width }: Strip): uPlot {
  const { title, choices, leastRange } = quantity;
  const holder = element("plots");
  const range = (_: uPlot, least: number | null, most: number | null): uPlot.Range.MinMax => {
    if (choices) return [-0.3, choices.length - 0.7];
    const [low, high] = [least ?? 0, most ?? 0];
    const spare = Math.max((leastRange - (high - low)) / 2, (high - low) / 10);
    return [low - spare, high + spare];
  };
  const named = choices && {
    splits: [...choices.keys()],
    values: choices.map(shorten),
  };
  const seriesOf = (node: number): uPlot.Series => ({
    ...lineOf(node),
    // A browser draws a line of one pixel many times sooner than a wider one.
    ...(view.history.nodes[node].samples.length > width / 4 && { width: 1 / devicePixelRatio }),
    alpha: view.chosen === null || view.chosen === node ? 1 : 0.15,
    points: { size: 4, space: 1, width: 0, fill: lineOf(node).stroke as string, show: isSparse },
    ...(choices && { paths: uPlot.paths.stepped?.({ align: 1 }) }),
  });
  const isSparse = (): boolean =>
    view.history.nodes.every(
      ({ samples }) =>
        countUntil(samples, view.toMs) - countUntil(samples, view.fromMs) < width / 30,
    );
  const options: uPlot.Options = {
    width: holder.clientWidth,
    height: choices ? Math.min(20 + 20 * choices.length, 200) : quantity === BATTERY ? 96 : 150,
    padding: [6, holder.clientWidth - left - width, 6, 0],
    scales: { x: { time: false, range: () => [view.fromMs, view.toMs] }, y: { range } },
    axes: [
      {
        ...AXIS,
        size: 0,
        splits: () => ticksOf(view.history, view, width).map(({ atMs }) => atMs),
        values: () => [],
      },
      { ...AXIS, size: left, gap: 8, space: 26, ...named },
    ],
    series: [{}, ...namedSeats(view.history.about.nodes).map(seriesOf)],
    legend: { show: false },
    cursor: { show: false },
  };
  const figure = make("figure", {}, make("h3", {}, title));
  figure.style.setProperty("--left", `${left}px`);
  holder.append(figure);
  return new uPlot(options, dataOf(view.history, quantity), figure);
}

function dataOf({ about, nodes }: History, quantity: Quantity): uPlot.AlignedData {
  const curves = namedSeats(about.nodes).map((node) => curveOf(nodes[node], quantity));
  // A break must take in the moments at which only other nodes have a value.
  return uPlot.join(
    curves,
    curves.map(() => [WIDEN_BREAKS, WIDEN_BREAKS]),
  );
}

/** Returns the function that brings the plots up to date, which does no more than it must. */
export function createPlots(view: View): (strip: Strip) => void {
  let plots: uPlot[] = [];
  let madeFor: unknown[] = [];
  return (strip) => {
    const { history, chosen, fromMs, toMs } = view;
    const newest = history.nodes.map(({ samples }) => samples.at(-1));
    const given = [history, chosen, strip.left, strip.width, ...newest];
    if (given.some((part, at) => part !== madeFor[at])) {
      madeFor = given;
      plots.forEach((plot) => plot.destroy());
      element("plots").replaceChildren();
      const hasValues = ({ valueIn }: Quantity): boolean =>
        history.nodes.some(({ samples }) => samples.some((sample) => valueIn(sample) !== null));
      const quantities = [...history.about.readings.map(quantityOf), BATTERY].filter(hasValues);
      plots = quantities.map((quantity) => plotOf(view, quantity, strip));
    }
    for (const plot of plots)
      if (plot.scales.x.min !== fromMs || plot.scales.x.max !== toMs)
        plot.setScale("x", { min: fromMs, max: toMs });
  };
}
