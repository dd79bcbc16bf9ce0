/** Under `quorum` in a network that sleeps: how long a node's message is a reason to stay awake. */
import type { InstanceParts } from "../app/caller.js";

const enum Rounds {
  /** An open instance that has stood still for so long has no majority now. */
  Stuck = 8,
}

export interface Vigil {
  /** Call it once after each round. */
  isBusy(round: number, isOpen: boolean): boolean;
  /** A neighbour lacks the news. It may be deaf, so that alone never wakes a node. */
  prolong(): void;
}

export function createVigil(parts: InstanceParts, outbox: Uint8Array): Vigil {
  const { settings, crc32 } = parts;
  let busyRounds = 0;
  let lastSum = 0;
  return {
    isBusy(round, isOpen) {
      const sum = crc32(outbox);
      if (sum !== lastSum) busyRounds = isOpen ? Rounds.Stuck : settings.meetRounds;
      else if (busyRounds) busyRounds--;
      lastSum = sum;
      return busyRounds > 0 && round % settings.wakeRounds < settings.awakeRounds;
    },
    prolong() {
      if (busyRounds) busyRounds = Math.max(busyRounds, settings.meetRounds);
    },
  };
}
