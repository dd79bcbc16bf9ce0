/** Goes through the rows of a table, past whatever people and spreadsheets put around them. */
import { InputError } from "../../errors.js";
import { MAX_NODES } from "../../model/trace.js";
import { count } from "../../words.js";
import { parseName } from "./cells.js";
import { checkLayout, checkNodes } from "./doubts.js";
import type { GridRow } from "./grid.js";
import type { Layout } from "./layout.js";
import type { ReadOptions } from "./options.js";
import { isComment, splitQuotedLines, splitRecord } from "../text/records.js";
import { Row } from "./row.js";
import type { Source } from "../text/source.js";

const MOST_LINES_IN_A_FIELD = 50;
/** In a file of more rows than this, a node that only the last row names is a surprise. */
const MANY_ROWS = 50;
const MOST_UNDATED_ROWS = 1_000_000;

export class Table {
  readonly row: Row;
  /** The receivers of the links that were left out. */
  readonly unmeasuredReceivers = new Set<string>();
  private line = 0;
  private rows = 0;
  /** The lines of a record whose quote is still open. */
  private open: string[] = [];
  /** The first field of each comment, and its line. */
  private readonly comments = new Map<string, number>();
  /** Rows that wait for a date that shows which number is the day. */
  private undated: GridRow[] = [];
  private readonly notes: string[];
  private readonly leftOut = { ratios: 0, firstLine: 0 };

  constructor(
    readonly source: Source,
    readonly layout: Layout,
    private readonly options: ReadOptions,
  ) {
    this.row = new Row(source, layout, options.dateOrder);
    this.notes = [...layout.notes, ...checkLayout(source, layout)];
  }

  /** Calls `take` for each row, which `row` then holds. */
  async read(take: (row: Row) => void): Promise<void> {
    const { source, row } = this;
    for await (const lines of source.lines()) this.addLines(lines, take);
    this.addUnterminated(source.unterminated(), take);
    if (this.open.length > 0) throw this.openQuote();
    if (this.undated.length > 0) throw this.openDateOrder();
    if (this.rows === 0) throw source.error(null, "the trace has a header but no rows");
    const hidden = row.roster.names.find((name) => this.comments.has(name));
    if (hidden !== undefined)
      throw source.error(
        this.comments.get(hidden) ?? null,
        `this may be a comment or a row of the node ${hidden}; put the name in quotes`,
      );
    checkNodes(source, this.layout, row.roster, this.options);
  }

  /** Notes a link whose ratio is missing. */
  leaveOut(line: number, receiver = ""): void {
    if (this.unmeasuredReceivers.size < MAX_NODES)
      this.unmeasuredReceivers.add(parseName(receiver));
    this.leftOut.ratios++;
    this.leftOut.firstLine ||= line;
  }

  warnings(): string[] {
    const { source, row } = this;
    const { ratios, firstLine } = this.leftOut;
    const missing = `left out ${count(ratios, "link")} with no ratio, the first on line ${firstLine}`;
    return [
      ...[...this.notes, ...(ratios > 0 ? [missing] : [])].map((note) => `${source.name}: ${note}`),
      ...row.roster.warnings(),
      ...source.warnings(),
    ];
  }

  private addLines(lines: string[], take: (row: Row) => void): void {
    const { delimiter, headerLine } = this.layout;
    const quoted = lines.some((text) => text.includes('"'));
    const records = quoted ? splitQuotedLines(lines, delimiter) : null;
    for (let index = 0; index < lines.length; index++) {
      const text = lines[index];
      if (++this.line <= headerLine) continue;
      const { open } = this;
      if (open.length === 0) {
        if (text === "" || this.skipComment(text)) continue;
        this.row.line = this.line;
      }
      const fields =
        open.length === 0
          ? (records?.[index] ?? splitRecord(text, delimiter))
          : splitRecord([...open, text].join("\n"), delimiter);
      if (fields) {
        if (open.length > 0) this.open = [];
        this.addRecord(fields, take);
      } else if (open.push(text) > MOST_LINES_IN_A_FIELD) throw this.openQuote();
    }
  }

  private skipComment(text: string): boolean {
    if (!isComment(text)) return false;
    if (this.comments.size < MAX_NODES)
      this.comments.set(text.trim().split(this.layout.delimiter, 1)[0], this.line);
    return true;
  }

  private addRecord(fields: string[], take: (row: Row) => void): void {
    const { headings, delimiter } = this.layout;
    if (fields[0] === "" && fields.every((field) => field === "")) return;
    // Files that were joined end to end repeat their header.
    if (fields[0] === headings[0] && fields.join() === headings.join()) return;
    if (fields.length > headings.length && fields.slice(headings.length).some(Boolean)) {
      const hint = delimiter === "," ? "; a name or a number with a comma in it needs quotes" : "";
      throw this.row.error(
        `the row has ${count(fields.length, "field")} where ${headings.length} are expected${hint}`,
      );
    }
    this.row.fields = fields;
    this.rows++;
    const { kind } = this.layout;
    if (kind === "times" || kind === "k7") this.takeDated(take);
    else take(this.row);
  }

  private takeDated(take: (row: Row) => void): void {
    const { row, undated } = this;
    if (!row.awaitsDateOrder() && undated.length === 0) return take(row);
    undated.push({ line: row.line, cells: row.fields });
    if (undated.length > MOST_UNDATED_ROWS) throw this.openDateOrder();
    if (!row.knowsDateOrder) return;
    this.undated = [];
    for (const held of undated) take(this.rowAt(held));
  }

  private rowAt({ line, cells }: GridRow): Row {
    return Object.assign(this.row, { line, fields: cells });
  }

  private openDateOrder(): InputError {
    const row = this.rowAt(this.undated[0]);
    return row.error(
      `the date "${row.timeText().slice(0, 40)}" may have the day or the month first, and no other settles it; give --date-order day-first or month-first`,
    );
  }

  /** Many files lack the last line end, so that alone does not show a cut. */
  private addUnterminated(text: string, take: (row: Row) => void): void {
    const { row, layout, rows } = this;
    const { names } = row.roster;
    const known = names.length;
    // 1A is the end-of-file mark of DOS.
    if (text === "" || text === "\x1a") return;
    try {
      this.addLines([text], take);
    } catch (error) {
      const whole = row.fields.length >= layout.headings.length && row.fields.at(-1) !== "";
      if (whole || !(error instanceof InputError)) throw error;
      throw row.error("the file is cut off in the middle of this row");
    }
    const stump = names.slice(known).find((name) => text.endsWith(name));
    if (stump && rows > MANY_ROWS && names.slice(0, known).some((name) => name.startsWith(stump)))
      throw row.error(
        `the file seems cut off in the name "${stump}"; if it is whole, add a line end`,
      );
  }

  private openQuote(): InputError {
    return this.row.error("a quote opens in this row and is never closed");
  }
}
