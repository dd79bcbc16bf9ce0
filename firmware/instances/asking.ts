/** Rule 4 of `quorum` on demand: when the application's requests, and the clock, call for an instance. */
import type { InstanceParts } from "../app/caller.js";
import { Value } from "../consensus/consensus.js";

const enum BackOff {
  MostMs = 600000,
}

export interface Asking {
  /** Call it as each round begins. */
  wantsInstance(round: number): boolean;
  /** The node is about to enter an instance, which stands for all that has been asked so far. */
  take(): void;
  /** It has entered with this input. */
  entered(input: number): void;
  /** Wraps the call that tells a decision. `wasIn` says that the node was in that instance. */
  tell(value: number, wasIn: boolean, callApplication: () => void): void;
}

export function createAsking(parts: InstanceParts): Asking {
  const { settings, link } = parts;
  let round = 0;
  /** By the clock, or because a back-off has ended. */
  let isDue = false;
  let input: number = Value.None;
  /** Whether it has been told a decision since the boot, and whether it took a request before that. */
  let isInformed = false;
  let hasAskedBlind = false;
  /** Whether the application lost in `lostRound`, asked again as it was told, and is kept waiting. */
  let isBackingOff = false;
  let lostRound = 0;
  let backOffRounds = 0;

  return {
    wantsInstance(newRound) {
      round = newRound;
      if (settings.instanceRounds && !(round % settings.instanceRounds)) isDue = true;
      // The clock can jump back.
      if (isBackingOff && Math.abs(round - lostRound) >= backOffRounds) isDue = true;
      return isDue || !!link.requested;
    },
    take() {
      if (link.requested && !isInformed) hasAskedBlind = true;
      link.requested = isDue = isBackingOff = false;
    },
    entered(newInput) {
      input = newInput;
    },
    tell(value, wasIn, callApplication) {
      const hasLost = value !== input;
      // The first decision after a boot may be an old one. Had it seen the input, it would be no lower.
      const isUnanswered = hasAskedBlind && hasLost && (!wasIn || value < input);
      const wasWaiting = link.requested || isUnanswered;
      isInformed = true;
      link.requested = hasAskedBlind = false;
      callApplication();
      isBackingOff = hasLost && link.requested;
      lostRound = round;
      const mostRounds = Math.ceil(BackOff.MostMs / settings.roundMs);
      backOffRounds = isBackingOff ? Math.min(2 * backOffRounds + 1, mostRounds) : 0;
      link.requested = wasWaiting || (link.requested && !isBackingOff);
    },
  };
}
