/** Sleeping networks on the sites that users have: several hops, deaf nodes, and boards that are switched on one by one. */
import type { TimedResult } from "../host/harness/timed/simulate.js";
import { randomBelow, randomOrder, seededRandom } from "../host/model/random.js";
import { scheduleFor } from "../host/project/schedule.js";
import { networkOf, runLossy, runPresses, type Fields, type InRange } from "./field-runs.js";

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

/** The alarm, with a press every ten minutes. */
export async function runHardSite(
  { nodes, diameter = 2, columns, deaf }: HardSite,
  seed: number,
  hours: number,
  fields: Partial<Fields> = {},
): Promise<TimedResult & { waits: number[] }> {
  const config = await networkOf({ nodes, diameter, ...SLEEPING, ...fields }, "alarm");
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
    "alarm",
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
