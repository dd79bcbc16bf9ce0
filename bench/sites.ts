/** Hard sites for the timed simulator. The tests run a few seeds of each, and the benchmark many. */
import {
  simulateTimed,
  type TimedOptions,
  type TimedResult,
} from "../host/harness/timed/simulate.js";
import { randomOrder, seededRandom, type Random } from "../host/model/random.js";
import { configFrom } from "../host/project/config.js";
import { scheduleFor } from "../host/project/schedule.js";
import { WANDER_PPM } from "../host/project/timing.js";
import { graphsFrom } from "../host/simulate/links.js";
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
  channels?: number[],
): Promise<TimedResult & { wait: number }> {
  const random = seededRandom(seed);
  const place = randomOrder(random, NODES);
  const isChain = site === "chain" || site === "late root";
  const options: TimedOptions = { seed, ...siteOptions(random, place, isChain, rounds) };
  if (site === "late root")
    options.boots = place.map((at) => (at ? 1 + 10 * random() : LATE_ROUND + random()));
  if (site === "halves")
    options.partitions = [{ from: 0, to: LATE_ROUND, nodes: place.slice(NODES / 2) }];
  const result = await simulateTimed(
    await configFrom({ board: "mdbt42q", nodes: NODES, channels }),
    options,
  );
  const from = site === "halves" ? LATE_ROUND : result.lastBootRound;
  return { ...result, wait: (result.syncedByRound ?? Infinity) - from };
}

/** The same for a network that sleeps. `wait` is in wakings. */
export async function runSleepingSite(
  site: SleepingSite,
  seed: number,
  wakings: number,
  channels?: number[],
): Promise<TimedResult & { wait: number }> {
  const random = seededRandom(seed);
  const config = await configFrom({
    board: "mdbt42q",
    nodes: NODES,
    algorithm: seed % 2 ? "quorum" : "locking",
    diameter: site === "chain" ? NODES - 1 : 2,
    wakeSeconds: WAKE_SECONDS,
    everySeconds: 600,
    channels,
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
