/** Rounds to a decision on measured traces, by algorithm and decision rule. */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { historyWindow, type DecideRule } from "../firmware/consensus/consensus.js";
import { startInstance } from "../host/harness/replay/instance.js";
import { createLockstep } from "../host/harness/replay/lockstep.js";
import { FACTORIES } from "../host/harness/replay/settings.js";
import { check } from "../host/model/check.js";
import { sliceRounds, type Graphs } from "../host/model/graphs.js";
import { randomOrder, seededRandom } from "../host/model/random.js";
import { packageFile } from "../host/package.js";
import type { Algorithm } from "../host/project/limits.js";
import { readTrace } from "../host/trace/read.js";
import { type Row } from "./figures.js";
import { upperMedian } from "../host/model/percentile.js";

export const TRACES = resolve(packageFile("."), process.env.ROOTLOCK_TRACES ?? "../shared/traces");
const TARGETS = { "iotlab-5a": 8, "basement-10": 25 };
const QUORUM_TARGETS = {
  "iotlab-5a": null,
  "basement-10": null,
  "rutgers-29-quiet": 4,
  "rutgers-29-noisy": null,
};
export const SKIPPED = "skipped: set ROOTLOCK_TRACES";

/** From each of the first `starts` rounds, with distinct inputs. Infinity if the graphs ran out. */
export function roundsToDecide(
  graphs: Graphs,
  diameter: number,
  decide: DecideRule,
  starts: number,
  algorithm: Algorithm = "locking",
): number[] {
  const { nodeCount } = graphs;
  const random = seededRandom(1);
  const network = createLockstep(FACTORIES[algorithm], {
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

function pathOf(name: string): string | undefined {
  return [".csv", ".csv.gz"].map((end) => resolve(TRACES, "rounds", name + end)).find(existsSync);
}

async function quorumRow(name: string, most: number | null): Promise<Row> {
  const what = `rounds to decide, ${name}, quorum`;
  const target = most === null ? undefined : `${most} at the median`;
  const path = pathOf(name);
  if (!path) return { what, measured: SKIPPED, target };
  const { graphs } = await readTrace(path);
  const rounds = roundsToDecide(graphs, 1, "early", graphs.rounds >> 1, "quorum");
  const median = upperMedian(rounds);
  const measured = `${median} at the median, ${Math.max(...rounds)} at most`;
  return { what, measured, target, met: most === null ? undefined : median <= most };
}

export async function* decidingRows(): AsyncGenerator<Row> {
  for (const [name, most] of Object.entries(QUORUM_TARGETS)) yield await quorumRow(name, most);
  for (const [name, times] of Object.entries(TARGETS)) {
    const path = pathOf(name);
    const target = `${times} times fewer`;
    if (!path) {
      yield { what: `rounds to decide, ${name}`, measured: SKIPPED, target };
      continue;
    }
    const trace = await readTrace(path);
    const { graphs } = trace;
    // The smallest D that holds is what replay takes by default.
    for (const diameter of [check(trace).minDiameter, 2]) {
      const starts = graphs.rounds - 2 * historyWindow(graphs.nodeCount, diameter);
      const [early, window] = (["early", "window"] as const).map((decide) =>
        upperMedian(roundsToDecide(graphs, diameter, decide, starts)),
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
