/** Numbers, times and names as they stand in the cells of a table. NaN means "not one". */

/** With a decimal point or a decimal comma. */
export function parseNumber(text: string): number {
  const plain = text.normalize("NFKC").replace("\u2212", "-");
  return /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d{1,2})?$/i.test(plain)
    ? Number(plain.replace(",", "."))
    : NaN;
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
const DAY_FIRST = /^(\d\d?)\.(\d\d?)\.(\d{4})(?:\s+|$)/;
const CLOCK = /^(\d\d?)[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s*(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?$/;

/** A date, a time of day or both, in microseconds. Without a zone it is taken as UTC. */
export function parseDateTime(text: string): number {
  const [yearFirst, dayFirst] = [YEAR_FIRST.exec(text), DAY_FIRST.exec(text)];
  const date = yearFirst?.slice(1) ?? dayFirst?.slice(1).reverse() ?? ["1970", "1", "1"];
  const [year, month, day] = date.map(Number);
  const midnight = new Date(Date.UTC(year, month - 1, day));
  const dateLength = (yearFirst ?? dayFirst)?.[0].length ?? 0;
  const clock = CLOCK.exec(text.slice(dateLength) || (dateLength > 0 ? "0:00" : ""));
  if (!clock || midnight.getUTCMonth() !== month - 1) return NaN;
  const [hours, minutes, seconds, , zoneHours, zoneMinutes] = clock
    .slice(1)
    .map((part = "0") => Number(part.replace(",", ".")));
  if (hours > 24 || minutes > 59 || seconds >= 61) return NaN;
  const zone = (clock[4] === "-" ? -1 : 1) * (60 * zoneHours + zoneMinutes);
  return (
    1e3 * midnight.getTime() + 60e6 * (60 * hours + minutes - zone) + Math.round(1e6 * seconds)
  );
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
