/** What the cells of a column show of its meaning. A guess about a file rests on these. */
import { epochUnit, isTime, parseNumber, parseShare } from "./cells.js";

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
