import { InvalidArgumentError, Option, type Command } from "commander";
import { InputError } from "../errors.js";
import { SCENARIOS, type ScenarioName } from "../simulate/models.js";
import type { SweepOptions } from "../evidence/sweep/sweep.js";
import { withLinkModels } from "./link-options.js";
import {
  decideOption,
  decimal,
  defineCommand,
  desktopAlgorithmOption,
  integer,
  names,
  presses,
  timed,
  withReadingOfTrace,
} from "./options.js";

type Options = Omit<SweepOptions, "runs" | "positions" | "cut"> & {
  cut?: string[];
  positions?: string;
  sweep?: number;
  scenario?: ScenarioName;
  timed?: boolean;
  out?: string;
  json?: boolean;
};

/** All that a scenario takes. */
const SCENARIO_OPTIONS = ["scenario", "diameter", "bound", "out", "json"];

const TIMED_GROUP = "Timed:";

export function simulateCommand(program: Command): void {
  const command = defineCommand(
    program,
    "simulate",
    "make a trace from a seeded adversary or link model; with --timed, run the whole firmware",
    "--nodes 5 --rounds 200 --loss 0.2 --seed 1 --out site.trace",
    "--model admissible --nodes 6 --diameter 3 --out hostile.trace",
    "--timed --nodes 8 --rounds 1000 --loss 0.2 --drift-ppm 500",
    "--timed --seconds 60 --press gate@20 --down barn@10",
    "--sweep 1000 --max-nodes 8",
    "--scenario theorem-2",
  )
    .option("--nodes <n>", "number of nodes (default: 5)", integer)
    .option("--rounds <count>", "number of rounds (default: 200; timed: 1000)", integer)
    .option("--seed <number>", "the same seed gives the same result (default: 1)", integer)
    .option("--out <file>", "where to write the trace (default: standard output)")
    .addOption(desktopAlgorithmOption())
    .addOption(decideOption())
    .option(
      "--data-rate-kbps <1000|250>",
      "of the nRF24, for --timed and --model distance",
      integer,
    )
    .option("--power-dbm <0|-6|-12|-18>", "the same for its power", integer)
    .option("--diameter <D>", "dynamic diameter", integer)
    .option("--bound <N>", "bound on the number of nodes (default: that number)", integer);
  withLinkModels(command)
    .optionsGroup(TIMED_GROUP)
    .option("--timed", "run the whole firmware on virtual boards")
    .option(
      "--config <path>",
      "a rootlock.json, whose application then runs (default: this folder's)",
    )
    .option("--board <id>", "the kind of board (default: mdbt42q)")
    .option("--radio <id>", "nrf24 or ble (default: the board's first)")
    .option("--repeats <k>", "send each message k times a round", integer)
    .option("--instance-rounds <count>", "rounds from one instance to the next", integer)
    .option("--every-seconds <s>", "the same in seconds; with quorum, 0 for on request", decimal)
    .option("--wake-seconds <s>", "let the network sleep, and meet this often", decimal)
    .option("--seconds <s>", "the length of the run, in place of --rounds", decimal)
    .option("--press <node@s,…>", "press a node's BTN for 100 ms at these times", presses)
    .option(
      "--down <node@from[-to],…>",
      "cut the power of a node, or of all, between these seconds",
      spans,
    )
    .option("--deaf <node@from[-to],…>", "a node receives nothing, and is still heard", spans)
    .option("--replace <node@s,…>", "a blank board takes that seat", presses)
    .option("--join <node@s,…>", "a node that was not there at the founding is added", presses)
    .option("--page <file>", "write the run as an HTML page, which opens offline")
    .option("--jam <channel@from[-to],…>", "nothing gets through on a channel of the nRF24", jams)
    .option("--retire <node@s,…>", "with state: take a node out of the members", presses)
    .option("--intruder", "add a radio that forges, alters and plays back frames")
    .option("--crowd <count>", "ble: other people's advertisements each second", decimal)
    .option("--wander-ppm <ppm>", "clock rates swing this far once an hour", decimal)
    .option("--trace <file>", "take the links from a trace, not from a model")
    .option(
      "--drift-ppm <ppm>",
      "clocks run up to this fast or slow (default: the board's)",
      decimal,
    )
    .option("--jitter-ms <ms>", "timers fire up to this late (default: 1)", decimal)
    .option("--slowdown <factor>", "boards compute this much slower than planned", decimal)
    .option(
      "--boots <rounds>",
      "spread the boots over so many rounds, or give each node's (default: 10)",
      boots,
    )
    .option("--reboots <count>", "so many nodes lose power for up to 10 rounds", integer)
    .option("--cut-writes <share>", "writes to flash during which the power fails", decimal)
    .option("--partitions <count>", "so many splits of up to 100 rounds", integer)
    .option("--bit-error-rate <share>", "bits flipped, past the radio's own CRC", decimal)
    .option("--noise <share>", "frames cut, frames repeated and frames of other networks", decimal)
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
    );
  withReadingOfTrace(command).action(run);
}

function shard(text: string): SweepOptions["shard"] {
  const parts = text.split("/");
  if (parts.length !== 2) throw new InvalidArgumentError("Expected i/n, such as 1/4.");
  return { index: integer(parts[0]), count: integer(parts[1]) };
}

function boots(text: string): number | number[] {
  return text.includes(",") ? names(text).map(decimal) : decimal(text);
}

const jams = timed(
  "76@20 or 76@20-60",
  (channel, [from, to]) => ({
    channel: integer(channel),
    from,
    to,
  }),
  "a channel",
);
const spans = timed("gate@20 or gate@20-60", (node, [from, to]) => ({ node, from, to }));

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
  if (options.sweep === undefined && !options.timed)
    refuse((name) => name === "decide", "needs --sweep or --timed");
  const groupOf = (name: string): string | undefined =>
    command.options.find((option) => option.attributeName() === name)?.helpGroupHeading;
  if (!options.timed) refuse((name) => groupOf(name) === TIMED_GROUP, "needs --timed");
  else refuse((name) => name === "sweep", "does not go with --timed");

  const { checkPage, positionsFor, runModel, runScenario, runSweep } =
    await import("./simulate-modes.js");
  if (options.scenario) return runScenario(options.scenario, options);
  await checkPage(options);
  const positions = await positionsFor(options);
  if (options.timed) {
    const { runTimed } = await import("./simulate-timed.js");
    return runTimed({ ...options, positions, onProgress: undefined });
  }
  const cut = options.cut?.map((node) =>
    /^[+-]?\d+$/.test(node) ? Number(node) : noSuchName(node),
  );
  if (options.sweep !== undefined)
    return runSweep({ ...options, positions, cut, runs: options.sweep });
  return runModel({ ...options, positions, cut });
}

function noSuchName(node: string): never {
  throw new InputError(
    `--cut: nodes have names only with --timed in a project; give the id of ${node}`,
  );
}
