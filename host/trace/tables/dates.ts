/** Dates such as 03/05/2024, in which either the day or the month may come first. */
export const DATE_ORDERS = ["day-first", "month-first"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const EITHER_FIRST = /^(\d\d?)([/-])(\d\d?)\2(\d{4}|\d\d),?(?=[\sT]|$)/;
const DOTTED = /^(\d\d?)(\.)(\d\d?)\.(\d{4}|\d\d),?(?=[\sT]|$)/;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const NAMED_MONTH =
  /^(?:(\d\d?)[-. /]+([a-z]{3,9})|([a-z]{3,9})\.? (\d\d?))[-., /]+(\d{4}),?(?=[\sT]|$)/i;

export function needsOrder(text: string): boolean {
  return EITHER_FIRST.test(text);
}

/** A number above 12 is the day. With a year of two digits it may be the year, so it shows nothing. */
export function orderOf(text: string): DateOrder | undefined {
  const [, first, , second, year = ""] = EITHER_FIRST.exec(text) ?? [];
  if (+second > 12) return +first > 12 ? undefined : "month-first";
  return +first > 12 && year.length === 4 ? "day-first" : undefined;
}

/** The same text with the year first. With dots, the day is first unless `order` says not. */
export function withYearFirst(text: string, order: DateOrder = "day-first"): string {
  const [date, first, , second, year] = EITHER_FIRST.exec(text) ?? DOTTED.exec(text) ?? [];
  if (!date) return withMonthNumbered(text);
  const [month, day] = order === "day-first" ? [second, first] : [first, second];
  return `${year.padStart(4, "20")}-${month}-${day}${text.slice(date.length)}`;
}

/** `13 May 2024`, `13-May-2024` or `May 13, 2024`. */
function withMonthNumbered(text: string): string {
  const [date, dayBefore, nameAfter, name = nameAfter, day = dayBefore, year] =
    NAMED_MONTH.exec(text) ?? [];
  const month = date ? MONTHS.indexOf(name.slice(0, 3).toLowerCase()) + 1 : 0;
  return date && month ? `${year}-${month}-${day}${text.slice(date.length)}` : text;
}
