/** The long runs of the timed simulator. */
import type { TimedResult } from "../host/harness/timed/simulate.js";
import { upperMedian } from "../host/model/percentile.js";
import { HOP_CHANNELS } from "../host/project/tuning.js";
import { seeds } from "./field-runs.js";
import { sum, type Row } from "./figures.js";
import { runSite, runSleepingSite, SITES, SLEEPING_SITES } from "./sites.js";

/** Many seeds for the wait, of which the first few go on for long. */
const AWAKE = { seeds: 100, rounds: 200, longSeeds: 10, longRounds: 10_150, mostWait: 30 };
const ASLEEP = { seeds: 50, wakings: 200 };

interface Sync extends Record<"median" | "most" | "collisions" | "outOfStep", number> {
  /** How many runs waited for longer. */
  over(limit: number): number;
  after: string;
}

function syncOf(runs: (TimedResult & { wait: number })[]): Sync {
  const waits = runs.map((run) => run.wait);
  const collisions = sum(runs.map((run) => run.slotCollisions));
  const outOfStep = sum(runs.map((run) => run.roundsOutOfStep));
  const errorMs = Math.max(...runs.map((run) => run.maxSyncErrorMs ?? Infinity));
  return {
    median: upperMedian(waits),
    most: Math.max(...waits),
    over: (limit) => waits.filter((wait) => wait > limit).length,
    collisions,
    outOfStep,
    after: `${collisions} collisions, ${outOfStep} rounds out of step, error to ${errorMs.toFixed(1)} ms`,
  };
}

export async function* syncRows(): AsyncGenerator<Row> {
  for (const channels of [undefined, HOP_CHANNELS]) {
    yield* awakeRows(channels);
    yield* sleepingRows(channels);
  }
}

const hopping = (channels?: number[]): string => (channels ? ", hopping" : "");

export async function* awakeRows(channels?: number[]): AsyncGenerator<Row> {
  for (const site of SITES) {
    const { median, most, over, collisions, outOfStep, after } = syncOf(
      await seeds(AWAKE.seeds, (seed) =>
        runSite(site, seed, seed > AWAKE.longSeeds ? AWAKE.rounds : AWAKE.longRounds, channels),
      ),
    );
    yield {
      what: `sync: ${site}${hopping(channels)}`,
      measured: `median ${median} rounds, most ${most}; ${after}`,
      target: `${AWAKE.mostWait} rounds, no collision`,
      met: over(AWAKE.mostWait) + collisions + outOfStep === 0,
    };
  }
}

export async function* sleepingRows(channels?: number[]): AsyncGenerator<Row> {
  for (const site of SLEEPING_SITES) {
    const { median, most, over, collisions, outOfStep, after } = syncOf(
      await seeds(ASLEEP.seeds, (seed) => runSleepingSite(site, seed, ASLEEP.wakings, channels)),
    );
    // Groups that sleep at different times meet only when one of them searches.
    const limit = site === "halves" ? 34 : 4;
    yield {
      what: `sync asleep: ${site}${hopping(channels)}`,
      measured: `median ${median.toFixed(1)} wakings, most ${most.toFixed(1)}; ${after}`,
      target: `${limit} wakings, no collision, out of step in 1 waking of 100`,
      met: over(limit) + collisions === 0 && outOfStep <= (ASLEEP.seeds * ASLEEP.wakings) / 100,
    };
  }
}
