/** Which rounds a node is awake for, and when it looks for others. This is for one that never sleeps. */
import { lowBits } from "../consensus/packing.js";
import type { NodeSettings } from "../settings.js";
import { Neighbour } from "../sync/timebase.js";
import type { Timebase } from "../sync/timebase.js";

/** What differs in the timetable between a network that sleeps and one that does not. */
export interface Rhythm {
  /** When the radio goes on, for the round that is about to begin. */
  listenAtMs(): number;
  /** Whether the node is sure enough of the time to send in it. */
  maySend(): boolean;
  /** A round has ended, in which these nodes were heard. */
  noteHeard(heard: number): void;
  /** Whether there is a reason to listen through the pause after that round. */
  wantsScan(heard: number): boolean;
  /** How many rounds on is the next that the node is awake for. */
  roundsToNext(heard: number): number;
  /** The node has moved on by that many rounds. Begins the new one in good time. */
  beginAfter(rounds: number): void;
  /** Begins it at once, since the timetable has been upset. */
  beginNow(): void;
  /** The board's clock has been set. */
  shift(byMs: number): void;
}

const enum Every {
  /**
   * While a node is missing, listen through one pause in so many: it may be out of step. It does not
   * divide five, so that both orders of the slots get their turn.
   */
  Scan = 3,
}

export function createAwakeRhythm(
  settings: NodeSettings,
  time: Timebase,
  beginRound: () => void,
): Rhythm {
  let heardLately = 0;

  function lookForMissing(): void {
    if (heardLately !== lowBits(settings.nodeCount) && !time.scanRounds) time.scanRounds = 1;
    heardLately = 0;
  }

  /** It may have moved to where its frames fall in our pause. */
  function hasParentGoneQuiet(heard: number): boolean {
    return time.awaited !== Neighbour.None && !(heard & (heard - 1));
  }

  return {
    listenAtMs: () => time.startMs,
    maySend: () => true,
    noteHeard(heard) {
      heardLately |= heard;
      if (time.round % Every.Scan === 0) lookForMissing();
    },
    wantsScan: hasParentGoneQuiet,
    roundsToNext: () => 1,
    beginAfter: () => beginRound(),
    beginNow: beginRound,
    shift() {},
  };
}
