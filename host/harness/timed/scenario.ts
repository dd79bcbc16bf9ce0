/** What a timed run is put through: checked, with the random parts drawn. */
import { InputError, numberBetween, wholeNumber } from "../../errors.js";
import type { Config } from "../../project/config.js";
import { randomBelow, type Random } from "../../model/random.js";
import { maxRounds } from "../../model/trace.js";
import { scheduleFor } from "../../project/schedule.js";
import type { NoiseRates } from "./noise.js";
import { plannedIn, type Outage, type Planned, type PlannedOptions } from "./planned.js";

export type { Down, Outage, Press } from "./planned.js";

export interface ScenarioOptions extends PlannedOptions, Partial<NoiseRates> {
  /** The length of the run, as one or the other. Defaults to 1,000 rounds. */
  rounds?: number;
  seconds?: number;
  /** Each clock's rate swings this far either way once an hour. Defaults to 0. */
  wanderPpm?: number;
  /** Other people's Bluetooth advertisements each second. Defaults to 0. */
  crowd?: number;
  /** Adds a radio that forges, alters and plays back frames. */
  intruder?: boolean;
  /** One clock runs this fast, one this slow, and the rest between. Defaults to `clockPpm`. */
  driftPpm?: number;
  /** Defaults to 1. */
  jitterMs?: number;
  /** How many times slower the boards compute than the schedule allows for. Defaults to 1. */
  slowdown?: number;
  /** The round in which each node boots, or how many rounds to spread them over. Defaults to 10. */
  boots?: number | number[];
  /** Times for which nodes have no power, or how many to draw. */
  reboots?: number | Outage[];
  /** Times for which nodes are cut off from the rest, or how many to draw. */
  partitions?: number | Outage[];
  /** The share of writes to flash during which the power fails, for up to 10 rounds. Defaults to 0. */
  cutWrites?: number;
  /** The figures for sync leave out the rounds before this one, so as to time a recovery. */
  syncFrom?: number;
}

export interface Scenario extends Planned, NoiseRates {
  rounds: number;
  driftsPpm: number[];
  jitterMs: number;
  slowdown: number;
  boots: number[];
  reboots: Outage[];
  partitions: Outage[];
  wanderPpm: number;
  crowd: number;
  cutWrites: number;
  intruder: boolean;
  syncFrom: number;
}

const MOST_OUTAGES = 10_000;
export const LONGEST = { rebootRounds: 10, partitionRounds: 100 };

export function roundsOf({ rounds, seconds }: ScenarioOptions, config: Config): number {
  const most = Math.floor(maxRounds(config.nodeCount) / config.repeats);
  if (seconds === undefined) return wholeNumber("--rounds", rounds ?? 1000, 1, most);
  if (rounds !== undefined) throw new InputError("--seconds does not go with --rounds");
  const { roundMs } = scheduleFor(config);
  numberBetween("--seconds", seconds, 0.001, Math.floor((most * roundMs) / 1000));
  return Math.ceil((seconds * 1000) / roundMs);
}

export function drawScenario(options: ScenarioOptions, config: Config, random: Random): Scenario {
  const { nodeCount } = config;
  const rounds = roundsOf(options, config);
  if (options.crowd && config.radio !== "ble") throw new InputError("--crowd needs --radio ble");
  const everyone = [...config.nodes.keys()];
  const anyNode = (): number => randomBelow(random, nodeCount);

  const driftPpm = numberBetween("--drift-ppm", options.driftPpm ?? config.clockPpm, 0, 200_000);
  const fastest = anyNode();
  const slowest = (fastest + 1 + randomBelow(random, nodeCount - 1)) % nodeCount;
  const driftsPpm = everyone.map(
    (node) => driftPpm * (node === fastest ? 1 : node === slowest ? -1 : 2 * random() - 1),
  );

  const { boots = 10 } = options;
  if (Array.isArray(boots) && boots.length !== nodeCount)
    throw new InputError(`--boots needs a round for each of ${nodeCount} nodes, or one number`);
  const bootRound = (node: number): number =>
    Array.isArray(boots)
      ? numberBetween("--boots", boots[node], 1, rounds)
      : 1 + random() * Math.min(numberBetween("--boots", boots, 0, 1e9), rounds);

  const outages = (
    what: string,
    given: number | Outage[] = 0,
    longest: number,
    pick: () => number[],
  ): Outage[] => {
    if (Array.isArray(given)) {
      for (const { nodes } of given)
        nodes.forEach((node) => wholeNumber(`a node of ${what}`, node, 0, nodeCount - 1));
      return given;
    }
    return Array.from({ length: wholeNumber(what, given, 0, MOST_OUTAGES) }, () => {
      const from = 1 + random() * rounds;
      return { from, to: from + random() * longest, nodes: pick() };
    });
  };
  const anyGroup = (): number[] => {
    const member = anyNode();
    return everyone.filter((node) => node === member || random() < 0.4);
  };

  return {
    rounds,
    driftsPpm,
    ...plannedIn(options, config, rounds),
    wanderPpm: numberBetween("--wander-ppm", options.wanderPpm ?? 0, 0, 10_000),
    crowd: numberBetween("--crowd", options.crowd ?? 0, 0, 2000),
    cutWrites: numberBetween("--cut-writes", options.cutWrites ?? 0, 0, 1),
    intruder: options.intruder ?? false,
    syncFrom: numberBetween("syncFrom", options.syncFrom ?? 0, 0, rounds),
    jitterMs: numberBetween("--jitter-ms", options.jitterMs ?? 1, 0, 1000),
    slowdown: numberBetween("--slowdown", options.slowdown ?? 1, 0.01, 100),
    bitErrorRate: numberBetween("--bit-error-rate", options.bitErrorRate ?? 0, 0, 0.5),
    noise: numberBetween("--noise", options.noise ?? 0, 0, 1),
    boots: everyone.map(bootRound),
    reboots: outages("--reboots", options.reboots, LONGEST.rebootRounds, () => [anyNode()]),
    partitions: outages("--partitions", options.partitions, LONGEST.partitionRounds, anyGroup),
  };
}
