/** What a timed run is put through: checked, with the random parts drawn. */
import { InputError, numberBetween, wholeNumber } from "../../errors.js";
import type { Config } from "../../project/config.js";
import { randomBelow, type Random } from "../../model/random.js";
import { maxRounds } from "../../model/trace.js";
import { scheduleFor } from "../../project/schedule.js";
import { nodeId } from "../../project/seats.js";
import type { NoiseRates } from "./noise.js";

/** Rounds in a scenario count from 1 and go by true time, so they may have fractions. */
export interface Outage {
  from: number;
  to: number;
  /** Roster ids. */
  nodes: number[];
}

/** `node` is a name on the roster, or else a roster id. */
export interface Press {
  node: string | number;
  seconds: number;
}

/** A time for which a node has no power. Without `to`, it stays off. */
export interface Down {
  node: string | number;
  from: number;
  to?: number;
}

export interface ScenarioOptions extends Partial<NoiseRates> {
  /** The length of the run, as one or the other. Defaults to 1,000 rounds. */
  rounds?: number;
  seconds?: number;
  /** Presses of `BTN`, each for 100 ms. */
  press?: Press[];
  down?: Down[];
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
  /** The figures for sync leave out the rounds before this one, so as to time a recovery. */
  syncFrom?: number;
}

export interface Scenario extends NoiseRates {
  rounds: number;
  driftsPpm: number[];
  jitterMs: number;
  slowdown: number;
  boots: number[];
  reboots: Outage[];
  partitions: Outage[];
  downs: Outage[];
  presses: { node: number; seconds: number }[];
  wanderPpm: number;
  crowd: number;
  intruder: boolean;
  syncFrom: number;
}

const MOST_OUTAGES = 10_000;
const LONGEST = { rebootRounds: 10, partitionRounds: 100 };

export function roundsOf({ rounds, seconds }: ScenarioOptions, config: Config): number {
  const most = Math.floor(maxRounds(config.nodeCount) / config.repeats);
  if (seconds === undefined) return wholeNumber("--rounds", rounds ?? 1000, 1, most);
  if (rounds !== undefined) throw new InputError("--seconds does not go with --rounds");
  const { roundMs } = scheduleFor(config);
  numberBetween("--seconds", seconds, 0.001, Math.floor((most * roundMs) / 1000));
  return Math.ceil((seconds * 1000) / roundMs);
}

/** What the user has planned, by the clock and by name. */
function plannedIn(
  options: ScenarioOptions,
  config: Config,
  rounds: number,
): Pick<Scenario, "presses" | "downs"> {
  const { roundMs } = scheduleFor(config);
  const idOf = (flag: string, node: string | number): number => nodeId(flag, node, config.nodes);
  const runSeconds = (rounds * roundMs) / 1000;
  const within = (flag: string, seconds: number): number => {
    if (numberBetween(`a time of ${flag}`, seconds, 0, Infinity) <= runSeconds) return seconds;
    throw new InputError(
      `${flag} at ${seconds} s is after the end of the run, which takes ${runSeconds.toFixed(1)} s; raise --seconds`,
    );
  };
  const roundAt = (seconds: number): number => 1 + (seconds * 1000) / roundMs;
  return {
    presses: (options.press ?? []).map(({ node, seconds }) => ({
      node: idOf("--press", node),
      seconds: within("--press", seconds),
    })),
    downs: (options.down ?? []).map(({ node, from, to = Infinity }) => {
      const down = { nodes: [idOf("--down", node)], from: roundAt(within("--down", from)) };
      if (!(to >= from)) throw new InputError(`--down ${node}@${from}-${to} ends before it begins`);
      return { ...down, to: roundAt(to) };
    }),
  };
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
