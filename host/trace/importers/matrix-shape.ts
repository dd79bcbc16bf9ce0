/** Recognises a square matrix of ratios, with names along the top, the side, both or neither. */
import { isMissing, isValue, parseShare } from "../tables/cells.js";
import { arePercentages, isGain, isMeasurement, isRatio, mostly } from "../tables/evidence.js";
import type { Grid } from "../tables/grid.js";
import type { ReadOptions } from "../tables/options.js";
import type { Delimiter } from "../text/records.js";
import type { Source } from "../text/source.js";

export interface Matrix {
  delimiter: Delimiter;
  size: number;
  /** The line before the first row of values. */
  headerLine: number;
  /** The names along the top, and what stands in the corner before them. */
  top?: string[];
  corner: string;
  /** Whether each row begins with a name. */
  side: boolean;
}

/** Fewer columns than this may well be a list of links, so a matrix needs more to show for it. */
const PLAINLY_WIDE = 4;

/** The matrix that the first rows show. `--matrix` takes the place of evidence, but not of shape. */
export function findMatrix(source: Source, grid: Grid, options: ReadOptions): Matrix | undefined {
  const { delimiter } = grid;
  const [first, ...rest] = grid.rows;
  const shapes = [true, false].flatMap((topped) => [true, false].map((side) => ({ topped, side })));
  for (const { topped, side } of shapes) {
    const rows = topped ? rest : grid.rows;
    // The last cell of a row may be the diagonal's, and left empty.
    const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
    const size = width - Number(side);
    const square = source.isAllHead ? rows.length === size : rows.length <= size && size > 8;
    if (size < 2 || !square || (topped && first.cells.length > size + Number(side))) continue;
    const top = topped ? first.cells.slice(-size) : undefined;
    const labels = side ? rows.map(({ cells }) => cells[0]) : undefined;
    if (![top, labels].every((names) => !names || areNames(names))) continue;
    if (top && (top.length < size || labels?.some((name) => !spellingIn(top, name)))) continue;
    const values = rows.map(({ cells }) => cells.slice(Number(side)));
    if (!mostly(values.flat(), (cell) => isValue(cell) || isMissing(cell))) continue;
    const named = top !== undefined && labels !== undefined;
    if (!named && !options.matrix && !looksSquare(values, top ?? labels, width)) continue;
    const corner = first.cells.length > size && topped ? first.cells[0] : "";
    return { delimiter, size, headerLine: rows[0].line - 1, top, corner, side };
  }
  refuseNearMatrix(source, grid);
  return undefined;
}

/** A row's name as the top has it, where its case may differ. */
export function spellingIn(top: string[], name: string): string | undefined {
  return top.includes(name) ? name : top.find((one) => one.toLowerCase() === name.toLowerCase());
}

/** Most names are on both sides, so this is a matrix, and the fault is in the others. */
function refuseNearMatrix(source: Source, { rows: [first, ...rows] }: Grid): void {
  const labels = rows.map(({ cells }) => cells[0]);
  const values = rows.flatMap(({ cells }) => cells.slice(1));
  if (rows.length < 2 || first.cells.some(isValue) || !areNames(labels)) return;
  if (!mostly(labels, (name) => !!spellingIn(first.cells, name)) || !mostly(values, isValue))
    return;
  const row = rows.find(({ cells }) => !spellingIn(first.cells, cells[0]));
  const column = first.cells.slice(1).find((name) => !spellingIn(labels, name));
  const fault = row
    ? `the row "${row.cells[0].slice(0, 40)}" has no column`
    : column
      ? `the column "${column.slice(0, 40)}" has no row`
      : "its rows and its header differ in length";
  throw source.error((row ?? first).line, `this looks like a matrix, but ${fault}`);
}

function areNames(names: string[]): boolean {
  return new Set(names).size === names.length && names.every((one) => one && !isMeasurement(one));
}

/** Without names on both sides, the evidence is the diagonal: a node's link to itself is all or none. */
function looksSquare(values: string[][], names: string[] | undefined, width: number): boolean {
  // Fractions in the first column cannot be names or rounds.
  const fractions = values.filter(([first]) => isMeasurement(first)).length;
  if (!names && fractions === values.length && values.flat().every(isRatio)) return true;
  const diagonal = values
    .map((row, at) => row[at] ?? "")
    .filter((cell) => !isMissing(cell))
    .map(parseShare);
  if (!diagonal.every((value) => value === diagonal[0] && [0, 1, 100].includes(value)))
    return false;
  const others = values.flatMap((row, at) => row.filter((one, to) => to !== at && !isMissing(one)));
  const measured = mostly(others, isRatio) || mostly(others, isGain) || arePercentages(others);
  if (width >= PLAINLY_WIDE) return measured;
  if (names?.some((name) => !isValue(name))) return true;
  // In a list, the first two columns would be small whole numbers: nodes, or a round and a node.
  const mayName = (cell: string): boolean => /^\d\d?$/.test(cell) && +cell < 10;
  const mayList = values.every((row) => row.slice(0, 2).every(mayName));
  return measured && values[0].length === width && !mayList;
}
