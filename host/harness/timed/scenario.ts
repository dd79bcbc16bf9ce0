/** What a timed run is put through: checked, with the random parts drawn. */
import { InputError, numberBetween, wholeNumber } from "../../errors.js";
import type { Config } from "../../project/config.js";
import { randomBelow, type Random } from "../../model/random.js";
import { maxRounds } from "../../model/trace.js";
import type { NoiseRates } from "./noise.js";

/** Rounds in a scenario count from 1 and go by true time, so they may have fractions. */
export interface Outage {
  from: number;
  to: number;
  /** Roster ids. */
  nodes: number[];
}

export interface ScenarioOptions extends Partial<NoiseRates> {
  /** Defaults to 1,000. */
  rounds?: number;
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
}

export interface Scenario extends NoiseRates {
  rounds: number;
  driftsPpm: number[];
  jitterMs: number;
  slowdown: number;
  boots: number[];
  reboots: Outage[];
  partitions: Outage[];
}

const MOST_OUTAGES = 10_000;
const LONGEST = { rebootRounds: 10, partitionRounds: 100 };

export function drawScenario(options: ScenarioOptions, config: Config, random: Random): Scenario {
  const { nodeCount } = config;
  const rounds = wholeNumber("--rounds", options.rounds ?? 1000, 1, maxRounds(nodeCount));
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
    jitterMs: numberBetween("--jitter-ms", options.jitterMs ?? 1, 0, 1000),
    slowdown: numberBetween("--slowdown", options.slowdown ?? 1, 0.01, 100),
    bitErrorRate: numberBetween("--bit-error-rate", options.bitErrorRate ?? 0, 0, 0.5),
    noise: numberBetween("--noise", options.noise ?? 0, 0, 1),
    boots: everyone.map(bootRound),
    reboots: outages("--reboots", options.reboots, LONGEST.rebootRounds, () => [anyNode()]),
    partitions: outages("--partitions", options.partitions, LONGEST.partitionRounds, anyGroup),
  };
}
