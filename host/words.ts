/** Small pieces of wording that all output shares. */

/** Spells out control characters, so that text from a file or a board cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** "1 round", "5,134 rounds". */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount.toLocaleString("en")} ${amount === 1 ? noun : plural}`;
}

/** "97%", "99.6%": a share that is not quite none or all is never rounded to either. */
export function percent(share: number): string {
  if (share > 0.999 && share < 1) return ">99.9%";
  if (share > 0 && share < 0.001) return "<0.1%";
  const fine = share > 0.98 || share < 0.02;
  return `${Number((100 * share).toFixed(fine ? 1 : 0))}%`;
}

/** "45 s", "12 min", "3 h", "9 days". */
export function timeSpan(seconds: number): string {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  if (seconds < 172_800) return `${Math.round(seconds / 3600)} h`;
  return count(Math.round(seconds / 86_400), "day");
}

/** "a, b, c and 4 more". */
export function list(items: string[], most = 8): string {
  const rest = items.length - most;
  return rest > 1 ? `${items.slice(0, most).join(", ")} and ${rest} more` : items.join(", ");
}

/** "{a, b}". */
export function nodeSet(nodes: string[]): string {
  return `{${list(nodes)}}`;
}

/** "round 3", "rounds 3 to 5". */
export function span(from: number, to: number): string {
  return from === to ? `round ${from}` : `rounds ${from} to ${to}`;
}

const BAR_WIDTH = 24;

/** "[######......]  50%". */
export function progressBar(share: number): string {
  const bar = "#".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, ".");
  return `[${bar}]  ${`${Math.floor(100 * share)}%`.padStart(4)}`;
}

/** Lines with the cells in columns. */
export function table(rows: string[][], indent = "  "): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  return cells.map((row) =>
    (indent + row.map((cell, column) => cell.padEnd(widths[column])).join("  ")).trimEnd(),
  );
}
