/** Finds the line of the project that an exception came from. */
import type { ApplicationScript } from "../../bundle/application.js";
import { shown } from "./library.js";
import { moduleFilename } from "./modules.js";
import type { Simulation } from "./simulation.js";

/** In a stack trace, the name of the script that begins with the application. */
export const PROGRAM_FILENAME = "rootlock:program";
const FRAME = /^\s+at (?:.*? \()?(.+?):(\d+):(\d+)\)?$/gm;

export function thrownText(error: unknown): string {
  try {
    return String(error);
  } catch {
    return shown(error);
  }
}

/** `file:line` of the innermost call that the user wrote. What is not an `Error` has none. */
export function blame(
  error: unknown,
  application: ApplicationScript | undefined,
  { standIns, globals }: Simulation,
): string | undefined {
  const files = new Map<string, string>();
  for (const { name, file } of application?.modules ?? []) files.set(moduleFilename(name), file);
  for (const script of [...standIns.values(), globals])
    if (script) files.set(script.file, script.file);
  const stack = String((error as Error | null | undefined)?.stack);
  for (const [, name, line, column] of stack.matchAll(FRAME)) {
    if (files.has(name)) return `${files.get(name)}:${line}`;
    // Code that the script evaluates, as a board's loader does the bundle, is named after it.
    const place = name.includes(PROGRAM_FILENAME) && application?.placeOf(+line, +column);
    if (place) return `${place.file}:${place.line}`;
  }
  return undefined;
}
