/**
 * Who is in a node's group. It knows its neighbours by hearing them, and the rest through the few
 * bits in which every frame passes on part of what its sender knows. All nodes begin a new count
 * at the same meeting, and go by this count and the last, so a node that has gone is soon forgotten.
 */
import { countNodes, lowBits } from "../consensus/packing.js";
import type { NodeSettings } from "../settings.js";
import { Field } from "../tdma/frame.js";

export interface Census {
  /** The seats that are worth searching for. */
  members: number;
  /** The sets of nodes that it has heard itself, and that anyone in its group has. Both have this node. */
  neighbours: number;
  present: number;
  /** Those to look for after going over to another group: the last majority that it left, or else all. */
  sought: number;
  /** Returns what this round's frames carry, in its place in word 0. */
  beginRound(round: number): number;
  onHeader(header: number): void;
  endRound(heard: number): void;
  /** The node has gone over to another group. */
  forget(): void;
}

export function createCensus(settings: NodeSettings, self: number): Census {
  const { wakeRounds, presenceBits } = settings;
  const bitsAt = Field.Reference - presenceBits;
  const bitsMask = lowBits(presenceBits + 1) >>> 1;
  const slices = presenceBits ? Math.ceil(settings.nodeCount / presenceBits) : 1;
  const own = 1 << self;
  /** The number of the count that is under way, and its two sets so far. */
  let count = 0;
  let heardNow = own;
  let presentNow = own;
  /** The first node that this round's frames tell of. */
  let sliceAt = 0;

  function beginCount(): void {
    census.neighbours = heardNow;
    census.present = presentNow;
    heardNow = presentNow = own;
  }

  const census: Census = {
    members: lowBits(settings.nodeCount),
    neighbours: own,
    present: own,
    sought: lowBits(settings.nodeCount),
    beginRound(round) {
      const waking = Math.floor(round / wakeRounds);
      const itsCount = Math.floor(waking / settings.censusWakings);
      if (itsCount === count + 1) beginCount();
      count = itsCount;
      if (slices > 1) sliceAt = ((waking + (round % wakeRounds)) % slices) * presenceBits;
      return ((presentNow >> sliceAt) & bitsMask) << bitsAt;
    },
    onHeader(header) {
      presentNow |= ((header >> bitsAt) & bitsMask) << sliceAt;
    },
    endRound(heard) {
      heardNow |= heard;
      presentNow |= heard;
      census.neighbours |= heard;
      census.present |= presentNow;
    },
    forget() {
      if (hasMajority(census)) census.sought = census.present;
      census.present = presentNow = own;
    },
  };
  return census;
}

export function hasMajority(census: Census): boolean {
  return 2 * countNodes(census.present & census.members) > countNodes(census.members);
}

export function isAnyMissing(census: Census): boolean {
  return (census.members & ~census.present) !== 0;
}
