/** `rootlock simulate --timed`: the whole firmware, drivers included, in virtual time. */
import type { NodeSettings } from "../../../firmware/settings.js";
import type { Counters } from "../../../firmware/tdma/receiver.js";
import type { Config } from "../../project/config.js";
import { channelsOf } from "../../project/tuning.js";
import { inUsersUnits } from "../../project/values.js";
import { settingsWarnings } from "../../project/warnings.js";
import { checkFit } from "../../project/fit.js";
import { InputError } from "../../errors.js";
import { sliceRounds, type Graphs } from "../../model/graphs.js";
import { countLinks } from "../../model/links.js";
import { hopsAcross } from "../../model/reach.js";
import { checkSeed, seededRandom, type Random } from "../../model/random.js";
import { traceOf, type Trace } from "../../model/trace.js";
import { randomApplication, usersApplication, type ApplicationFactory } from "./applications.js";
import { chargeOf, type ChargeFigures } from "./charge.js";
import type { InstanceFigures, InstanceRecord } from "../judging/ledger.js";
import { Wakefulness } from "../judging/wakefulness.js";
import { MOST_PRINTS, Network, type Print } from "./network.js";
import type { RunListener } from "../judging/run-events.js";
import { drawScenario, type ScenarioOptions } from "./scenario.js";
import type { ReportFigures } from "../judging/report-ledger.js";
import type { StateFigures } from "./state-watch.js";
import type { SyncFigures } from "../judging/sync-watch.js";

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
  onEvent?: RunListener;
}

export interface TimedResult extends SyncFigures, InstanceFigures, ChargeFigures {
  nodes: string[];
  rounds: number;
  seed: number;
  roundMs: number;
  guardMs: number;
  instanceRounds: number;
  /** The round in which the last node first booted. */
  lastBootRound: number;
  /** Summed over nodes and boots. */
  counters: Required<Counters>;
  /** The roster ids of the nodes that `down` names. */
  switchedOff: number[];
  /** The same for `deaf`. */
  deafened: number[];
  /** Frames that the intruder sent. */
  intruderFrames: number;
  /** What the applications printed, in order of time. */
  prints: Print[];
  warnings: string[];
  /** What the nodes logged as faults, and what a driver did that its chip forbids. */
  faults: string[];
  /** Writes to one board's flash, its log apart, and pages of it erased, at most. */
  flashWrites: number;
  flashErases: number;
  /** Values are in the application's units. */
  instanceRecords: InstanceRecord[];
  /** Null unless the project has `state`. */
  state: StateFigures | null;
  /** Null unless the project makes reports. */
  reports: ReportFigures | null;
  trace: Trace;
}

const PROGRESS_ROUNDS = 500;

/** Runs the application that `config` names, or else one that proposes random values. */
export function simulateTimed(config: Config, options: TimedOptions = {}): Promise<TimedResult> {
  const isUsers = config.app !== undefined && !config.survey;
  return simulateWith(config, options, isUsers ? usersApplication : randomApplication);
}

/** The same with any application. */
export async function simulateWith(
  config: Config,
  options: TimedOptions,
  application: (config: Config, random: Random) => ApplicationFactory | Promise<ApplicationFactory>,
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
  const createApplication = await application(config, random);
  const wakefulness = settings.wakeRounds ? new Wakefulness() : undefined;
  const onEvent: RunListener = (event) => {
    wakefulness?.note(event);
    options.onEvent?.(event);
  };
  const parts = { config, settings, scenario, links, random, createApplication, onEvent };
  const network = new Network(parts);
  const { rounds } = scenario;
  for (let round = PROGRESS_ROUNDS; round < rounds; round += PROGRESS_ROUNDS) {
    network.runThrough(round);
    options.onProgress?.(round / rounds);
  }
  network.runThrough(rounds);
  const { graphs, ledger } = network.onlooker;
  wakefulness?.forgetSleep(graphs, settings.onDemand ? [] : ledger.list(rounds));
  const outcome = outcomeOf(network, config, settings);
  if (links) outcome.warnings.push(...diameterWarnings(config, links));
  for (const { channel } of scenario.jams)
    if (!channelsOf(config).includes(channel))
      outcome.warnings.push(
        `--jam ${channel} does nothing, since the network does not use that channel`,
      );
  const lastBootRound = Math.floor(Math.max(...scenario.boots));
  return {
    nodes: config.nodes,
    rounds,
    seed,
    lastBootRound,
    switchedOff: scenario.switchedOff,
    deafened: [...new Set(scenario.deafs.flatMap(({ nodes }) => nodes))],
    ...chargeOf(network.boards, config, scenario.switchedOff),
    ...outcome,
  };
}

/** Whether the run's answer is yes. docs/reference/simulator.md has the conditions. */
export function wentWell(result: Omit<TimedResult, "trace">): boolean {
  const { state, instances, decidedInstances } = result;
  const wrongs = result.disagreements + result.invalidDecisions + result.revivedValues;
  if (result.syncedByRound === null || wrongs > 0) return false;
  if (!state) return instances === 0 || decidedInstances > 0;
  return state.broken.length === 0 && (state.asked === 0 || state.version > 0);
}

/** Even a weak link counts as a short cut, so that the warning is sure. */
const USABLE_RATIO = 0.1;
const SAMPLED_ROUNDS = 2000;

function diameterWarnings({ diameter, survey }: Config, links: Graphs): string[] {
  const sample = sliceRounds(links, 0, Math.min(links.rounds, SAMPLED_ROUNDS));
  const hops = hopsAcross(countLinks(sample), USABLE_RATIO);
  if (survey || hops <= diameter) return [];
  return [
    `diameter is ${diameter}, but on these links some nodes are ${hops} hops apart; set it to ${hops}, or let \`rootlock plan\` choose`,
  ];
}

type Planned = "nodes" | "rounds" | "seed" | "lastBootRound" | "switchedOff" | "deafened";

function outcomeOf(
  network: Network,
  config: Config,
  { roundMs, guardMs, instanceRounds, reportRounds }: NodeSettings,
): Omit<TimedResult, Planned | keyof ChargeFigures> {
  const { onlooker, boards, counters, prints } = network;
  const { graphs, ledger, sync } = onlooker;
  const total = (name: keyof Counters): number =>
    counters.reduce((sum, its) => sum + (its[name] ?? 0), 0);
  const misuses = boards.flatMap(({ radio }) => ("misuses" in radio ? [...radio.misuses] : []));
  const events = onlooker.events.sort((a, b) => a.round - b.round);
  const shown = <Holder extends { value: number }>(holder: Holder): Holder => ({
    ...holder,
    value: inUsersUnits(config.values, holder.value),
  });
  const figures = ledger.figures(graphs.rounds);
  const tooMany = `only the first ${MOST_PRINTS.toLocaleString("en")} prints are kept`;
  return {
    roundMs,
    guardMs,
    instanceRounds,
    ...sync.figures(graphs.rounds),
    ...figures,
    splits: figures.splits.map((split) => ({ ...split, sides: split.sides.map(shown) })),
    counters: {
      damaged: total("damaged"),
      otherNetwork: total("otherNetwork"),
      otherConfiguration: total("otherConfiguration"),
      otherRound: total("otherRound"),
      missedSlots: total("missedSlots"),
      forged: total("forged"),
    },
    intruderFrames: network.intruder?.frames ?? 0,
    faults: [...onlooker.faults, ...new Set(misuses)],
    flashWrites: Math.max(...boards.map(({ storage }) => storage.writes)),
    flashErases: Math.max(...boards.map(({ storage }) => storage.erasedPages)),
    prints: prints.sort((a, b) => a.seconds - b.seconds),
    warnings: [
      ...settingsWarnings(config),
      ...network.warnings,
      ...(prints.length < MOST_PRINTS ? [] : [tooMany]),
    ],
    instanceRecords: ledger.list(graphs.rounds).map((record) => ({
      ...record,
      inputs: record.inputs.map((value) => (value === null ? null : shown({ value }).value)),
      decisions: record.decisions.map((decision) => decision && shown(decision)),
    })),
    state: network.state?.figures(network.timeline.nowMs) ?? null,
    reports: reportRounds
      ? onlooker.reports.figures(config.nodes, network.timeline.nowMs - reportRounds * roundMs)
      : null,
    trace: traceOf(graphs, { nodes: config.nodes, roundMs, events }),
  };
}
