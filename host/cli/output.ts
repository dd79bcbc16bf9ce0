/** All that commands print goes through here, where control characters are taken out. */
import { printable } from "../words.js";

export function printLines(lines: string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line)}\n`).join(""));
}

export function printJson(value: unknown): void {
  printLines([JSON.stringify(value)]);
}

export function warn(message: string): void {
  process.stderr.write(`rootlock: warning: ${printable(message)}\n`);
}

/** Prints a command's result as JSON or as text, and exits with 0 for yes or 1 for no. */
export function answer<Result extends object>(
  result: Result & { warnings?: string[] },
  { json }: { json?: boolean },
  text: (result: Result) => string[],
  yes: boolean,
): void {
  result.warnings?.forEach(warn);
  if (json) printJson(result);
  else printLines(text(result));
  process.exitCode = yes ? 0 : 1;
}

/** Rewrites one line of standard error, on a terminal only. An empty text clears it. */
export function progress(text: string): void {
  if (process.stderr.isTTY)
    process.stderr.write(`\r\x1b[K${printable(text).slice(0, (process.stderr.columns || 80) - 1)}`);
}
