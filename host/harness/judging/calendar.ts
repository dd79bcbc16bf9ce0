/**
 * Gives the nodes' rounds their places in the simulator's trace. Each reference numbers rounds in
 * its own way and at its own pace, so a round takes the place after the one before it, and the
 * first round of a new numbering takes the place of whatever else is going on at that time.
 */

/** The round that a node is in, and when it began in true time. */
export interface NodeRound {
  reference: number;
  round: number;
  startMs: number;
}

interface Entry extends NodeRound {
  /** From 0. */
  place: number;
}

/** Over a long sleep, a numbering's pace may part from true time by this share. */
const MOST_DRIFT = 0.005;

export class Calendar {
  private recent: Entry[] = [];
  private latest = { place: 0, startMs: 0 };

  constructor(private readonly roundMs: number) {}

  placeOf({ reference, round, startMs }: NodeRound): number {
    const roundsSince = (earlier: { startMs: number }): number =>
      Math.round((startMs - earlier.startMs) / this.roundMs);
    const kin = this.recent.find(
      (entry) =>
        entry.reference === reference &&
        Math.abs(round - entry.round - roundsSince(entry)) <=
          Math.abs(round - entry.round) * MOST_DRIFT,
    );
    if (kin && kin.round >= round) return kin.place + round - kin.round;
    const earlier = kin ?? this.latest;
    const since = kin ? round - kin.round : roundsSince(earlier);
    const entry = { reference, round, startMs, place: earlier.place + since };
    this.recent = this.recent.filter((other) => other !== kin && roundsSince(other) < 4);
    this.recent.push(entry);
    this.latest = entry;
    return entry.place;
  }
}
