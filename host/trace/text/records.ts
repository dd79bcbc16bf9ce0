/** Splits lines into fields. Whatever has quotes in it is left to the CSV library. */
import { CsvError, parse } from "csv-parse/sync";

/** A space stands for any run of spaces and tabs. */
export const DELIMITERS = [",", ";", "\t", "|", " "] as const;
export type Delimiter = (typeof DELIMITERS)[number];

/** What a spreadsheet writes for a cell that it could not work out. */
export const CELL_ERROR = /^\s*#(N\/A|NV\b|NAME\?|DIV\/0!|[A-Z]{3,6}!)/;

/** Comments, and the fence around a table that was copied from Markdown. */
export function isComment(line: string): boolean {
  return /^\s*(#|\/\/|```|%+(\s|$))/.test(line) && !CELL_ERROR.test(line);
}

export function isRow(line: string): boolean {
  return line.trim() !== "" && !isComment(line);
}

/** The headings in a line, which may be a comment. */
export function splitHeader(line: string, delimiter: Delimiter): string[] {
  return splitRecord(line.replace(/^\s*(#+|\/\/|%+\s)/, ""), delimiter) ?? [];
}

/** The fields of one record, trimmed; null if a quote is left open. */
export function splitRecord(text: string, delimiter: Delimiter): string[] | null {
  if (text.includes('"')) return parseQuoted(text, delimiter)?.[0] ?? null;
  if (delimiter === " ") return text.trim().split(/[ \t]+/);
  // Quicker than `split`, and this is most of the time that a long table takes to read.
  const fields: string[] = [];
  let start = 0;
  for (let end; (end = text.indexOf(delimiter, start)) >= 0; start = end + 1)
    fields.push(text.slice(start, end).trim());
  fields.push(text.slice(start).trim());
  return fields;
}

/** One record for each line, in one call of the library; null unless that is how they fall. */
export function splitQuotedLines(lines: string[], delimiter: Delimiter): string[][] | null {
  const records = parseQuoted(`${lines.join("\n")}\n`, delimiter);
  return records?.length === lines.length ? records : null;
}

function parseQuoted(text: string, delimiter: Delimiter): string[][] | null {
  const spaced = delimiter === " ";
  // With padding after a closing quote, the library would keep the quotes as part of the field.
  const unpadded = spaced ? text : text.replace(new RegExp(`" +(?=[${delimiter}\\n]|$)`, "g"), '"');
  try {
    return parse(unpadded, {
      delimiter: spaced ? [" ", "\t"] : delimiter,
      record_delimiter: "\n",
      bom: true,
      ltrim: !spaced,
      relax_quotes: true,
      relax_column_count: true,
    }).map((fields) => (spaced ? fields.filter(Boolean) : fields).map((field) => field.trim()));
  } catch (error) {
    if (error instanceof CsvError) return null;
    throw error;
  }
}
