import type { Consensus } from "./consensus.js";
import { Value } from "./consensus.js";

/** What a survey bundles in place of an algorithm. It is never started, so beacons are all it sends. */
export function createNone(): Consensus {
  const message = new Uint8Array(1);
  const announced = (): number => Value.None;
  return { inbox: message as Uint8Array, outbox: message as Uint8Array, announced } as Consensus;
}
