/** `watch --csv`: a row for each report, added to a file that a spreadsheet opens. */
import { appendFileSync, closeSync, existsSync, openSync, readSync, statSync } from "node:fs";
import { explainFileError, fileError, InputError } from "../../errors.js";
import type { NumberedReport, Reading } from "../../model/reports.js";
import { formatName, parseName, parseNumber } from "../../trace/tables/cells.js";
import { splitRecord } from "../../trace/text/records.js";
import { list } from "../../words.js";
import type { Network } from "../console/lines.js";
import { checkWritable } from "./trace-file.js";

const [TIME, NODE, BATTERY, SERIAL] = ["time", "node", "batteryVolts", "reportNumber"];
const DELIMITERS = [",", ";", "\t"] as const;
/** How much of each end of the file is read: enough for its header, and for each node's last row. */
const END_BYTES = 65_536;
/** Without it, some spreadsheets take UTF-8 for another encoding. */
const BYTE_ORDER_MARK = "\ufeff";

/** Headings are told apart as people do. */
const keyOf = (heading: string): string => heading.toLowerCase().replace(/[^a-z\d]/g, "");

export class ReadingsCsv {
  /** The file's own, which its owner may have moved about or added to. */
  private headings: string[] = [];
  private delimiter: (typeof DELIMITERS)[number] = ",";
  private lineEnd = "\n";
  /** Of each node's last row, so that a report which a board still holds is not added again. */
  private readonly serials = new Map<string, number>();
  /** Text that has yet to go into the file. */
  private waiting = "";
  private mark = "";

  constructor(private readonly path: string) {
    checkWritable(path);
    const [head, tail] = existsSync(path) ? endsOf(path) : ["", ""];
    if (head === "") return;
    this.findHeader(head.replace(BYTE_ORDER_MARK, ""));
    if (!/[\r\n]$/.test(tail)) this.waiting = this.lineEnd;
    const [node, serial] = this.placesOf([NODE, SERIAL]);
    for (const line of tail.split(/[\r\n]+/)) {
      const cells = splitRecord(line, this.delimiter) ?? [];
      if (cells[node] && cells[serial])
        this.serials.set(parseName(cells[node]), parseNumber(cells[serial]));
    }
  }

  /** Refuses a network whose readings the file has no columns for. */
  expect({ nodes, reportRounds, readings = [] }: Network): void {
    if (!reportRounds)
      throw new InputError(
        "--csv needs reports; give rootlock.json readings or reportSeconds, and flash the boards",
      );
    const names = readings.map(({ name }) => name);
    const choices = readings.map((field) => field.kind === "choice" && field.choices);
    if (/[^ -~]/.test(JSON.stringify([nodes, choices]))) this.mark = BYTE_ORDER_MARK;
    if (this.headings.length === 0)
      this.headings = [TIME, NODE, ...new Set([...names, BATTERY]), SERIAL];
    const [, , ...places] = this.placesOf([TIME, NODE, ...names]);
    const lacking = names.filter((_, at) => places[at] < 0);
    if (lacking.length > 0)
      throw fileError(
        this.path,
        null,
        `there is no column for ${list(lacking)}; choose another file`,
      );
    this.write("");
  }

  add({ node, readings, batteryVolts, serial }: NumberedReport, madeAt: string): void {
    if (this.serials.get(node) === serial) return;
    this.serials.set(node, serial);
    const values = { ...readings, [BATTERY]: batteryVolts };
    // In UTC. A spreadsheet takes it for a time only without the T and the Z.
    const time = madeAt.slice(0, 19).replace("T", " ");
    const texts = [
      time,
      ...[node, ...Object.values(values), serial].map((value) => this.cell(value)),
    ];
    const places = this.placesOf([TIME, NODE, ...Object.keys(values), SERIAL]);
    const cells = this.headings.map((_, place) => texts[places.indexOf(place)] ?? "");
    this.write(cells.join(this.delimiter) + this.lineEnd);
  }

  /** Each name's column, or -1. A reading may have the name of another column, so none is given twice. */
  private placesOf(names: string[]): number[] {
    const free: (string | null)[] = this.headings.map(keyOf);
    return names.map((name) => {
      const place = free.indexOf(keyOf(name));
      if (place >= 0) free[place] = null;
      return place;
    });
  }

  private cell(value: Reading | null): string {
    if (typeof value === "string") return formatName(value);
    const text = String(value ?? "");
    // Where spreadsheets part fields with semicolons, numbers have decimal commas.
    return this.delimiter === ";" ? text.replace(".", ",") : text;
  }

  /** A title may stand above it. */
  private findHeader(head: string): void {
    this.lineEnd = /\r\n?|\n/.exec(head)?.[0] ?? "\n";
    for (const line of head.split(/[\r\n]+/))
      for (const delimiter of DELIMITERS) {
        this.delimiter = delimiter;
        this.headings = splitRecord(line, delimiter) ?? [];
        if (!this.placesOf([TIME, NODE]).includes(-1)) return;
      }
    throw fileError(
      this.path,
      1,
      "expected a header with time and node, in UTF-8, as `watch --csv` writes it; choose another name",
    );
  }

  /** The file is opened for each row, so that it can be moved away in between. */
  private write(rows: string): void {
    this.waiting += rows;
    try {
      const isEmpty = !statSync(this.path, { throwIfNoEntry: false })?.size;
      const header = this.mark + this.headings.map(formatName).join(this.delimiter) + this.lineEnd;
      appendFileSync(this.path, (isEmpty ? header : "") + this.waiting, { flush: true });
      this.waiting = "";
    } catch (error) {
      // On Windows a spreadsheet locks the file that it shows.
      if ((error as NodeJS.ErrnoException).code !== "EBUSY")
        throw explainFileError(this.path, error);
    }
  }
}

function endsOf(path: string): [head: string, tail: string] {
  try {
    const { size } = statSync(path);
    // A pipe has no size, and opening it to read would wait.
    if (size === 0) return ["", ""];
    const file = openSync(path, "r");
    const textAt = (offset: number): string => {
      const bytes = Buffer.alloc(Math.min(size, END_BYTES));
      return bytes.toString("utf8", 0, readSync(file, bytes, 0, bytes.length, offset));
    };
    const ends: [string, string] = [textAt(0), textAt(Math.max(size - END_BYTES, 0))];
    closeSync(file);
    return ends;
  } catch (error) {
    throw explainFileError(path, error);
  }
}
