import { Option, type Command } from "commander";
import type { PlanOptions } from "../plan/plan.js";
import { ALGORITHMS } from "../project/limits.js";
import type { ReadOptions } from "../trace/read.js";
import { decimal, defineCommand, integer, integers, names, withTrace } from "./options.js";
import { answer, progress } from "./output.js";

export function planCommand(program: Command): void {
  const command = defineCommand(
    program,
    "plan",
    "recommend settings for a trace's site",
    "site.trace",
    "site.trace --algorithm best",
    "site.trace --within 20 --battery-days 180 --write",
    "site.trace --board puckjs --repeats 1,2 --write",
  );
  withSite(withTrace(command))
    .option(
      "--diameter <1,2,…>",
      "values of D to try (default: a few that suit the trace)",
      integers,
    )
    .option("--repeats <1,2,…>", "sends in a round to try (default: 1,2,3, then 4,6,8)", integers)
    .option("--decide <a,b,…>", "rules to try (default: early,window,unanimous)", names)
    .option("--bound <N>", "bound on the number of nodes (default: that number)", integer)
    .option("--target <share>", "share of starts that must decide (default: 0.99)", decimal)
    .option("--starts <count>", "run this many starts of every setting, whatever it costs", integer)
    .option("--write", "put the recommendation in rootlock.json")
    .action(run);
}

/** The options that say what the nodes are, and what is needed of them. */
export function withSite(command: Command): Command {
  return command
    .option("--config <path>", "rootlock.json or its folder (default: the one here, if any)")
    .option("--board <id>", "default: that of rootlock.json, or else mdbt42q")
    .option("--radio <nrf24|ble>", "default: that of rootlock.json, or else the board's first")
    .addOption(
      new Option(
        "--algorithm <name>",
        "default: best if a need is stated; else that of rootlock.json, or locking",
      ).choices([...ALGORITHMS, "best"]),
    )
    .option(
      "--within <seconds>",
      "need: all decide this soon after an event, 95 times in 100",
      decimal,
    )
    .option("--battery-days <days>", "need: the batteries last this long", decimal)
    .option("--events-per-day <count>", "for the battery under quorum (default: 144)", decimal);
}

/** Runs `work` with the rootlock.json of this folder as a default, and with progress shown. */
export async function onSite<Options extends { config?: string }, Result>(
  options: Options,
  work: (options: Options & Pick<PlanOptions, "onProgress">) => Promise<Result>,
): Promise<Result> {
  const { configInUse } = await import("../project/config.js");
  const config = configInUse(options.config);
  try {
    return await work({ ...options, config, onProgress: progress });
  } finally {
    progress("");
  }
}

async function run(
  path: string,
  options: ReadOptions & PlanOptions & { json?: boolean },
): Promise<void> {
  const { readTrace } = await import("../trace/read.js");
  const { plan } = await import("../plan/plan.js");
  const { planText } = await import("../report/text/plan.js");
  const trace = await readTrace(path, options);
  const result = await onSite(options, (all) => plan(trace, all));
  answer(result, options, planText, result.needs?.met ?? result.recommendation !== null);
}
