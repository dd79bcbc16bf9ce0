/** What the pages' plots have in common. */
import type uPlot from "uplot";
import { FONT } from "./canvas.js";
import { COLOURS } from "./colours.js";

/** Okabe and Ito's colours, but for their yellow, which is lost on white. */
const HUES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", COLOURS.ink];
const DASHES = [[], [7, 3], [2, 3], [10, 3, 2, 3], [12, 6]];

export function hueOf(series: number): string {
  return HUES[series % HUES.length];
}

/** Once the hues run out, lines differ in their dashes. */
export function lineOf(series: number, dashes = Math.floor(series / HUES.length)): uPlot.Series {
  const dash = DASHES[dashes % DASHES.length].map((length) => length * devicePixelRatio);
  return { stroke: hueOf(series), width: 1.5, dash };
}

export const AXIS: uPlot.Axis = {
  stroke: COLOURS.faint,
  font: FONT,
  labelFont: FONT,
  grid: { stroke: COLOURS.line, width: 1 },
  ticks: { show: false },
};
