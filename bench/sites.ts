/** Hard sites for the timed simulator. The tests run a few seeds of each, and the benchmark many. */
import type { Link } from "../firmware/app/application.js";
import type { ApplicationFactory } from "../host/harness/timed/applications.js";
import { LONGEST, type Outage } from "../host/harness/timed/scenario.js";
import {
  simulateTimed,
  simulateWith,
  type TimedOptions,
  type TimedResult,
} from "../host/harness/timed/simulate.js";
import { randomBelow, randomOrder, seededRandom, type Random } from "../host/model/random.js";
import { configFrom, type Config } from "../host/project/config.js";
import { scheduleFor } from "../host/project/schedule.js";
import { namedSeats } from "../host/project/seats.js";
import { WANDER_PPM } from "../host/project/timing.js";
import { graphsFrom, independentLoss } from "../host/simulate/links.js";
import { LOSS } from "./figures.js";

export const SITES = ["mesh", "chain", "late root", "halves"] as const;
export type Site = (typeof SITES)[number];
export const SLEEPING_SITES = ["late boot", "reboot", "halves", "chain", "temperature"] as const;
export type SleepingSite = (typeof SLEEPING_SITES)[number];

const NODES = 8;
const LATE_ROUND = 60;
export const WAKE_SECONDS = 15;
/** By then the others have ended the search that follows a boot, and sleep. */
const LATE_WAKING = 10;

/** 8 nodes at ±500 ppm, with 1 ms of jitter and 20% loss. `place` is their order in a chain. */
function siteOptions(
  random: Random,
  place: number[],
  isChain: boolean,
  rounds: number,
): TimedOptions {
  const links = graphsFrom(
    { nodeCount: NODES, rounds },
    (src, dst) => (!isChain || place[dst] === place[src] + 1) && random() >= LOSS,
  );
  return { rounds, links, driftPpm: 500, jitterMs: 1 };
}

/** `wait` is the rounds until all share one, from the last boot or meeting. */
export async function runSite(
  site: Site,
  seed: number,
  rounds: number,
): Promise<TimedResult & { wait: number }> {
  const random = seededRandom(seed);
  const place = randomOrder(random, NODES);
  const isChain = site === "chain" || site === "late root";
  const options: TimedOptions = { seed, ...siteOptions(random, place, isChain, rounds) };
  if (site === "late root")
    options.boots = place.map((at) => (at ? 1 + 10 * random() : LATE_ROUND + random()));
  if (site === "halves")
    options.partitions = [{ from: 0, to: LATE_ROUND, nodes: place.slice(NODES / 2) }];
  const result = await simulateTimed(await configFrom({ board: "mdbt42q", nodes: NODES }), options);
  const from = site === "halves" ? LATE_ROUND : result.lastBootRound;
  return { ...result, wait: (result.syncedByRound ?? Infinity) - from };
}

/** The same for a network that sleeps. `wait` is in wakings. */
export async function runSleepingSite(
  site: SleepingSite,
  seed: number,
  wakings: number,
): Promise<TimedResult & { wait: number }> {
  const random = seededRandom(seed);
  const config = await configFrom({
    board: "mdbt42q",
    nodes: NODES,
    algorithm: seed % 2 ? "quorum" : "locking",
    diameter: site === "chain" ? NODES - 1 : 2,
    wakeSeconds: WAKE_SECONDS,
    everySeconds: 600,
  });
  const { wakeRounds } = scheduleFor(config);
  const place = randomOrder(random, NODES);
  const rounds = wakings * wakeRounds;
  const options: TimedOptions = { seed, ...siteOptions(random, place, site === "chain", rounds) };
  const late = (LATE_WAKING + random()) * wakeRounds;
  if (site === "late boot") options.boots = place.map((at) => (at ? 1 + 10 * random() : late));
  if (site === "halves")
    options.partitions = [{ from: 0, to: late, nodes: place.slice(NODES / 2) }];
  if (site === "temperature") options.wanderPpm = 7 * WANDER_PPM;
  // Node 0 is most often the reference.
  const rebooted = seed % 4 < 2 ? 0 : place[0];
  if (site === "reboot")
    options.reboots = [{ from: late - 2 * wakeRounds * random(), to: late, nodes: [rebooted] }];
  const from = site === "chain" || site === "temperature" ? 0 : late;
  const result = await simulateTimed(config, { ...options, syncFrom: from });
  const wait = (result.syncedByRound ?? Infinity) - Math.max(from, result.lastBootRound);
  return { ...result, wait: wait / wakeRounds };
}

/**
 * Asks for an instance now and then. It has a new value for those, and for others mostly no opinion.
 * `forgetful` gets the instances that a node entered knowing less than it did before a reboot.
 */
function restlessApplication(
  config: Config,
  random: Random,
  forgetful: Set<number>,
): ApplicationFactory {
  const { roundMs, wakeRounds } = scheduleFor(config);
  const values = randomOrder(random, 256).map((value) => value * 256 ** (config.valueBytes - 1));
  let used = 0;
  const highest = config.nodes.map(() => 0);
  return ({ board: { processor }, node }) => {
    const beforeBoot = highest[node];
    let known = 0;
    const link: Link = {};
    let isAsking = false;
    const gapMs = 2 * config.nodeCount * (10 + wakeRounds) * roundMs;
    const ask = (): void => {
      link.requested = isAsking = true;
      processor.setTimer(ask, random() * gapMs);
    };
    processor.setTimer(ask, random() * gapMs);
    const propose = (instance: number): number | null => {
      if (known < beforeBoot) forgetful.add(instance);
      highest[node] = Math.max(highest[node], instance);
      const hasOpinion = isAsking || random() < 0.3;
      isAsking = false;
      return hasOpinion ? values[used++ % values.length] : null;
    };
    const decided = (_: unknown, instance: number): void => {
      highest[node] = Math.max(highest[node], (known = instance));
    };
    return { link, propose, decided };
  };
}

/** A weak battery: for a third of the time a node has power for up to 20 rounds, again and again. */
function brownOuts(random: Random, node: number, rounds: number): Outage[] {
  const outages: Outage[] = [];
  const first = 1 + (random() * 2 * rounds) / 3;
  for (let from = first; from < first + rounds / 3; from += 1 + 20 * random())
    outages.push({ from, to: from + random(), nodes: [node] });
  return outages;
}

/** Every kind of fault, within the first so many rounds. */
export function mishaps(random: Random, config: Config, rounds: number): TimedOptions {
  const nodeCount = namedSeats(config.nodes).length;
  const anyNode = (): number => randomBelow(random, nodeCount);
  const seconds = (rounds * scheduleFor(config).roundMs) / 1000;
  const outages = (count: number, longest: number, nodes: () => number[]): Outage[] =>
    Array.from({ length: count }, () => {
      const from = 1 + random() * rounds;
      return { from, to: from + random() * longest, nodes: nodes() };
    });
  const anyGroup = (): number[] =>
    randomOrder(random, nodeCount).slice(0, 1 + randomBelow(random, nodeCount - 1));
  return {
    reboots: [
      ...outages(6, LONGEST.rebootRounds, () => [anyNode()]),
      ...brownOuts(random, anyNode(), rounds),
    ],
    partitions: outages(2, LONGEST.partitionRounds, anyGroup),
    replace: [0, 1].map(() => ({ node: anyNode(), seconds: random() * seconds })),
    cutWrites: 0.02,
    bitErrorRate: 1e-4,
    noise: 0.02,
  };
}

export const FAULT_KINDS = ["unanimous", "quorum", "unanimous asleep", "quorum asleep"] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

/**
 * Every fault at once, with the network's size and radio drawn from the seed. `forgotten` counts the
 * replaced values that came back in the one way that docs/quorum.md allows: through a reboot.
 */
export async function runFaults(
  seed: number,
  kind: FaultKind = "unanimous",
): Promise<TimedResult & { forgotten: number }> {
  const random = seededRandom(seed);
  const [isQuorum, isAsleep] = [kind.startsWith("quorum"), kind.endsWith("asleep")];
  const [nodeCount, rounds] = [3 + randomBelow(random, 6), isAsleep ? 600 : 300];
  const awake = await configFrom({
    board: "mdbt42q",
    radio: seed % 4 ? "nrf24" : "ble",
    nodes: nodeCount,
    valueBytes: seed % 2 ? 1 : 4,
    ...(isQuorum
      ? { algorithm: "quorum", everySeconds: 0 }
      : { decide: "unanimous", instanceRounds: isAsleep ? 32 : 16 }),
    leaseSeconds: 5,
  });
  const wakeSeconds = isAsleep ? (16 * scheduleFor(awake).roundMs) / 1000 : undefined;
  const links = independentLoss(random, { nodeCount, rounds }, 0.3 * random());
  const config = { ...awake, wakeSeconds };
  const options = { seed, rounds, links, ...mishaps(random, config, rounds) };
  if (!isQuorum) return { ...(await simulateTimed(config, options)), forgotten: 0 };
  const forgetful = new Set<number>();
  const run = await simulateWith(config, options, (...given) =>
    restlessApplication(...given, forgetful),
  );
  return { ...run, forgotten: revivals(run).filter((instance) => forgetful.has(instance)).length };
}

/** The instances that decided a value again after it had been replaced, where all proposals differ. */
function revivals({ instanceRecords }: TimedResult): number[] {
  const won = instanceRecords
    .flatMap(({ instance, decisions }) =>
      decisions
        .filter((one) => one !== null)
        .slice(0, 1)
        .map(({ value }) => ({ instance, value })),
    )
    .sort((a, b) => a.instance - b.instance);
  const values = won.map(({ value }) => value);
  return won
    .filter(({ value }, at) => values.indexOf(value) < at && values[at - 1] !== value)
    .map(({ instance }) => instance);
}
