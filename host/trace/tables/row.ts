/** The row of a table that is being read: its cells as values, or an error that points at it. */
import type { InputError } from "../../errors.js";
import { epochUnit, isMissing, mayBeGrouped, mayBeSerialDate } from "./cells.js";
import { parseDateTime, parseNumber } from "./cells.js";
import { isPercent, isVague, roleOf, unitOf, type Role } from "./columns.js";
import { needsOrder, orderOf, withYearFirst, type DateOrder } from "./dates.js";
import type { Layout } from "./layout.js";
import { Roster } from "./roster.js";
import type { Source } from "../text/source.js";

export class Row {
  line = 0;
  fields: string[] = [];
  readonly roster: Roster;
  /** Whether a time had neither a unit nor the size of a Unix time, and was taken for seconds. */
  assumedSeconds = false;
  private readonly roles: (Role | undefined)[];
  private readonly columns = new Map<Role, number>();
  private timeUnit?: number;
  private lastTime = { text: "", micros: NaN };

  constructor(
    private readonly source: Source,
    private readonly layout: Layout,
    private dateOrder?: DateOrder,
  ) {
    this.roster = new Roster(source);
    this.roles = layout.meanings.map(roleOf);
  }

  has(role: Role): boolean {
    return this.roles.includes(role);
  }

  /** Empty if the table has no such column. */
  text(role: Role): string {
    const column = this.column(role);
    return column < 0 ? "" : (this.fields[column] ?? "");
  }

  node(role: "src" | "dst"): number {
    const text = this.text(role);
    if (text === "") throw this.bad(role, "a node's name");
    const id = this.roster.idOf(text, this.line);
    this.roster.mark(id, role);
    return id;
  }

  whole(role: Role): number {
    const text = this.text(role);
    if (/^\d{1,15}$/.test(text)) return Number(text);
    if (mayBeGrouped(text)) throw this.bad(role, "written without a thousands separator");
    const value = parseNumber(text);
    if (!Number.isInteger(value)) throw this.bad(role, "a whole number");
    if (Math.abs(value) >= 1e15) throw this.bad(role, "a number of 15 digits at most");
    return value;
  }

  /** `otherwise` stands in if the table has no such column. */
  flag(role: Role, otherwise: boolean): boolean {
    if (this.column(role) < 0) return otherwise;
    const text = this.text(role);
    if (/^(1([.,]0+)?|true|yes|y|ok)$/i.test(text)) return true;
    if (/^(0([.,]0+)?|false|no|n)$/i.test(text)) return false;
    throw this.bad(role, "1 or 0");
  }

  /** The share of messages that arrive, from a column of either delivery or loss, if it is given. */
  ratio(): number | undefined {
    const role = this.has("ratio") ? "ratio" : "loss";
    const text = this.text(role);
    if (isMissing(text)) return undefined;
    const percent = text.endsWith("%") || isPercent(this.meaning(role));
    const value = parseNumber(text.replace(/\s*%$/, "")) / (percent ? 100 : 1);
    if (!(value >= 0 && value <= 1)) {
      const hint =
        value < -1
          ? "; this looks like a gain in dBm"
          : value <= 100 && !percent
            ? `; if these are percentages, add --columns ${role === "ratio" ? "percent" : "loss_percent"}=${this.column(role) + 1}`
            : "";
      throw this.bad(role, "from 0 to 1, or from 0% to 100%", hint);
    }
    return role === "ratio" ? value : 1 - value;
  }

  /** Whether this row's date cannot be read until a later one shows which number is the day. */
  awaitsDateOrder(): boolean {
    if (this.dateOrder) return false;
    const text = this.timeText();
    if (!needsOrder(text)) return false;
    this.dateOrder = orderOf(text);
    return !this.dateOrder;
  }

  get knowsDateOrder(): boolean {
    return this.dateOrder !== undefined;
  }

  /** The time as it is written, with its date if that has a column of its own. */
  timeText(): string {
    if (!this.has("time")) return this.text("date");
    const clock = this.text("time");
    return this.has("date") && /^\d\d?:/.test(clock) ? `${this.text("date")} ${clock}` : clock;
  }

  /** In whole microseconds. */
  time(): number {
    const role = this.has("time") ? "time" : "date";
    const text = this.timeText();
    if (text !== this.lastTime.text) this.lastTime = { text, micros: this.parseTime(role, text) };
    if (Number.isFinite(this.lastTime.micros)) return this.lastTime.micros;
    throw needsOrder(text)
      ? this.error(
          `"${text.slice(0, 40)}" is no date and time, in a file whose dates are ${this.dateOrder}`,
        )
      : this.bad(role, "a number of seconds, or a date such as 2024-05-31 14:02:07.5");
  }

  error(cause: string): InputError {
    return this.source.error(this.line, cause);
  }

  bad(role: Role, expected: string, hint = ""): InputError {
    const text = this.text(role);
    const shown = text.length > 40 ? `${text.slice(0, 40)}…` : text;
    const found = text === "" ? "but it is empty" : `not "${shown}"`;
    return this.error(`${this.heading(role)} must be ${expected}, ${found}${hint}`);
  }

  private parseTime(role: Role, text: string): number {
    const value = parseNumber(text);
    if (Number.isNaN(value)) return parseDateTime(withYearFirst(text, this.dateOrder));
    if (this.layout.delimiter === "," && text.includes(",") && mayBeGrouped(text))
      throw this.bad(role, "written with a decimal point and no thousands separator");
    if (this.timeUnit === undefined) {
      const stated = unitOf(this.meaning(role)) ?? epochUnit(value);
      if (stated === undefined && mayBeSerialDate(value))
        throw this.error(
          `${text} may be seconds or a spreadsheet's date; name the column time_s or time_days, in the header or with --columns`,
        );
      this.assumedSeconds = stated === undefined;
      this.timeUnit = stated ?? 1e6;
    }
    // A spreadsheet keeps its days to the millisecond.
    const grain = this.timeUnit > 60e6 ? 1000 : 1;
    return Math.round((value * this.timeUnit) / grain) * grain;
  }

  private heading(role: Role): string {
    return this.layout.headings[this.column(role)];
  }

  private meaning(role: Role): string {
    return this.layout.meanings[this.column(role)];
  }

  /** Two columns of one meaning are a fault only if that meaning is asked for. */
  private column(role: Role): number {
    const known = this.columns.get(role);
    if (known !== undefined) return known;
    const { headings, headerLine } = this.layout;
    const all = [...headings.keys()].filter((column) => this.roles[column] === role);
    const plain = all.filter((column) => !isVague(headings[column]));
    const [first = -1, second] = plain.length > 0 ? plain : all;
    if (second !== undefined)
      throw this.source.error(
        headerLine,
        `the columns "${headings[first]}" and "${headings[second]}" both mean ${role}; rename one, or choose with --columns ${role}=${first + 1}`,
      );
    this.columns.set(role, first);
    return first;
  }
}
