/** The long runs of the timed simulator. */
import type { TimedResult } from "../host/harness/timed/simulate.js";
import { sum, whole, type Row } from "./figures.js";
import { upperMedian } from "../host/model/percentile.js";
import { runFaults, runSite, SITES } from "./sites.js";

const SEEDS = 50;
const FAULT_RUNS = 1000;

export async function* syncRows(): AsyncGenerator<Row> {
  for (const site of SITES) {
    const [waits, errors]: number[][] = [[], []];
    let [collisions, outOfStep] = [0, 0];
    for (let seed = 1; seed <= SEEDS; seed++) {
      const run = await runSite(site, seed, 10_150);
      waits.push(run.wait);
      errors.push(run.maxSyncErrorMs ?? Infinity);
      collisions += run.slotCollisions;
      outOfStep += run.roundsOutOfStep;
    }
    const slow = waits.filter((wait) => wait > 30).length;
    yield {
      what: `sync: ${site}`,
      measured:
        `median ${upperMedian(waits)} rounds, most ${Math.max(...waits)}, ${slow} of ${SEEDS} over 30; ` +
        `${collisions} collisions, ${outOfStep} rounds out of step, error to ${Math.max(...errors).toFixed(1)} ms`,
      target: "30 rounds, no collision",
      met: slow + collisions + outOfStep === 0,
    };
  }
}

export async function* faultRows(): AsyncGenerator<Row> {
  const runs: TimedResult[] = [];
  for (let seed = 1; seed <= FAULT_RUNS; seed++) runs.push(await runFaults(seed));
  const [disagreements, invalid, repeated, decided, instances] = (
    ["disagreements", "invalidDecisions", "repeatedParts", "decidedInstances", "instances"] as const
  ).map((name) => sum(runs.map((run) => run[name])));
  const dropped = sum(
    runs.map(({ counters }) => sum(Object.values(counters)) - counters.missedSlots),
  );
  yield {
    what: `${whole(FAULT_RUNS)} runs with every fault`,
    measured: `${disagreements} disagreements, ${invalid} values not proposed, ${repeated} instances begun twice`,
    target: "none",
    met: disagreements + invalid + repeated === 0,
  };
  yield {
    what: "  in all",
    measured: `${whole(decided)} of ${whole(instances)} instances known to all, ${whole(dropped)} frames dropped`,
  };
}
