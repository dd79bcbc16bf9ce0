/** `watch --csv`: a row for each report, added to a file that a spreadsheet opens. */
import { appendFileSync, closeSync, existsSync, fstatSync, openSync, readSync } from "node:fs";
import { explainFileError, fileError, InputError } from "../../errors.js";
import type { NumberedReport, Reading } from "../../model/reports.js";
import { formatName, parseName } from "../../trace/tables/cells.js";
import { splitRecord } from "../../trace/text/records.js";
import { list } from "../../words.js";
import type { Network } from "../console/lines.js";
import { checkWritable } from "./trace-file.js";

const FIRST_COLUMNS = ["time", "node"];
/** With a space, which no reading has in its name. */
const SERIAL = "report number";
const DELIMITERS = [",", ";", "\t"] as const;
/** How much of each end of the file is read: enough for its header, and for each node's last row. */
const END_BYTES = 65_536;
/** Without it, some spreadsheets take UTF-8 for another encoding. */
const BYTE_ORDER_MARK = "\ufeff";

export class ReadingsCsv {
  private columns: string[] = [];
  private delimiter: (typeof DELIMITERS)[number] = ",";
  private lineEnd = "\n";
  /** Of each node's last row, so that a report which a board still holds is not added again. */
  private readonly serials = new Map<string, string>();
  /** Text that has yet to go into the file. */
  private waiting = "";

  constructor(private readonly path: string) {
    checkWritable(path);
    const [head, tail] = existsSync(path) ? endsOf(path) : ["", ""];
    if (head !== "") this.goOnFrom(head, tail);
  }

  /** Refuses a network whose readings the file has no columns for. */
  expect({ nodes, reportRounds, readings = [] }: Network): void {
    if (!reportRounds)
      throw new InputError(
        "--csv needs reports; give rootlock.json readings or reportSeconds, and flash the boards",
      );
    const names = readings.map(({ name }) => name);
    if (this.columns.length === 0) {
      this.columns = [...FIRST_COLUMNS, ...new Set([...names, "batteryVolts"]), SERIAL];
      const isAscii = /^[ -~]*$/.test(JSON.stringify([nodes, readings.map(choicesOf)]));
      this.append(`${isAscii ? "" : BYTE_ORDER_MARK}${this.columns.join()}`);
    }
    const lacking = names.filter((name) => !this.columns.includes(name, FIRST_COLUMNS.length));
    if (lacking.length > 0)
      throw fileError(this.path, 1, `there is no column for ${list(lacking)}; choose another file`);
  }

  add(report: NumberedReport, madeAt: string): void {
    const { node, readings, batteryVolts, serial } = report;
    if (this.serials.get(node) === String(serial)) return;
    this.serials.set(node, String(serial));
    const values = new Map<string, Reading | null>(
      Object.entries({ ...readings, batteryVolts, [SERIAL]: serial }),
    );
    const cells = this.columns
      .slice(FIRST_COLUMNS.length)
      .map((name) => this.cell(values.get(name)));
    // In UTC. A spreadsheet takes it for a time only without the T and the Z.
    const time = madeAt.slice(0, 19).replace("T", " ");
    this.append([time, formatName(node), ...cells].join(this.delimiter));
  }

  private cell(value: Reading | null = null): string {
    if (typeof value === "string") return formatName(value);
    const text = String(value ?? "");
    // Where spreadsheets part fields with semicolons, numbers have decimal commas.
    return this.delimiter === ";" ? text.replace(".", ",") : text;
  }

  private goOnFrom(head: string, tail: string): void {
    const [header] = head.replace(BYTE_ORDER_MARK, "").split(/[\r\n]/);
    this.delimiter = DELIMITERS.find((one) => header.includes(one)) ?? ",";
    this.columns = splitRecord(header, this.delimiter) ?? [];
    if (FIRST_COLUMNS.some((name, place) => this.columns[place] !== name))
      throw fileError(this.path, 1, "is not a file that `watch --csv` wrote; choose another name");
    this.lineEnd = /\r\n?|\n/.exec(head)?.[0] ?? "\n";
    if (!/[\r\n]$/.test(tail)) this.waiting = this.lineEnd;
    const place = this.columns.indexOf(SERIAL);
    for (const line of tail.split(/[\r\n]+/)) {
      const cells = splitRecord(line, this.delimiter) ?? [];
      if (cells[place]) this.serials.set(parseName(cells[1]), cells[place]);
    }
  }

  /** The file is opened for each row, so that it can be moved or saved again in between. */
  private append(row: string): void {
    this.waiting += row + this.lineEnd;
    const header =
      existsSync(this.path) || this.serials.size === 0
        ? ""
        : this.columns.join(this.delimiter) + this.lineEnd;
    try {
      appendFileSync(this.path, header + this.waiting, { flush: true });
      this.waiting = "";
    } catch (error) {
      // On Windows a spreadsheet locks the file that it shows.
      if ((error as NodeJS.ErrnoException).code !== "EBUSY")
        throw explainFileError(this.path, error);
    }
  }
}

function choicesOf(field: NonNullable<Network["readings"]>[number]): string[] {
  return field.kind === "choice" ? field.choices : [];
}

function endsOf(path: string): [head: string, tail: string] {
  try {
    const file = openSync(path, "r");
    const { size } = fstatSync(file);
    const textAt = (offset: number): string => {
      const bytes = Buffer.alloc(Math.min(size, END_BYTES));
      return bytes.toString("utf8", 0, size && readSync(file, bytes, 0, bytes.length, offset));
    };
    const ends: [string, string] = [textAt(0), textAt(Math.max(size - END_BYTES, 0))];
    closeSync(file);
    return ends;
  } catch (error) {
    throw explainFileError(path, error);
  }
}
