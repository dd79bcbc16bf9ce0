import { Option, type Command } from "commander";
import { MODELS } from "../simulate/models.js";
import type { SimulateOptions } from "../simulate/simulate.js";
import { desktopAlgorithmOption, decimal, defineCommand, integer, integers } from "./options.js";
import { answer } from "./output.js";

type Options = SimulateOptions & { out?: string; json?: boolean };

export function simulateCommand(program: Command): void {
  defineCommand(
    program,
    "simulate",
    "make a trace from a seeded adversary or link model",
    "--nodes 5 --rounds 200 --loss 0.2 --seed 1 --out site.trace",
    "--model admissible --nodes 6 --diameter 3 --out hostile.trace",
  )
    .addOption(
      new Option("--model <name>", "what decides who hears whom (default: loss)").choices(MODELS),
    )
    .option("--nodes <n>", "number of nodes (default: 5)", integer)
    .option("--rounds <count>", "number of rounds (default: 200)", integer)
    .option("--seed <number>", "the same seed gives the same result (default: 1)", integer)
    .option("--out <file>", "where to write the trace (default: standard output)")
    .addOption(desktopAlgorithmOption())
    .option("--diameter <D>", "dynamic diameter", integer)
    .option("--bound <N>", "bound on the number of nodes (default: that number)", integer)
    .optionsGroup("Models:")
    .option("--loss <share>", "share of messages lost (default: 0; bursty: 0.2)", decimal)
    .option("--burst <rounds>", "bursty: mean length of a bad spell (default: 5)", decimal)
    .option("--good-loss <share>", "bursty: loss in a good spell (default: 0)", decimal)
    .option("--bad-loss <share>", "bursty: loss in a bad spell (default: 1)", decimal)
    .option("--range <metres>", "distance: where half the messages arrive (default: 30)", decimal)
    .option("--cut <0,1,…>", "partition, silent: which nodes (default: at random)", integers)
    .option("--from <round>", "partition, silent: first round of the outage", integer)
    .option("--to <round>", "partition, silent: its last (default: the middle third)", integer)
    .option("--stability <x>", "admissible: rounds with one root (default: enough)", integer)
    .option("--stable-from <round>", "admissible: where they begin (default: late)", integer)
    .action(run);
}

async function run(options: Options): Promise<void> {
  const { modelFor, simulate } = await import("../simulate/simulate.js");
  const { formatTrace } = await import("../trace/native-writer.js");
  const { writeTrace } = await import("../trace/write.js");
  const trace = simulate(options);
  const { out, json } = options;
  if (!out && !json) return void process.stdout.write([...formatTrace(trace)].join(""));
  if (out) await writeTrace(out, trace);
  const result = {
    out: out ?? null,
    model: modelFor(options),
    nodes: trace.nodes,
    rounds: trace.graphs.rounds,
  };
  answer(result, options, () => [`Wrote ${result.rounds} rounds to ${out}.`], true);
}
