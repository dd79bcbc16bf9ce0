/** `rootlock simulate --timed`: the whole firmware, drivers included, in virtual time. */
import type { NodeSettings } from "../../../firmware/settings.js";
import type { Counters } from "../../../firmware/tdma/receiver.js";
import type { Config } from "../../project/config.js";
import { checkFit } from "../../project/fit.js";
import { InputError } from "../../errors.js";
import type { Graphs } from "../../model/graphs.js";
import { checkSeed, seededRandom } from "../../model/random.js";
import { traceOf, type Trace } from "../../model/trace.js";
import { randomApplication, usersApplication } from "./applications.js";
import type { InstanceFigures, InstanceRecord } from "./ledger.js";
import { Network } from "./network.js";
import { drawScenario, type ScenarioOptions } from "./scenario.js";
import type { SyncFigures } from "./sync-watch.js";

export interface TimedOptions extends ScenarioOptions {
  /** Defaults to 1. */
  seed?: number;
  /**
   * Who is in range of whom: a graph for each pass through the slots, and so `repeats` to a round.
   * They are played again from the start if they run out. By default everyone hears everyone.
   */
  links?: Graphs;
  /** Called now and then with the share of the run that is done. */
  onProgress?(share: number): void;
}

export interface TimedResult extends SyncFigures, InstanceFigures {
  nodes: string[];
  rounds: number;
  seed: number;
  roundMs: number;
  guardMs: number;
  instanceRounds: number;
  /** The round in which the last node first booted. */
  lastBootRound: number;
  /** The share of the time for which a radio was on, averaged over the nodes. */
  radioOnShare: number;
  /** Summed over nodes and boots. */
  counters: Counters;
  /** What the nodes logged as faults, and what a driver did that its chip forbids. */
  faults: string[];
  /** Writes to one board's flash, at most. */
  flashWrites: number;
  instanceRecords: InstanceRecord[];
  trace: Trace;
}

const PROGRESS_ROUNDS = 500;

/** Runs the application that `config` names, or else one that proposes random values. */
export async function simulateTimed(
  config: Config,
  options: TimedOptions = {},
): Promise<TimedResult> {
  const settings = checkFit(config);
  const seed = checkSeed(options.seed);
  const { links } = options;
  if (links && links.nodeCount !== config.nodeCount)
    throw new InputError(
      `the links are those of ${links.nodeCount} nodes and the roster has ${config.nodeCount}`,
    );
  // A stream of its own, because link models draw from the same seed.
  const random = seededRandom(seed, 0x74696d65);
  const scenario = drawScenario(options, config, random);
  const createApplication =
    config.app === undefined || config.survey
      ? randomApplication(config, random)
      : await usersApplication(config, random);
  const network = new Network({ config, settings, scenario, links, random, createApplication });
  const { rounds } = scenario;
  for (let round = PROGRESS_ROUNDS; round < rounds; round += PROGRESS_ROUNDS) {
    network.runThrough(round);
    options.onProgress?.(round / rounds);
  }
  network.runThrough(rounds);
  const lastBootRound = Math.floor(Math.max(...scenario.boots));
  return {
    nodes: config.nodes,
    rounds,
    seed,
    lastBootRound,
    ...outcomeOf(network, config, settings),
  };
}

function outcomeOf(
  { onlooker, boards, counters, timeline }: Network,
  { nodes }: Config,
  { roundMs, guardMs, instanceRounds }: NodeSettings,
): Omit<TimedResult, "nodes" | "rounds" | "seed" | "lastBootRound"> {
  const { graphs, ledger, sync } = onlooker;
  const total = (name: keyof Counters): number => counters.reduce((sum, its) => sum + its[name], 0);
  const radioOnMs = boards.reduce((sum, { radio }) => sum + radio.duty.onMs(timeline.nowMs), 0);
  const misuses = boards.flatMap(({ radio }) => ("misuses" in radio ? [...radio.misuses] : []));
  const events = onlooker.events.sort((a, b) => a.round - b.round);
  return {
    roundMs,
    guardMs,
    instanceRounds,
    ...sync.figures(graphs.rounds),
    ...ledger.figures(graphs.rounds),
    radioOnShare: radioOnMs / timeline.nowMs / boards.length,
    counters: {
      damaged: total("damaged"),
      otherNetwork: total("otherNetwork"),
      otherConfiguration: total("otherConfiguration"),
      otherRound: total("otherRound"),
      missedSlots: total("missedSlots"),
    },
    faults: [...onlooker.faults, ...new Set(misuses)],
    flashWrites: Math.max(...boards.map(({ storage }) => storage.writes)),
    instanceRecords: ledger.list(graphs.rounds),
    trace: traceOf(graphs, { nodes, roundMs, events }),
  };
}
