/** What has gone wrong at a node since its last report. */
import { Twin } from "../tdma/dropped.js";
import { Trouble } from "./layout.js";

export interface Troubles {
  noteFault(message: string): void;
  /** Gives them as `Trouble` bits, and forgets them. `missedSlots` counts from the boot. */
  take(missedSlots: number): number;
}

export function createTroubles(): Troubles {
  let faults = 0;
  let missedBefore = 0;
  return {
    noteFault(message) {
      faults |= message === Twin.Fault ? Trouble.Twin : Trouble.Fault;
    },
    take(missedSlots) {
      const troubles = faults | (missedSlots > missedBefore ? Trouble.MissedSlots : 0);
      faults = 0;
      missedBefore = missedSlots;
      return troubles;
    },
  };
}
