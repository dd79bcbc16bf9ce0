/** Where a node stands in time: whose rounds it counts, which round it is in, and when that began. */
import { Field, Frame, Mask } from "../tdma/frame.js";

export const enum Reference {
  /** The node has just booted, and listens before it sends. */
  None = -1,
}

export const enum Neighbour {
  None = -1,
}

export interface Timebase {
  round: number;
  /** The board's time at which the round began. */
  startMs: number;
  /** How much longer than `roundMs` the reference's round is by this board's clock. */
  skewMs: number;
  reference: number;
  /** Frames carry its low bits, so ranks wrap round. */
  rank: number;
  /** Rounds since the reference sent the news that this node goes by. Sleep does not count. */
  age: number;
  /** The neighbour that this node last took the time from. */
  parent: number;
  /** The parent, until the node has taken the time from a neighbour in this round. */
  awaited: number;
  /** For how many more pauses the radio should stay on. */
  scanRounds: number;
  /** The neighbours that have stayed out of step for so long that they must be deaf. */
  stubborn: number;
}

export function hasClock(time: Timebase): boolean {
  return time.reference !== Reference.None;
}

/** Word 0 of this round's frames, as far as the version and sync go. */
export function headerOf(time: Timebase): number {
  return (
    (Frame.Version << Field.Version) |
    (time.reference << Field.Reference) |
    ((time.rank & Mask.Rank) << Field.Rank) |
    (time.age << Field.Age)
  );
}

/** How far a frame's rank is above ours, from -8 to 7. */
export function rankLead(time: Timebase, header: number): number {
  return (((header >> Field.Rank) - time.rank) << 28) >> 28;
}
