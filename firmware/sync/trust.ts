/** Which frames a node may take the time from. This is for a network with no key. */
import type { Pace } from "./pace.js";
import type { Timebase } from "./timebase.js";

/** What differs between a network with a key and one without. */
export interface Trust {
  /** How much longer than a new board the node listens after its boot. */
  waitRounds: number;
  /** Whether the frame is certainly an old one, which deserves no attention at all. */
  isRecording(round: number, startMs: number): boolean;
  /**
   * Whether it is too soon to go over to this frame's sender, which has fitted one clock for `streak`
   * rounds. `reachedRound` is how far this node has itself got in the sender's numbering.
   */
  isTooSoon(round: number, reachedRound: number, streak: number): boolean;
  /** Whether the frame's numbering wins whatever its rank. */
  winsOutright(round: number, startMs: number): boolean;
  /** Whether the node may give way to the frame's numbering, if its sender turns out to be deaf. */
  mayYieldTo(round: number, startMs: number): boolean;
  /** Whether the frame may be of a numbering that this node left before its boot. */
  mayPredateBoot(round: number): boolean;
  /** Whether a frame of the node's own reference may raise its rank. */
  mayRaiseRank(round: number): boolean;
}

export interface TrustParts {
  time: Timebase;
  pace: Pace;
  /** Above every round that the node used before this boot; 0 on a new board. */
  markAtBoot: number;
}

const enum Streak {
  /** Rule 5. A numbering only rises, unless flash is wiped. To go back in one would repeat its instances. */
  ToGoBack = 4,
}

export function createOpenTrust({ pace, markAtBoot }: TrustParts): Trust {
  return {
    waitRounds: markAtBoot ? pace.rebootRounds : 0,
    isRecording: () => false,
    isTooSoon: (round, reachedRound, streak) =>
      round + 1 < reachedRound && streak < Streak.ToGoBack,
    winsOutright: () => false,
    mayYieldTo: () => true,
    mayPredateBoot: (round) => round < markAtBoot,
    mayRaiseRank: () => true,
  };
}
