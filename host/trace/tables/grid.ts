/** The first rows of a table whose headings say nothing to us, found by their shape alone. */
import { isValue } from "./cells.js";
import { DELIMITERS, isComment, isRow, splitHeader, splitRecord } from "../text/records.js";
import type { Delimiter } from "../text/records.js";
import type { Source } from "../text/source.js";

export interface GridRow {
  /** Counted from 1. */
  line: number;
  cells: string[];
}

export interface Grid {
  delimiter: Delimiter;
  /** How many cells most rows have. */
  width: number;
  /** From the table's first row on, which may be its header. Titles are left out. */
  rows: GridRow[];
}

const SAMPLE_ROWS = 50;

/** The rows among a file's first lines. An empty column at the right is left out. */
export function headRows({ head }: Source, delimiter: Delimiter, after = 0): GridRow[] {
  const rows: GridRow[] = [];
  for (let at = after; at < head.length; at++) {
    if (!isRow(head[at])) continue;
    const line = at + 1;
    let cells = splitRecord(head[at], delimiter);
    // A quoted field may go on in the next lines.
    while (!cells && line <= SAMPLE_ROWS && at + 1 < Math.min(head.length, line + SAMPLE_ROWS))
      cells = splitRecord(head.slice(line - 1, ++at + 1).join("\n"), delimiter);
    if (!cells || cells.some(Boolean)) rows.push({ line, cells: cells ?? [head[line - 1]] });
  }
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.findLastIndex(Boolean)), 0);
  return rows.map(({ line, cells }) => ({ line, cells: cells.slice(0, width + 1) }));
}

export function findGrid(source: Source): Grid | undefined {
  const [best] = DELIMITERS.map((delimiter) => gridBy(source, delimiter))
    .filter(({ width }) => width >= 2)
    .map((grid) => ({ grid, fit: fitOf(grid) }))
    .sort((a, b) => b.fit - a.fit);
  if (!best) return undefined;
  const { rows, width } = best.grid;
  const below = new Set(rows.flatMap(({ cells }) => (cells.length === width ? cells : [])));
  // A damaged first row must not pass for a title, and be left out in silence.
  const isTitle = ({ cells }: GridRow): boolean =>
    (cells.filter(Boolean).length < Math.max(width - 1, 2) || cells.length > width) &&
    cells.filter(isValue).length < 2 &&
    !cells.some((cell) => cell !== "" && cells.length !== width && below.has(cell));
  const first = rows.findIndex((row) => !isTitle(row));
  return { ...best.grid, rows: rows.slice(Math.max(first, 0)) };
}

function gridBy(source: Source, delimiter: Delimiter): Grid {
  const rows = headRows(source, delimiter);
  const tally = new Map<number, number>();
  for (const { cells } of rows.slice(0, SAMPLE_ROWS))
    tally.set(cells.length, (tally.get(cells.length) ?? 0) + 1);
  const [[width] = [0]] = [...tally].sort((a, b) => b[1] * b[0] - a[1] * a[0]);
  return { delimiter, width, rows };
}

/** The wrong delimiter leaves the right one inside the cells, or fits only a title. */
function fitOf({ rows, width }: Grid): number {
  const sample = rows.slice(0, SAMPLE_ROWS);
  const cells = sample.flatMap((row) => (row.cells.length === width ? row.cells : []));
  const clean = cells.filter((cell) => isValue(cell) || !/[,;|\t]|\d +[-\d]/.test(cell));
  return clean.length / (width * sample.length) + (width > 2 ? 0.01 : 0);
}

/** A first row of words above rows with values, or a comment of the same width just above them. */
export function headerOf(source: Source, { rows, width, delimiter }: Grid): GridRow | undefined {
  const [first, ...others] = rows;
  const isWords = (cells: string[]): boolean => !cells.some(isValue);
  const recurs = (cell: string): boolean => others.some(({ cells }) => cells.includes(cell));
  if (isWords(first.cells) && others.some(({ cells }) => !isWords(cells)))
    return first.cells.filter(Boolean).some(recurs) ? undefined : first;
  const above = source.head[first.line - 2] ?? "";
  const cells = isComment(above) ? splitHeader(above, delimiter) : [];
  return cells.length === width && isWords(cells) ? { line: first.line - 1, cells } : undefined;
}

/** The cells of one column that are not empty. */
export function columnOf(rows: GridRow[], column: number): string[] {
  return rows.map(({ cells }) => cells[column]).filter(Boolean);
}
