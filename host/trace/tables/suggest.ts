/** Ends a refusal with a command that the user can adapt and run. */
import { shellWord } from "../../model/shell.js";
import { isTime, parseNumber } from "./cells.js";
import { roleOf } from "./columns.js";
import { arePercentages, areTimes, isMeasurement, isRatio, mostly, overlap } from "./evidence.js";
import { columnOf, type GridRow } from "./grid.js";
import type { ReadOptions } from "./options.js";
import type { Source } from "../text/source.js";

/** Meanings, and the place of each among the columns from 0. */
export type Reading = Record<string, number>;

/** The user's command, with `--columns` for this reading. Without headings, it uses numbers. */
export function commandFor(
  source: Source,
  options: ReadOptions,
  reading: Reading,
  headings: string[] = [],
): string {
  const nameOf = (column: number): string | number => {
    const heading = headings[column] ?? "";
    const usable = /^[^,=]{1,40}$/.test(heading) && headings.indexOf(heading) === column;
    return usable ? heading : column + 1;
  };
  const columns = Object.entries(reading).map(([meaning, at]) => `${meaning}=${nameOf(at)}`);
  const command = options.command ?? `rootlock check ${shellWord(source.path)}`;
  const binning = "time" in reading && options.roundMs === undefined ? " --round-ms 1000" : "";
  return `${command} --columns ${shellWord(columns.join())}${binning}`;
}

/** The likeliest reading of three columns or more. It is only ever shown, and never acted on. */
export function likeliestReading(rows: GridRow[], headings: string[]): Reading {
  const width = Math.min(headings.length, 64);
  const columns = Array.from({ length: width }, (_, at) => columnOf(rows.slice(0, 200), at));
  const roles = headings.map(roleOf);
  const fitAs = (role: string, at: number): number =>
    roles[at] === role ? 4 : roles[at] || columns[at].some(isMeasurement) ? -4 : 0;
  let [src, dst, best] = [0, 1, -Infinity];
  for (const one of columns.keys())
    for (const other of columns.keys()) {
      const fit = fitAs("src", one) + fitAs("dst", other) + overlap(columns[one], columns[other]);
      if (one !== other && fit > best) [src, dst, best] = [one, other, fit];
    }
  const rest = [...columns.keys()].filter((at) => at !== src && at !== dst);
  const tests: [string, (at: number) => boolean][] = [
    ["round", (at) => roles[at] === "round"],
    ["time", (at) => roles[at] === "time" || roles[at] === "date"],
    ["ratio", (at) => mostly(columns[at], isRatio) && columns[at].some(isMeasurement)],
    ["percent", (at) => at > dst && arePercentages(columns[at])],
    ["time", (at) => mostly(columns[at], isTime) && areTimes(columns[at])],
    ["round", (at) => mostly(columns[at], (cell) => parseNumber(cell) >= 0)],
  ];
  const [meaning, test] = tests.find(([, test]) => rest.some(test)) ?? ["round", () => true];
  return { src, dst, [meaning]: rest.find(test) as number };
}
