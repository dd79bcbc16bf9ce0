/** Sleeping networks on the sites that users have: several hops, deaf nodes, and boards that are switched on one by one. */
import type { TimedResult } from "../host/harness/timed/simulate.js";
import { randomBelow, randomOrder, seededRandom } from "../host/model/random.js";
import { scheduleFor } from "../host/project/schedule.js";
import { mean, whole, type Row } from "./figures.js";
import { networkOf, runLossy, runPresses, seeds, type Fields, type InRange } from "./field-runs.js";

export interface HardSite {
  nodes: number;
  diameter?: number;
  /** The nodes stand in rows of so many, in a random order, and each hears only the next ones. */
  columns?: number;
  deaf?: number;
}

const SLEEPING = { wakeSeconds: 15, advertising: false };
const PRESS_SECONDS = 600;

export function gridOf(seed: number, nodeCount: number, columns: number): InRange {
  const place = randomOrder(seededRandom(seed, 2), nodeCount);
  const [row, column] = [
    place.map((at) => Math.floor(at / columns)),
    place.map((at) => at % columns),
  ];
  return (a, b) => Math.abs(row[a] - row[b]) + Math.abs(column[a] - column[b]) === 1;
}

/** The alarm under plain `quorum`, with a press every ten minutes. */
export async function runHardSite(
  { nodes, diameter = 2, columns, deaf }: HardSite,
  seed: number,
  hours: number,
  fields: Partial<Fields> = {},
): Promise<TimedResult & { waits: number[] }> {
  const config = await networkOf({ nodes, diameter, ...SLEEPING, ...fields }, "request");
  const count = (3600 * hours) / PRESS_SECONDS - 1;
  const inRange = columns ? gridOf(seed, nodes, columns) : undefined;
  return runPresses(config, seed, { count, everySeconds: PRESS_SECONDS, deaf, inRange });
}

/**
 * A line of 5 that meets every minute is switched on in a random order, 2 to 6 minutes apart, and a
 * button is pressed as long again after the last. Returns the wakings until all nodes were told.
 */
export async function runSwitchingOn(seed: number, fields: Partial<Fields> = {}): Promise<number> {
  const [nodes, wakeSeconds] = [5, 60];
  const config = await networkOf(
    { ...SLEEPING, nodes, diameter: 4, wakeSeconds, ...fields },
    "request",
  );
  const random = seededRandom(seed, 1);
  let seconds = 0;
  const later = (): number => (seconds += 120 + 240 * random());
  const boots: number[] = [];
  for (const node of randomOrder(random, nodes))
    boots[node] = 1 + (1000 * later()) / scheduleFor(config).roundMs;
  const press = [{ node: config.nodes[randomBelow(random, nodes)], seconds: later() }];
  const options = { boots, press, seconds: seconds + 8 * wakeSeconds };
  const { prints } = await runLossy(config, seed, options, gridOf(seed, nodes, nodes));
  const told = prints.filter((print) => print.seconds > seconds);
  return told.length < nodes ? Infinity : (told[nodes - 1].seconds - seconds) / wakeSeconds;
}

const RUNS = { seeds: 3, hours: 12, switchingOn: 100 };
const KEY = { keyFile: "rootlock.key" };
/** Each with the days that it should last, and the wait that this share of presses should keep to. */
const SITES: [name: string, HardSite, leastDays: number, [share: number, seconds: number]][] = [
  ["5 in range", { nodes: 5 }, 365, [0.5, 10]],
  ["a line of 10", { nodes: 10, diameter: 9, columns: 10 }, 150, [0.95, 30]],
  ["a 4×4 grid", { nodes: 16, diameter: 6, columns: 4 }, 100, [0.95, 25]],
  ["3 in range, one deaf", { nodes: 3, deaf: 1 }, 0, [0.95, 30]],
];

type Runs = (TimedResult & { waits: number[] })[];

/** The mean over the runs of the node that is flat first, among the deaf or among the others. */
function lifeOf(runs: Runs, ofDeaf = false): { days: number; words: string } {
  const worst = runs.map(({ nodeRecords, deafened }) =>
    nodeRecords
      .filter((_, node) => deafened.includes(node) === ofDeaf)
      .reduce((a, b) => (Number(b.meanMa) > Number(a.meanMa) ? b : a)),
  );
  const days = mean(worst.map(({ batteryDays }) => Number(batteryDays)));
  const microAmps = (part: "receiving" | "processor"): string =>
    whole(1000 * mean(worst.map(({ partsMa }) => Number(partsMa?.[part]))));
  const parts = `${microAmps("receiving")} µA receiving, ${microAmps("processor")} computing`;
  return { days, words: `${whole(days)} days (${parts})` };
}

function waitOf(runs: Runs, share: number): number {
  const waits = runs.flatMap((run) => run.waits).sort((a, b) => a - b);
  return waits[Math.floor(share * waits.length)];
}

async function* rowsFor(suffix: string, fields: Partial<Fields>): AsyncGenerator<Row> {
  const runsOf = (site: HardSite): Promise<Runs> =>
    seeds(RUNS.seeds, (seed) => runHardSite(site, seed, RUNS.hours, fields));
  const lives = [];
  for (const [name, site, leastDays, [share, seconds]] of SITES) {
    const runs = await runsOf(site);
    const { days, words } = lifeOf(runs);
    lives.push(days);
    yield {
      what: name + suffix,
      measured: `${words}; wait ${waitOf(runs, 0.5).toFixed(1)} s at the median, ${waitOf(runs, 0.95).toFixed(1)} s for 95%`,
      target: `${leastDays ? `${leastDays} days, ` : ""}${seconds} s for ${100 * share}%`,
      met: days >= leastDays && waitOf(runs, share) <= seconds,
    };
  }
  const runs = await runsOf({ nodes: 5, deaf: 2 });
  const [others, deaf] = [lifeOf(runs), lifeOf(runs, true)];
  yield {
    what: `5 in range, two deaf${suffix}`,
    measured: `the others ${others.words}, ${whole(100 * (1 - others.days / lives[0]))}% less; the deaf ${deaf.words}`,
    target: "25% less at most, 100 days",
    met: others.days >= 0.75 * lives[0] && deaf.days >= 100,
  };
  const waits = await seeds(RUNS.switchingOn, (seed) => runSwitchingOn(seed, fields));
  const inTime = waits.filter((wakings) => wakings <= 4).length;
  yield {
    what: `a line of 5, switched on one by one${suffix}`,
    measured: `the first press is answered within 4 wakings in ${inTime} of ${waits.length}`,
    target: "95",
    met: inTime >= 95,
  };
}

export async function* hardSiteRows(): AsyncGenerator<Row> {
  yield* rowsFor("", {});
  yield* rowsFor(", with a key", KEY);
}
