/** What the cells of a column show of its meaning. A guess about a file rests on these. */
import { epochUnit, isTime, parseNumber, parseShare } from "./cells.js";
import { columnOf, type GridRow } from "./grid.js";

/** A few bad cells do not change what a column is. They are refused later, with their line. */
export function mostly(cells: string[], test: (cell: string) => boolean): boolean {
  return 2 * cells.filter(test).length > cells.length;
}

/** `-71`, `0.3`, `90%` or `14:02:07`. A whole number may be a name, even written as `7.0`. */
export function isMeasurement(cell: string): boolean {
  const value = parseNumber(cell);
  if (!Number.isNaN(value)) return value < -1 || !Number.isInteger(value);
  return /^[+\-\u2212]?[\d.,]+\s*(%|dBm?)$/i.test(cell) || (/:.*:/.test(cell) && isTime(cell));
}

export function isGain(cell: string): boolean {
  return parseNumber(cell.replace(/\s*dBm?$/i, "")) < 0;
}

export function isRatio(cell: string): boolean {
  const share = parseShare(cell);
  return share >= 0 && share <= 1;
}

/** Several values are above 1, as are most that are not 0, and none is above 100. */
export function arePercentages(cells: string[]): boolean {
  const values = cells.map(parseNumber).filter((value) => value > 0);
  const large = values.filter((value) => value > 1).length;
  return large > 1 && 2 * large > values.length && values.every((value) => value <= 100);
}

/** How far two columns hold the same names, from 0 to 1. Nodes both send and receive. */
export function overlap(one: string[], other: string[]): number {
  const [a, b] = [new Set(one), new Set(other)];
  const shared = [...a].filter((cell) => b.has(cell)).length;
  return shared / (a.size + b.size - shared || 1);
}

/** A table of links names each pair of nodes once, and no node with itself. */
export function mayListLinks(first: string[], second: string[]): boolean {
  const receivers = new Set(second);
  return (
    new Set(first).size > 1 &&
    first.every((cell, at) => receivers.has(cell) && cell !== second[at]) &&
    new Set(first.map((cell, at) => `${cell} ${second[at]}`)).size === first.length
  );
}

/** Three columns: each pair of nodes once, and a fraction. */
export function areLinkRatios(rows: GridRow[]): boolean {
  const [src, dst, values, more] = [0, 1, 2, 3].map((at) => columnOf(rows, at));
  const fractions = values.every(isRatio) && values.some(isMeasurement);
  return more.length === 0 && fractions && mayListLinks(src, dst);
}

/** Strengths, with nothing beside them that says when a message arrived. */
export function areGains(rows: GridRow[]): boolean {
  const cells = rows.flatMap((row) => row.cells);
  const width = rows[0].cells.length;
  const [src, dst, last] = [3, 2, 1].map((back) => columnOf(rows, width - back));
  const ofLinks = width === 3 || (mayListLinks(src, dst) && !areTimes(columnOf(rows, 0)));
  return mostly(cells, isGain) || (ofLinks && mostly(last, isGain));
}

/** Whether each link between those two columns goes up and down by turns. */
export function areChangesOfState(rows: GridRow[], src: number, dst: number): boolean {
  const states = new Map<string, string>();
  const byTurns = rows.every(({ cells }) => {
    const link = `${cells[src]} ${cells[dst]}`;
    const state = cells.find((cell) => /^(up|down|(dis)?connect(ed)?)$/i.test(cell));
    if (state === undefined || state === states.get(link)) return false;
    states.set(link, state);
    return true;
  });
  return byTurns && states.size < rows.length;
}

/** The step by which whole numbers go up, if it is too regular to be chance; otherwise 1. */
export function stepOf(values: number[]): number {
  const distinct = [...new Set(values.filter(Number.isSafeInteger))];
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  const step = distinct.reduce((all, one) => divisor(all, Math.abs(one - distinct[0])), 0);
  return step > 1 && step ** (distinct.length - 2) >= 10 ? step : 1;
}

/** Whether most of the numbers are far from the next, which rounds would not be. */
export function areSparse(values: number[]): boolean {
  const sorted = [...new Set(values.filter(Number.isFinite))].sort((a, b) => a - b);
  const leaps = sorted.filter((value, at) => value - sorted[at - 1] >= 5).length;
  if (sorted.length === 2) return leaps === 1 && sorted[0] % (sorted[1] - sorted[0]) === 0;
  return leaps >= 3 && 2 * leaps > sorted.length;
}

export function areUnixTimes(cells: string[]): boolean {
  return mostly(cells, (cell) => parseNumber(cell) > 0 && !!epochUnit(parseNumber(cell)));
}

/** Rounds are whole, far fewer than Unix time has seconds, and go up mostly by one. */
export function areTimes(cells: string[]): boolean {
  const values = cells.map(parseNumber);
  if (mostly(cells, (cell) => isTime(cell) && !Number.isInteger(parseNumber(cell)))) return true;
  if (cells.some((cell) => /^\d+[.,]\d*[1-9]/.test(cell))) return true;
  return areUnixTimes(cells) || stepOf(values) > 1 || areSparse(values);
}
