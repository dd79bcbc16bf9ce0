/** Under `quorum` in a network that sleeps: how long a node's message is a reason to stay awake. */
import type { InstanceParts } from "../app/caller.js";
import { createBudget } from "../sleep/budget.js";

const enum Rounds {
  /** An open instance that has stood still for so long, and for a meeting more, has no majority now. */
  Stuck = 6,
  /** The most for which a node repeats a decision that no neighbour is known to lack. */
  PassOn = 4,
  /** At each meeting, an instance that is still open calls the neighbours again. */
  CallAgain = 1,
}

export const enum Undecided {
  Fault = "an instance has kept this node awake too long: is a majority in reach?",
}

export interface Vigil {
  /** Call it once after each round. */
  isBusy(round: number, isOpen: boolean): boolean;
  /** A neighbour lacks the news. It may be deaf, so that alone never wakes a node. */
  prolong(): void;
}

export function createVigil(parts: InstanceParts, outbox: Uint8Array): Vigil {
  const { settings, crc32 } = parts;
  const passOnRounds = Math.min(settings.meetRounds, Rounds.PassOn);
  /** For the time from one decision to the next. */
  const budgetRounds = 4 * settings.awakeRounds;
  const budget = createBudget(budgetRounds, () => parts.fault(Undecided.Fault));
  let busyRounds = 0;
  let lastSum = 0;
  return {
    isBusy(round, isOpen) {
      const sum = crc32(outbox);
      const place = round % settings.wakeRounds;
      if (sum !== lastSum) {
        busyRounds = isOpen ? Rounds.Stuck + settings.meetRounds : passOnRounds;
        if (!isOpen) budget.earn(budgetRounds);
      } else if (busyRounds) busyRounds--;
      lastSum = sum;
      if (isOpen && place === 0) busyRounds = busyRounds || Rounds.CallAgain;
      return busyRounds > 0 && place < settings.awakeRounds && budget.spend();
    },
    prolong() {
      if (busyRounds) busyRounds = Math.max(busyRounds, passOnRounds);
    },
  };
}
