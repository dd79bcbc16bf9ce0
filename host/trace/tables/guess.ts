/** A table with no header that we know is read only on evidence, and otherwise refused. */
import type { ReadOptions } from "./options.js";
import type { Source } from "../text/source.js";
import { isTime, isValue, parseNumber } from "./cells.js";
import { roleOf } from "./columns.js";
import { arePercentages, areTimes, isMeasurement, isRatio } from "./evidence.js";
import { mayListLinks, mostly, overlap } from "./evidence.js";
import { columnOf, headerOf, type Grid } from "./grid.js";
import { headers, kindOf, type Layout, type TableKind } from "./layout.js";
import { missingIn } from "./named-columns.js";
import { refuseTable } from "./refusal.js";

const NOT_A_TRACE =
  "this is not a trace: expected a header such as round,src,dst or time,src,dst or src,dst,probability, a square matrix of ratios, or an IoT-LAB log";

/** The columns' meanings, or why they are in doubt. */
type Guess = string[] | string;

export function guessLayout(source: Source, grid: Grid | undefined, options: ReadOptions): Layout {
  if (!grid) throw source.error(1, NOT_A_TRACE);
  const { delimiter, rows, width } = grid;
  const header = headerOf(source, grid);
  // A comment above three columns may be any remark, and they can speak for themselves.
  const headed = header && (header === rows[0] || width > 3);
  const guess = width >= 3 && !headed ? guessColumns(grid, options) : NOT_A_TRACE;
  const place = { delimiter, headerLine: rows[0].line - 1 };
  if (Array.isArray(guess)) {
    const meanings = Array.from({ length: width }, (_, at) => guess[at] ?? "-");
    const kind = kindOf(meanings) as TableKind;
    const note = `no header; the columns were read as ${meanings}; --columns can say otherwise`;
    const notes = kind === "ratios" ? [] : [note];
    return { ...place, kind, headings: meanings, meanings, by: "guess", notes };
  }
  const [nearest = header && { delimiter, headings: header.cells, headerLine: header.line }] =
    headers(source, (headings) => headings.filter(roleOf).length >= 2);
  if (nearest) {
    const doubt = `the header has no column for ${missingIn(nearest.headings)}`;
    throw refuseTable(source, nearest, doubt, options);
  }
  if (guess === NOT_A_TRACE) throw source.error(rows[0].line, guess);
  throw refuseTable(source, { ...place, headings: [] }, guess, options);
}

function guessColumns({ rows, width }: Grid, options: ReadOptions): Guess {
  if (!rows.some(({ cells }) => cells.some(isValue))) return NOT_A_TRACE;
  const [first, second, third] = [0, 1, 2].map((at) => columnOf(rows, at));
  const timed = mostly(first, isTime);
  // In `1 2 1.0`, the decimals set the third column apart from the names.
  const pointed = (cells: string[]): boolean => cells.some((cell) => /^\d[.,]0+$/.test(cell));
  const measured = third.some(isMeasurement) || (pointed(third) && !pointed(second));
  if (width === 3 && mostly(third, isValue)) {
    if (!timed || measured) return guessLinkFirst([...first, ...second], third, options);
    if (third.every((cell) => cell === "0" || cell === "1"))
      return "these rows could be round,src,dst or src,dst,probability";
    if (!areTimes(first) && overlap(first, second) > overlap(second, third))
      return guessLinkFirst([...first, ...second], third, options);
    if (first.length >= 4 && mayListLinks(first, second))
      return "these rows could be round,src,dst, or two nodes and a value";
  }
  // More numbers could be flags or ratios, which would change what a row says. Labels cannot.
  const more = rows.some(({ cells }) => cells.slice(3, width).some(isOutcome));
  if (!timed || (width > 3 && (more || !areTimes(first) || overlap(second, third) === 0)))
    return `nothing shows what these ${width} columns are`;
  if (rows.length > 3 && areTimes(first) && second.every((cell, at) => cell === third[at]))
    return "the second and third columns are the same, so no node would hear another";
  return namesDoubt([...second, ...third]) ?? [whenColumn(first, options), "src", "dst"];
}

function isOutcome(cell: string): boolean {
  return isValue(cell) || /^(true|false|yes|no|y|n|ok|lost|fail(ed)?|up|down)$/i.test(cell);
}

/** Seconds that go up by one cannot be cut into shorter rounds, so they are rounds already. */
function whenColumn(cells: string[], { roundMs = 0 }: ReadOptions): string {
  return areTimes(cells) || roundMs >= 1000 ? "time" : "round";
}

/** Two nodes, and then a value. */
function guessLinkFirst(names: string[], values: string[], { roundMs }: ReadOptions): Guess {
  const doubt = namesDoubt(names);
  if (doubt) return doubt;
  const numbers = values.map(parseNumber);
  const rising = numbers.length > 3 && numbers.every((one, at) => one >= (numbers[at - 1] ?? 0));
  const clock = mostly(values, (cell) => isTime(cell) && !(parseNumber(cell) < 1e9));
  if (mostly(values, isRatio) && !arePercentages(values)) return ["src", "dst", "probability"];
  if (clock || (rising && roundMs !== undefined)) return ["src", "dst", "time"];
  return arePercentages(values)
    ? "the third column could be percentages, or some other measure of the link"
    : "the third column is neither ratios nor plainly times";
}

export function namesDoubt(names: string[]): string | undefined {
  const odd = names.find(isMeasurement);
  return odd && `${odd.slice(0, 40)} would be a node, but looks like a measurement`;
}
