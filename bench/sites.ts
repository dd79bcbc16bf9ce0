/** Hard sites for the timed simulator. The tests run a few seeds of each, and the benchmark many. */
import { configFrom } from "../host/project/config.js";
import {
  simulateTimed,
  type TimedOptions,
  type TimedResult,
} from "../host/harness/timed/simulate.js";
import { randomBelow, randomOrder, seededRandom } from "../host/model/random.js";
import { graphsFrom, independentLoss } from "../host/simulate/links.js";

export const SITES = ["mesh", "chain", "late root", "halves"] as const;
export type Site = (typeof SITES)[number];

const NODES = 8;
const LOSS = 0.2;
const LATE_ROUND = 60;

/** 8 nodes at ±500 ppm, with 1 ms of jitter and 20% loss. `wait` counts from the last boot or meeting. */
export async function runSite(
  site: Site,
  seed: number,
  rounds: number,
): Promise<TimedResult & { wait: number }> {
  const random = seededRandom(seed);
  const place = randomOrder(random, NODES);
  const isChain = site === "chain" || site === "late root";
  const links = graphsFrom(
    { nodeCount: NODES, rounds },
    (src, dst) => (!isChain || place[dst] === place[src] + 1) && random() >= LOSS,
  );
  const options: TimedOptions = { seed, rounds, links, driftPpm: 500, jitterMs: 1 };
  if (site === "late root")
    options.boots = place.map((at) => (at ? 1 + 10 * random() : LATE_ROUND + random()));
  if (site === "halves")
    options.partitions = [{ from: 0, to: LATE_ROUND, nodes: place.slice(NODES / 2) }];
  const result = await simulateTimed(await configFrom({ board: "mdbt42q", nodes: NODES }), options);
  const from = site === "halves" ? LATE_ROUND : result.lastBootRound;
  return { ...result, wait: (result.syncedByRound ?? Infinity) - from };
}

/** `unanimous` under every fault at once, with the network's size and radio drawn from the seed. */
export async function runFaults(seed: number): Promise<TimedResult> {
  const random = seededRandom(seed);
  const [nodeCount, rounds] = [3 + randomBelow(random, 6), 300];
  const config = await configFrom({
    board: "mdbt42q",
    radio: seed % 4 ? "nrf24" : "ble",
    nodes: nodeCount,
    valueBytes: seed % 2 ? 1 : 4,
    decide: "unanimous",
    instanceRounds: 16,
    leaseSeconds: 5,
  });
  const links = independentLoss(random, { nodeCount, rounds }, 0.3 * random());
  const faults = { reboots: 6, partitions: 2, bitErrorRate: 1e-4, noise: 0.02 };
  return simulateTimed(config, { seed, rounds, links, ...faults });
}
