/** Finds a table in the first lines of a file: its header, its delimiter and what it holds. */
import { isPercent, roleOf, type Role } from "./columns.js";
import { arePercentages } from "./evidence.js";
import { columnOf, headRows } from "./grid.js";
import { DELIMITERS, isComment, isRow, splitHeader, splitRecord } from "../text/records.js";
import type { Delimiter } from "../text/records.js";
import type { Source } from "../text/source.js";

export type TableKind = "rounds" | "times" | "ratios" | "k7" | "mercator";

export interface Header {
  delimiter: Delimiter;
  headings: string[];
  /** Counted from 1. The rows follow it. Without a header, it is the line before them. */
  headerLine: number;
}

export interface Layout extends Header {
  kind: TableKind;
  /** For each column, a heading of ours that says what it holds, or any other text. */
  meanings: string[];
  /** Who said what the columns mean. */
  by: "header" | "user" | "guess";
  /** What was assumed, for the warnings. */
  notes: string[];
}

const MOST_LINES_ABOVE = 200;
const LONGEST_HEADER = 4096;

export function kindOf(meanings: string[]): TableKind | undefined {
  const roles = new Set<Role | undefined>(meanings.map(roleOf));
  if (!roles.has("src") || !roles.has("dst")) return undefined;
  const timed = roles.has("time") || roles.has("date");
  if (roles.has("round")) return "rounds";
  if (roles.has("packet") && roles.has("burst")) return "mercator";
  if (roles.has("ratio") || roles.has("loss")) return timed ? "k7" : "ratios";
  return timed ? "times" : undefined;
}

/** Every way to read a line as a header that `fits`, the most believable first. */
export function* headers(
  { head }: Source,
  fits: (headings: string[]) => boolean,
): Generator<Header> {
  const lines = head.slice(0, MOST_LINES_ABOVE);
  for (const commented of [false, true])
    for (const delimiter of DELIMITERS)
      for (const [index, line] of lines.entries()) {
        if (isComment(line) !== commented || line.length > LONGEST_HEADER) continue;
        const headings = splitHeader(line, delimiter);
        if (!fits(headings)) continue;
        // A sentence such as "Loss from barn to gate, per round" is no header.
        const prose = delimiter === " " && !headings.every(roleOf);
        if (!prose || fitsNextRow(lines, index, headings.length))
          yield { delimiter, headings, headerLine: index + 1 };
      }
}

function fitsNextRow(lines: string[], index: number, width: number): boolean {
  const next = lines.slice(index + 1).find(isRow);
  return splitRecord(next ?? "", " ")?.length === width;
}

export function findHeader(source: Source): Layout | undefined {
  const [header] = headers(source, (headings) => kindOf(headings) !== undefined);
  const kind = header && kindOf(header.headings);
  return kind && { ...header, kind, meanings: header.headings, by: "header", notes: [] };
}

/** A column that is known to hold ratios, and whose values are mostly above 1, is in percent. */
export function withPercentages(source: Source, layout: Layout): Layout {
  const { kind, headings, delimiter, headerLine } = layout;
  if (kind !== "ratios" && kind !== "k7") return layout;
  const rows = headRows(source, delimiter, headerLine);
  const notes = [...layout.notes];
  const meanings = layout.meanings.map((meaning, column) => {
    const role = roleOf(meaning);
    if ((role !== "ratio" && role !== "loss") || isPercent(meaning)) return meaning;
    if (!arePercentages(columnOf(rows, column))) return meaning;
    notes.push(`${headings[column]} was read as percentages, since most of it is above 1`);
    return `${meaning} %`;
  });
  return { ...layout, meanings, notes };
}
