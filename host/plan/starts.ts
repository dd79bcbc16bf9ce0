/** Where in a trace instances begin, with which inputs, and what playing them costs. */
import type { Lockstep } from "../harness/replay/lockstep.js";
import { goldenShare, randomBelow, seededRandom } from "../model/random.js";

/** A call of `receive` costs about as much as merging this many bytes. */
const CALL_BYTES = 200;

/** Roughly the bytes merged in a round: a measure of effort that is the same on every machine. */
export function workOfRound({ nodes }: Lockstep): number {
  return nodes.length ** 2 * (CALL_BYTES + nodes[0].outbox.length);
}

/** Evenly spaced, in the golden ratio's order, so that any first few span the whole trace too. */
export function spreadStarts(possible: number, wanted: number): number[] {
  const amount = Math.min(possible, wanted);
  return [...Array(amount).keys()]
    .sort((a, b) => goldenShare(a) - goldenShare(b))
    .map((index) => Math.floor((index * possible) / amount));
}

/** Not `randomOrder`, which makes another order of the same draws: a seed's plan must not change. */
export function shuffled(length: number, seed: number, stream: number): number[] {
  const random = seededRandom(seed, stream);
  const values: number[] = [];
  for (let value = 0; value < length; value++)
    values.splice(randomBelow(random, value + 1), 0, value);
  return values;
}
