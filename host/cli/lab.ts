import { once } from "node:events";
import type { Command } from "commander";
import type { LabOptions } from "../harness/lab/lab.js";
import { stopSignal } from "./boards.js";
import { decimal, defineCommand, integer, readingOptions, withReadingOfTrace } from "./options.js";
import type { ReadingOptions } from "./options.js";
import { printJson, printLines, warn } from "./output.js";

export function labCommand(program: Command): void {
  const command = defineCommand(
    program,
    "lab",
    "serve virtual boards on loopback TCP ports, until Ctrl-C",
    "--first-port 7000",
    "--trace site.trace --speed 1",
  )
    .option("--config <path>", "another rootlock.json, or its folder")
    .option("--trace <file>", "links to play, over and over (default: nothing is lost)")
    .option("--nodes <N>", "how many boards (default: as in rootlock.json or the trace)", integer)
    .option("--board <id>", "their kind (default: as in rootlock.json, or else mdbt42q)")
    .option("--speed <times>", "how much faster than real time (default: 10 or more)", decimal)
    .option("--first-port <number>", "first of consecutive TCP ports (default: any)", integer)
    .option("--seed <S>", "for the boards' clocks and sensors (default: 1)", integer);
  withReadingOfTrace(command).action(run);
}

async function run(
  options: Omit<LabOptions, "trace"> & ReadingOptions & { trace?: string; json?: boolean },
): Promise<void> {
  const { startLab } = await import("../harness/lab/lab.js");
  const { readTrace } = await import("../trace/read.js");
  const { labText } = await import("../report/text/boards.js");
  const trace =
    options.trace === undefined
      ? undefined
      : await readTrace(options.trace, readingOptions(options));
  const lab = await startLab({ ...options, trace });
  const stopped = once(stopSignal(), "abort");
  // A board's promises are this process's too, and one that is rejected must not end the lab.
  process.on("unhandledRejection", () => warn("a board's program left a promise rejected"));
  lab.warnings.forEach(warn);
  if (options.json) printJson({ ports: lab.ports });
  else printLines(labText(lab, options.trace));
  await stopped;
  await lab.close();
}
