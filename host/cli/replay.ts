import { Option, type Command } from "commander";
import type { ReplayOptions, ReplayRound } from "../harness/replay/replay.js";
import type { ReadOptions } from "../trace/read.js";
import {
  desktopAlgorithmOption,
  decideOption,
  defineCommand,
  integer,
  integers,
  withModel,
  withTrace,
} from "./options.js";
import { answer, printLines } from "./output.js";

type Options = ReadOptions & ReplayOptions & { json?: boolean; explain?: boolean };

export function replayCommand(program: Command): void {
  const command = defineCommand(
    program,
    "replay",
    "run the firmware's consensus code over a trace",
    "site.trace",
    "site.trace --nodes 0,1,2 --inputs 3,1,2 --diameter 2 --explain",
  );
  withModel(withTrace(command))
    .option("--inputs <3,1,…>", "one value for each node, in order (default: 0,1,2,…)", integers)
    .option("--value-bytes <1|2|4>", "size of a value (default: the smallest that fits)", integer)
    .addOption(desktopAlgorithmOption())
    .addOption(decideOption())
    .addOption(
      new Option(
        "--engine <name>",
        "espruino runs the interpreter that ROOTLOCK_ESPRUINO names",
      ).choices(["node", "espruino"]),
    )
    .option("--explain", "print the run round by round")
    .action(run);
}

async function run(path: string, options: Options): Promise<void> {
  const { readTrace } = await import("../trace/read.js");
  const { replay } = await import("../harness/replay/replay.js");
  const { isVoting } = await import("../harness/replay/settings.js");
  const { replayText, roundText } = await import("../report/text/replay.js");
  const explanation: ReplayRound[] = [];
  const onRound = (round: ReplayRound): void => {
    if (options.json) explanation.push(round);
    else printLines(roundText(round, isVoting(options.algorithm)));
  };
  const result = await replay(await readTrace(path, options), {
    ...options,
    onRound: options.explain ? onRound : undefined,
  });
  const yes = result.agreement && result.validity && result.terminated;
  const explained = options.explain ? { ...result, explanation } : result;
  answer(explained, options, replayText, yes);
}
