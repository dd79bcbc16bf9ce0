import { InvalidArgumentError, Option, type Command } from "commander";
import { InputError } from "../errors.js";
import { MODELS, SCENARIOS, type ScenarioName } from "../simulate/models.js";
import type { SweepOptions } from "../sweep/sweep.js";
import {
  decideOption,
  decimal,
  defineCommand,
  desktopAlgorithmOption,
  integer,
  integers,
} from "./options.js";

type Options = Omit<SweepOptions, "runs" | "positions"> & {
  positions?: string;
  sweep?: number;
  scenario?: ScenarioName;
  out?: string;
  json?: boolean;
};

/** All that a scenario takes. */
const SCENARIO_OPTIONS = ["scenario", "diameter", "bound", "out", "json"];

export function simulateCommand(program: Command): void {
  defineCommand(
    program,
    "simulate",
    "make a trace from a seeded adversary or link model",
    "--nodes 5 --rounds 200 --loss 0.2 --seed 1 --out site.trace",
    "--model admissible --nodes 6 --diameter 3 --out hostile.trace",
    "--sweep 1000 --max-nodes 8",
    "--scenario theorem-2",
  )
    .addOption(
      new Option("--model <name>", "what decides who hears whom (default: loss)").choices(MODELS),
    )
    .option("--nodes <n>", "number of nodes (default: 5)", integer)
    .option("--rounds <count>", "number of rounds (default: 200)", integer)
    .option("--seed <number>", "the same seed gives the same result (default: 1)", integer)
    .option("--out <file>", "where to write the trace (default: standard output)")
    .addOption(desktopAlgorithmOption())
    .addOption(decideOption())
    .option("--diameter <D>", "dynamic diameter", integer)
    .option("--bound <N>", "bound on the number of nodes (default: that number)", integer)
    .optionsGroup("Models:")
    .option("--loss <share>", "share of messages lost (default: 0; bursty: 0.2)", decimal)
    .option("--burst <rounds>", "bursty: mean length of a bad spell (default: 5)", decimal)
    .option("--good-loss <share>", "bursty: loss in a good spell (default: 0)", decimal)
    .option("--bad-loss <share>", "bursty: loss in a bad spell (default: 1)", decimal)
    .option("--positions <file>", "distance: a table of node, x, y in metres (default: at random)")
    .option("--range <metres>", "distance: where half the messages arrive (default: 30)", decimal)
    .option("--cut <0,1,…>", "partition, silent: which nodes (default: at random)", integers)
    .option("--from <round>", "partition, silent: first round of the outage", integer)
    .option("--to <round>", "partition, silent: its last (default: the middle third)", integer)
    .option("--stability <x>", "admissible: rounds with one root (default: enough)", integer)
    .option("--stable-from <round>", "admissible: where they begin (default: late)", integer)
    .optionsGroup("Evidence:")
    .option("--sweep <runs>", "run this many seeds, and shrink a failure into --out", integer)
    .option("--max-nodes <n>", "sweep: draw n from 2 to this (default: 8)", integer)
    .option("--shard <i/n>", "sweep: run only the ith of n parts", shard)
    .option("--jobs <threads>", "sweep: how many at once (default: one for each core)", integer)
    .addOption(
      new Option(
        "--scenario <name>",
        "run an impossibility proof of the paper; --out is a folder",
      ).choices(SCENARIOS),
    )
    .action(run);
}

function shard(text: string): SweepOptions["shard"] {
  const parts = text.split("/");
  if (parts.length !== 2) throw new InvalidArgumentError("Expected i/n, such as 1/4.");
  return { index: integer(parts[0]), count: integer(parts[1]) };
}

async function run(options: Options, command: Command): Promise<void> {
  const refuse = (isStray: (name: string) => boolean, why: string): void => {
    const stray = command.options.find(
      (option) => option.attributeName() in options && isStray(option.attributeName()),
    );
    if (stray) throw new InputError(`${stray.long} ${why}`);
  };
  if (options.scenario)
    refuse((name) => !SCENARIO_OPTIONS.includes(name), "does not go with --scenario");
  if (options.sweep === undefined)
    refuse((name) => ["maxNodes", "shard", "jobs"].includes(name), "needs --sweep");

  const { positionsFor, runModel, runScenario, runSweep } = await import("./simulate-modes.js");
  if (options.scenario) return runScenario(options.scenario, options);
  const positions = await positionsFor(options);
  if (options.sweep !== undefined) return runSweep({ ...options, positions, runs: options.sweep });
  return runModel({ ...options, positions });
}
