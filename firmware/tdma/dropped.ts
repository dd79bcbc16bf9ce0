/** Why a burst was dropped, as far as a node can tell. `doctor` reads the counts. */

/** Bursts that were dropped, and slots in which the node kept silent, since it booted. */
export interface Counters {
  damaged: number;
  otherNetwork: number;
  otherConfiguration: number;
  otherRound: number;
  missedSlots: number;
  /** With a key: the tag was wrong, be it by forgery, damage, another key or other settings. */
  forged?: number;
}

export const enum Twin {
  /** The host knows this fault by its text. */
  Fault = "another board sends with this node's id",
}

export interface Tally {
  /**
   * Counts a burst that is not of this network as it is set up. `syndrome` is how its checksum
   * differs from the right one, and `otherId` the part of that which its network id accounts for.
   */
  count(syndrome: number, otherId: number): void;
}

export function createCounters(): Counters {
  return { damaged: 0, otherNetwork: 0, otherConfiguration: 0, otherRound: 0, missedSlots: 0 };
}

export function createOpenTally(counters: Counters): Tally {
  let lastSyndrome = 0;
  return {
    count(syndrome, otherId) {
      // Noise spoils each checksum differently. Other settings spoil them all in the same way.
      const isNoise = syndrome && syndrome !== lastSyndrome && syndrome !== otherId;
      if (isNoise) counters.damaged++;
      else if (otherId) counters.otherNetwork++;
      else counters.otherConfiguration++;
      lastSyndrome = syndrome || lastSyndrome;
    },
  };
}

/** A wrong tag says nothing of its cause. */
export function createKeyedTally(counters: Counters): Tally {
  counters.forged = 0;
  return {
    count(syndrome, otherId) {
      if (otherId) counters.otherNetwork++;
      else if (syndrome) (counters.forged as number)++;
      else counters.otherRound++;
    },
  };
}
