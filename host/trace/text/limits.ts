/** How much the readers take. The limits on nodes and rounds are the model's own. */
import { fileError } from "../../errors.js";
import { maxRounds } from "../../model/trace.js";
import { count } from "../../words.js";

export const MAX_LINE_CHARACTERS = 1 << 20;
export const MAX_UNPACKED_BYTES = 2 ** 30;
export const MAX_LINES = 30_000_000;
export const MAX_EVENTS = 10_000_000;
/** For the formats whose rows must all be held, and sorted, before the first round can be made. */
const MAX_HELD_ROWS = 3_000_000;

/** Call this before allocating graphs whose size a file has chosen. */
export function checkSpan(
  file: string,
  line: number | null,
  rounds: number,
  nodeCount: number,
  remedy = "",
): void {
  const most = maxRounds(nodeCount);
  if (rounds > most)
    throw fileError(
      file,
      line,
      `the trace spans ${count(rounds, "round")}, and the limit for ${count(nodeCount, "node")} is ${most.toLocaleString("en")}${remedy && `; ${remedy}`}`,
    );
}

export function checkLines(file: string, lines: number): void {
  if (lines > MAX_LINES)
    throw fileError(file, null, `the file is over the limit of ${count(MAX_LINES, "line")}`);
}

export function checkHeldRows(file: string, line: number, rows: number): void {
  if (rows > MAX_HELD_ROWS)
    throw fileError(
      file,
      line,
      `the file is over the limit of ${count(MAX_HELD_ROWS, "row")} for this format`,
    );
}
