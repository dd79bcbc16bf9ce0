/** Rounds to a decision on measured traces, by decision rule. */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { historyWindow, type DecideRule } from "../firmware/consensus/consensus.js";
import { createLocking } from "../firmware/consensus/locking.js";
import { startInstance } from "../host/harness/replay/instance.js";
import { createLockstep } from "../host/harness/replay/lockstep.js";
import { check } from "../host/model/check.js";
import { sliceRounds, type Graphs } from "../host/model/graphs.js";
import { randomOrder, seededRandom } from "../host/model/random.js";
import { packageFile } from "../host/package.js";
import { readTrace } from "../host/trace/read.js";
import { type Row } from "./figures.js";
import { upperMedian } from "../host/model/percentile.js";

const TRACES = resolve(packageFile("."), process.env.ROOTLOCK_TRACES ?? "../shared/traces");
const TARGETS = { "iotlab-5a": 8, "basement-10": 25 };

/** From each of the first `starts` rounds, with distinct inputs. Infinity if the graphs ran out. */
export function roundsToDecide(
  graphs: Graphs,
  diameter: number,
  decide: DecideRule,
  starts: number,
): number[] {
  const { nodeCount } = graphs;
  const random = seededRandom(1);
  const network = createLockstep(createLocking, {
    nodeCount,
    bound: nodeCount,
    diameter,
    valueBytes: 1,
    decide,
  });
  return Array.from({ length: starts }, (_, start) => {
    const instance = startInstance(network, randomOrder(random, nodeCount));
    const decided = instance.play(sliceRounds(graphs, start, graphs.rounds).heard);
    return decided ? instance.outcome().roundsPlayed : Infinity;
  });
}

export async function* decidingRows(): AsyncGenerator<Row> {
  for (const [name, times] of Object.entries(TARGETS)) {
    const path = [".csv", ".csv.gz"]
      .map((end) => resolve(TRACES, "rounds", name + end))
      .find(existsSync);
    const target = `${times} times fewer`;
    if (!path) {
      yield { what: `rounds to decide, ${name}`, measured: "skipped: set ROOTLOCK_TRACES", target };
      continue;
    }
    const trace = await readTrace(path);
    const { graphs } = trace;
    // The smallest D that holds is what replay takes by default.
    for (const diameter of [check(trace).minDiameter, 2]) {
      const starts = graphs.rounds - 2 * historyWindow(graphs.nodeCount, diameter);
      const [early, window] = (["early", "window"] as const).map((rule) =>
        upperMedian(roundsToDecide(graphs, diameter, rule, starts)),
      );
      yield {
        what: `rounds to decide, ${name}, D = ${diameter}`,
        measured: `${early} against ${window}: ${(window / early).toFixed(1)} times fewer`,
        target,
        met: window / early >= times,
      };
    }
  }
}
