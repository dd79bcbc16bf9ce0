/** Refuses an `--out` that promises the wrong format, before the command sets to work. */
import type { Command } from "commander";
import { checkTraceEnding, FORMATS, type TraceFormat } from "../trace/formats.js";
import { warn } from "./output.js";

/** A counterexample must replay, so it needs a format that keeps each round. */
const EXACT: TraceFormat[] = ["trace", "csv"];

export function checkOut(_program: Command, command: Command): void {
  const { out, sweep, scenario, timed } = command.opts();
  if (typeof out !== "string") return;
  if (command.name() === "verify") checkTraceEnding(out, EXACT);
  // A scenario's `--out` is a folder.
  if (command.name() !== "simulate" || scenario) return;
  const format = checkTraceEnding(out, sweep === undefined ? FORMATS : EXACT);
  if (timed && format !== "trace")
    warn(`${out}: decisions and other events are left out: only our own format holds them`);
}
