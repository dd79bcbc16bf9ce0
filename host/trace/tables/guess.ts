/** A table with no header that we know is read only on evidence, and otherwise refused. */
import type { InputError } from "../../errors.js";
import { isTime, isValue, parseNumber } from "./cells.js";
import { roleOf } from "./columns.js";
import { arePercentages, areTimes, isGain, isMeasurement, isRatio } from "./evidence.js";
import { mostly, overlap } from "./evidence.js";
import { columnOf, headerOf, headRows, type Grid } from "./grid.js";
import { headers, kindOf, type Header, type Layout, type TableKind } from "./layout.js";
import { describeColumns, missingIn } from "./named-columns.js";
import type { ReadOptions } from "./options.js";
import type { Source } from "../text/source.js";
import { commandFor, likeliestReading, type Reading } from "./suggest.js";

export const GAINS =
  "these look like gains or signal strengths in dBm, and not delivery ratios; what arrives at a given strength depends on the radio and the noise, so work out the ratios first";

const NOT_A_TRACE =
  "this is not a trace: expected a header such as round,src,dst or time,src,dst or src,dst,probability, a square matrix of ratios, or an IoT-LAB log";

/** The columns' meanings, or why they are in doubt and what they may be. */
type Guess = string[] | { doubt: string; maybe?: Reading };

export function guessLayout(source: Source, grid: Grid | undefined, options: ReadOptions): Layout {
  const header = grid && headerOf(source, grid);
  // A comment above three columns may be any remark, and they can speak for themselves.
  const headed = grid && header && (header === grid.rows[0] || grid.width > 3);
  const guess = grid && grid.width >= 3 && !headed ? guessColumns(grid, options) : undefined;
  if (grid && Array.isArray(guess)) {
    const meanings = Array.from({ length: grid.width }, (_, at) => guess[at] ?? "-");
    const kind = kindOf(meanings) as TableKind;
    const note = `no header; the columns were read as ${meanings}; --columns can say otherwise`;
    const place = { delimiter: grid.delimiter, headerLine: grid.rows[0].line - 1 };
    const notes = kind === "ratios" ? [] : [note];
    return { ...place, kind, headings: meanings, meanings, by: "guess", notes };
  }
  const [nearest] = headers(source, (headings) => headings.filter(roleOf).length >= 2);
  if (nearest) throw refuseHeader(source, nearest, options);
  if (!grid || !guess || Array.isArray(guess) || (header && guess.doubt !== GAINS)) {
    if (!grid || !header) throw source.error(grid?.rows[0].line ?? 1, NOT_A_TRACE);
    const { delimiter } = grid;
    throw refuseHeader(
      source,
      { delimiter, headings: header.cells, headerLine: header.line },
      options,
    );
  }
  const { line } = grid.rows[0];
  if (guess.doubt === GAINS || guess.doubt === NOT_A_TRACE) throw source.error(line, guess.doubt);
  const reading = guess.maybe ?? likeliestReading(grid.rows, Array(grid.width).fill(""));
  throw source.error(line, `${guess.doubt}; ${sayWhich(source, options, reading)}`);
}

export function sayWhich(
  source: Source,
  options: ReadOptions,
  reading: Reading,
  headings?: string[],
): string {
  return `add a header or say which column is which, as in: ${commandFor(source, options, reading, headings)}`;
}

function refuseHeader(source: Source, header: Header, options: ReadOptions): InputError {
  const { headings, headerLine, delimiter } = header;
  const fault = `the header has no column for ${missingIn(headings)}; ${describeColumns(headings)}`;
  if (headings.length < 3) return source.error(headerLine, fault);
  const rows = headRows(source, delimiter, headerLine);
  const reading = likeliestReading(rows, headings);
  const third = columnOf(rows, Object.values(reading)[2]);
  if (mostly(third, isGain)) return source.error(headerLine, `${fault}; ${GAINS}`);
  const command = commandFor(source, options, reading, headings);
  return source.error(
    headerLine,
    `${fault}. If each row says who heard whom, say which column is which, as in: ${command}`,
  );
}

function guessColumns({ rows, width }: Grid, options: ReadOptions): Guess {
  if (!rows.some(({ cells }) => cells.some(isValue))) return { doubt: NOT_A_TRACE };
  const [first, second, third] = [0, 1, 2].map((at) => columnOf(rows, at));
  const timed = mostly(first, isTime);
  // In `1 2 1.0`, the decimals set the third column apart from the names.
  const pointed = (cells: string[]): boolean => cells.some((cell) => /^\d[.,]0+$/.test(cell));
  const measured = third.some(isMeasurement) || (pointed(third) && !pointed(second));
  if (width === 3 && mostly(third, isValue)) {
    if (!timed || measured) return guessLinkFirst([...first, ...second], third, options);
    if (third.every((cell) => cell === "0" || cell === "1"))
      return { doubt: "these rows could be round,src,dst or src,dst,probability" };
    if (!areTimes(first) && overlap(first, second) > overlap(second, third))
      return guessLinkFirst([...first, ...second], third, options);
    if (mayListLinks(first, second))
      return { doubt: "these rows could be round,src,dst, or two nodes and a value" };
  }
  // More numbers could be flags or ratios, which would change what a row says. Labels cannot.
  const more = rows.some(({ cells }) => cells.slice(3, width).some(isOutcome));
  if (!timed || (width > 3 && (more || !areTimes(first) || overlap(second, third) === 0)))
    return { doubt: `nothing shows what these ${width} columns are` };
  if (rows.length > 3 && areTimes(first) && second.every((cell, at) => cell === third[at]))
    return { doubt: "the second and third columns are the same, so no node would hear another" };
  return namesDoubt([...second, ...third]) ?? [whenColumn(first, options), "src", "dst"];
}

function isOutcome(cell: string): boolean {
  return isValue(cell) || /^(true|false|yes|no|y|n|ok|lost|fail(ed)?|up|down)$/i.test(cell);
}

/** A table of links names each pair of nodes once, and no node with itself. */
function mayListLinks(first: string[], second: string[]): boolean {
  const receivers = new Set(second);
  return (
    first.length >= 4 &&
    new Set(first).size > 1 &&
    first.every((cell, at) => receivers.has(cell) && cell !== second[at]) &&
    new Set(first.map((cell, at) => `${cell} ${second[at]}`)).size === first.length
  );
}

/** Seconds that go up by one cannot be cut into shorter rounds, so they are rounds already. */
function whenColumn(cells: string[], { roundMs = 0 }: ReadOptions): string {
  return areTimes(cells) || roundMs >= 1000 ? "time" : "round";
}

/** Two nodes, and then a value. */
function guessLinkFirst(names: string[], values: string[], { roundMs }: ReadOptions): Guess {
  if (mostly(values, isGain)) return { doubt: GAINS };
  const doubt = namesDoubt(names);
  if (doubt) return doubt;
  const numbers = values.map(parseNumber);
  const rising = numbers.length > 3 && numbers.every((one, at) => one >= (numbers[at - 1] ?? 0));
  const clock = mostly(values, (cell) => isTime(cell) && !(parseNumber(cell) < 1e9));
  if (mostly(values, isRatio) && !arePercentages(values)) return ["src", "dst", "probability"];
  if (clock || (rising && roundMs !== undefined)) return ["src", "dst", "time"];
  if (arePercentages(values))
    return {
      doubt: "the third column could be percentages, or some other measure of the link",
      maybe: { src: 0, dst: 1, percent: 2 },
    };
  return { doubt: "the third column is neither ratios nor plainly times" };
}

function namesDoubt(names: string[]): Guess | undefined {
  const odd = names.find(isMeasurement);
  if (odd === undefined) return undefined;
  return { doubt: `${odd.slice(0, 40)} would be a node, but looks like a measurement` };
}
