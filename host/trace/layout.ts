/** Finds a table in the first lines of a file: its header, its delimiter and what it holds. */
import { parseDateTime, parseNumber } from "./cells.js";
import { roleOf, type Role } from "./columns.js";
import { DELIMITERS, isComment, splitRecord, type Delimiter } from "./records.js";
import type { Source } from "./source.js";

export type TableKind = "rounds" | "times" | "ratios" | "k7" | "mercator";

export interface Layout {
  kind: TableKind;
  delimiter: Delimiter;
  headings: string[];
  /** Counted from 1. It is 0 if the file has no header and `headings` are our reading of it. */
  headerLine: number;
}

type Header = Omit<Layout, "kind"> & { roles: Set<Role | undefined> };

const MOST_LINES_ABOVE = 200;
const LONGEST_HEADER = 4096;

function kindOf(roles: Set<Role | undefined>): TableKind | undefined {
  if (!roles.has("src") || !roles.has("dst")) return undefined;
  const timed = roles.has("time") || roles.has("date");
  if (roles.has("round")) return "rounds";
  if (roles.has("packet") && roles.has("burst")) return "mercator";
  if (roles.has("ratio") || roles.has("loss")) return timed ? "k7" : "ratios";
  return timed ? "times" : undefined;
}

/** Every way to read a line as a header, the most believable first. */
function* headers({ head }: Source): Generator<Header> {
  const lines = head.slice(0, MOST_LINES_ABOVE);
  for (const commented of [false, true])
    for (const delimiter of DELIMITERS)
      for (const [index, line] of lines.entries()) {
        if (isComment(line) !== commented || line.length > LONGEST_HEADER) continue;
        const headings = splitRecord(line.replace(/^\s*(#+|\/\/)/, ""), delimiter) ?? [];
        const known = headings.map(roleOf).filter(Boolean);
        // A sentence such as "Loss from barn to gate, per round" is no header.
        const prose = delimiter === " " && known.length < headings.length;
        if (known.length >= 2 && (!prose || fitsNextRow(lines, index, headings.length)))
          yield { delimiter, headings, headerLine: index + 1, roles: new Set(known) };
      }
}

function fitsNextRow(lines: string[], index: number, width: number): boolean {
  const next = lines.slice(index + 1).find(isRow);
  return splitRecord(next ?? "", " ")?.length === width;
}

function isRow(line: string): boolean {
  return line.trim() !== "" && !isComment(line);
}

export function findHeader(source: Source): Layout | undefined {
  for (const { roles, ...header } of headers(source)) {
    const kind = kindOf(roles);
    if (kind) return { kind, ...header };
  }
  return undefined;
}

/** Three columns with no header are told apart by what they hold. Anything else is refused. */
export function guessLayout(source: Source): Layout {
  const lines = source.head.filter(isRow).slice(0, MOST_LINES_ABOVE);
  const firstLine = source.head.findIndex(isRow) + 1 || null;
  const delimiter = DELIMITERS.find((one) => splitRecord(lines[0] ?? "", one)?.length === 3);
  if (delimiter) {
    const rows = lines.map((line) => splitRecord(line, delimiter) ?? []);
    const lasts = rows.filter((row) => row[2]).map((row) => row[2]);
    const [first, , last] = rows[0];
    const layout = (kind: TableKind, ...headings: string[]): Layout => ({
      kind,
      delimiter,
      headings,
      headerLine: 0,
    });
    const timed = !Number.isNaN(parseNumber(first)) || !Number.isNaN(parseDateTime(first));
    if (!Number.isNaN(parseNumber(last.replace(/\s*%$/, "")))) {
      if (!timed || lasts.some((cell) => /^0?[.,]\d|^1[.,]0+$|%$/.test(cell)))
        return layout("ratios", "src", "dst", "probability");
      if (lasts.every((cell) => cell === "0" || cell === "1"))
        throw source.error(
          firstLine,
          "these rows could be round,src,dst or src,dst,probability; add a header that says which",
        );
    }
    if (timed)
      return rows.every(([cell]) => !/[.,:]/.test(cell ?? ""))
        ? layout("rounds", "round", "src", "dst")
        : layout("times", "time", "src", "dst");
  }
  const [nearest] = headers(source);
  if (!nearest)
    throw source.error(
      firstLine,
      "this is not a trace: expected a header such as round,src,dst or time,src,dst or src,dst,probability, or an IoT-LAB log",
    );
  const missing = !nearest.roles.has("src")
    ? "the sender (src, from, sender or source)"
    : !nearest.roles.has("dst")
      ? "the receiver (dst, to, receiver or target)"
      : "the round, the time or the probability";
  throw source.error(nearest.headerLine, `the header has no column for ${missing}`);
}
