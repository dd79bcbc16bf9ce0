/** Numbers, times and names as they stand in the cells of a table. NaN means "not one". */
import { DATE_ORDERS, withYearFirst } from "./dates.js";

/** With a decimal point or a decimal comma. */
export function parseNumber(text: string): number {
  const plain = text.normalize("NFKC").replace("\u2212", "-");
  return /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d{1,2})?$/i.test(plain)
    ? Number(plain.replace(",", "."))
    : NaN;
}

/** A number, which a percent sign divides by 100. */
export function parseShare(text: string): number {
  return text.endsWith("%") ? parseNumber(text.slice(0, -1).trim()) / 100 : parseNumber(text);
}

/** What people and their tools write where nothing was measured. */
export function isMissing(text: string): boolean {
  return /^(|[-\u2013\u2014]+|\?|x|n\/?a|-?nan|null|none|#n\/a|#nv|#div\/0!)$/i.test(text);
}

/** A number, a date or a time of day. */
export function isTime(text: string): boolean {
  if (!/\p{Nd}/u.test(text)) return false;
  if (Number.isFinite(parseNumber(text))) return true;
  return DATE_ORDERS.some((order) => Number.isFinite(parseDateTime(withYearFirst(text, order))));
}

/** A time, or a number with or without a unit: anything that is no word. */
export function isValue(text: string): boolean {
  return isTime(text.replace(/\s*(%|dBm?)$/i, ""));
}

/** `1,000` and `1.000` are one in some countries and a thousand in others. */
export function mayBeGrouped(text: string): boolean {
  return /^[1-9]\d{0,2}([.,' \u00a0\u202f]\d{3})+$/.test(text);
}

/** Spreadsheets count days from 1900. These are the years 2000 to 2100. */
export function mayBeSerialDate(value: number): boolean {
  return value > 36_526 && value < 73_051 && !Number.isInteger(value);
}

const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T_]|\s+|$)/;
const CLOCK =
  /^(\d\d?)[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s*(?:([AP])M)?\s*(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?$/i;
/** Time since the start, as Cooja writes it: `mm:ss.mmm`, and `h:mm:ss.mmm` after an hour. */
const ELAPSED = /^(?:(\d{1,4}):)?([0-5]?\d):([0-5]\d[.,]\d{3})$/;

/** A date, a time of day or both, in microseconds. Without a zone it is taken as UTC. */
export function parseDateTime(written: string): number {
  const elapsed = ELAPSED.exec(written);
  if (elapsed) return microsOf(+(elapsed[1] ?? 0), +elapsed[2], elapsed[3]);
  const text = withYearFirst(written);
  const [date = "", year = 1970, month = 1, day = 1] = YEAR_FIRST.exec(text) ?? [];
  const midnight = new Date(Date.UTC(+year, +month - 1, +day));
  const clock = CLOCK.exec(text.slice(date.length) || (date && "0:00"));
  if (!clock || midnight.getUTCMonth() !== +month - 1) return NaN;
  const [, hour, minutes, seconds = "0", half, sign, zoneHours = 0, zoneMinutes = 0] = clock;
  if (+hour > (half ? 12 : 24) || +minutes > 59 || parseInt(seconds) > 60) return NaN;
  const hours = half ? (+hour % 12) + (/p/i.test(half) ? 12 : 0) : +hour;
  const zone = (sign === "-" ? -1 : 1) * (60 * +zoneHours + +zoneMinutes);
  return 1e3 * midnight.getTime() + microsOf(hours, +minutes - zone, seconds);
}

function microsOf(hours: number, minutes: number, seconds: string): number {
  return 60e6 * (60 * hours + minutes) + Math.round(1e6 * Number(seconds.replace(",", ".")));
}

/** Microseconds in the unit of a Unix time, going by its size; undefined if it is too small. */
export function epochUnit(value: number): number | undefined {
  if (value < 1e9) return undefined;
  return value < 1e11 ? 1e6 : value < 1e14 ? 1e3 : value < 1e17 ? 1 : 1e-3;
}

/** A spreadsheet runs a cell that starts so, unless an apostrophe goes before it. */
const FORMULA = /^'*[=+\-@\t\r]/;

/** A name as a CSV field that stays text in a spreadsheet. `parseName` undoes it. */
export function formatName(name: string): string {
  const text = FORMULA.test(name) ? `'${name}` : name;
  return /[",;|#\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function parseName(text: string): string {
  const name = text.normalize("NFC").replaceAll("\u00a0", " ");
  return name[0] === "'" && FORMULA.test(name) ? name.slice(1) : name;
}
