import { once } from "node:events";
import type { Command } from "commander";
import type { LabOptions } from "../harness/lab/lab.js";
import type { Trace } from "../model/trace.js";
import { stopSignal } from "./boards.js";
import { modelFlagOf, withLinkModels } from "./link-options.js";
import type { ModelFlags } from "./modelled-links.js";
import { decimal, defineCommand, integer, readingOptions, withReadingOfTrace } from "./options.js";
import type { ReadingOptions } from "./options.js";
import { printJson, printLines, warn } from "./output.js";

type Options = Omit<LabOptions, "trace"> &
  Omit<ModelFlags, "positions"> &
  ReadingOptions & { trace?: string; positions?: string; json?: boolean };

/** A model's links repeat after so many rounds: a prime, so that no period falls in with it. */
const MODEL_ROUNDS = 10_007;

export function labCommand(program: Command): void {
  const command = defineCommand(
    program,
    "lab",
    "serve virtual boards on loopback TCP ports, until Ctrl-C",
    "--first-port 7000",
    "--trace site.trace --speed 1",
    "--positions field.csv --loss 0.1",
  )
    .option("--config <path>", "another rootlock.json, or its folder")
    .option("--trace <file>", "links to play, over and over (default: nothing is lost)")
    .option("--nodes <N>", "how many boards (default: as in rootlock.json or the trace)", integer)
    .option("--board <id>", "their kind (default: as in rootlock.json, or else mdbt42q)")
    .option("--speed <times>", "how much faster than real time (default: 10 or more)", decimal)
    .option("--first-port <number>", "first of consecutive TCP ports (default: any)", integer)
    .option("--seed <S>", "for the links, clocks and sensors (default: 1)", integer);
  withReadingOfTrace(withLinkModels(command)).action(run);
}

async function linksFor(
  { trace: file, positions: table, ...options }: Options,
  isModelled: boolean,
): Promise<{ trace?: Trace; source?: string }> {
  if (file !== undefined) {
    const { readTrace } = await import("../trace/read.js");
    return { trace: await readTrace(file, readingOptions(options)), source: file };
  }
  if (!isModelled) return {};
  const { labConfig } = await import("../harness/lab/lab.js");
  const { checkRosterSize } = await import("../harness/replay/settings.js");
  const { readPositions } = await import("../simulate/positions.js");
  const { modelledLinks } = await import("./modelled-links.js");
  const positions = table === undefined ? undefined : await readPositions(table, warn);
  if (positions) checkRosterSize(positions.length);
  // Here `nodes` counts boards, of which some may be spares.
  const model = { ...options, positions, nodes: undefined };
  const trace = modelledLinks(model, await labConfig(options), MODEL_ROUNDS);
  return { trace, source: "a model" };
}

async function run(options: Options, command: Command): Promise<void> {
  const { startLab } = await import("../harness/lab/lab.js");
  const { labText } = await import("../report/text/boards.js");
  const { trace, source } = await linksFor(options, modelFlagOf(command) !== undefined);
  const lab = await startLab({ ...options, trace });
  const stopped = once(stopSignal(), "abort");
  // A board's promises are this process's too, and one that is rejected must not end the lab.
  process.on("unhandledRejection", () => warn("a board's program left a promise rejected"));
  lab.warnings.forEach(warn);
  if (options.json) printJson({ ports: lab.ports });
  else printLines(labText(lab, source));
  await stopped;
  await lab.close();
}
