/**
 * Clock sync with no fixed leader and no two-way links. docs/firmware.md gives the reasoning.
 *
 * Each node follows the round numbers and timing of one node, its reference, through whichever
 * neighbour has fresher news of it. Where two references meet, the higher rank wins, and then the
 * lower id. A neighbour that does not come over cannot hear us, so we go over to it instead, and
 * take a higher rank to bring our side along. That ends with a reference that reaches everyone.
 */
import type { NodeSettings } from "../settings.js";
import { Field, Frame, Mask } from "./frame.js";

export const enum Reference {
  /** The node has just booted, and listens before it sends, for so many rounds. */
  None = -1,
  SearchRounds = 4,
}

const enum Rounds {
  /** A new rate is learned quickly at first, and then slowly, or errors would grow along a chain. */
  Settling = 3,
  Settled = 20,
  /** A neighbour heard more rarely than this is too weak to follow. */
  LongestSilence = 16,
  /** How long a neighbour gets to come over, and after how long without a jump that is enough again. */
  Patience = 4,
  Calm = 256,
  /** How long to listen through the pauses after taking over, or hearing a node that is out of step. */
  Scan = 12,
}

export interface Sync {
  /** The board's time at which the current round began. */
  startMs: number;
  round: number;
  reference: number;
  /** Rounds since the reference sent the news that we go by. */
  age: number;
  /** The neighbour that we last took the time from, until we have done so in this round; or -1. */
  awaited: number;
  /** Word 0 of this round's frames, as far as version and sync go. */
  header: number;
  /** For how many more pauses the radio should stay on. */
  scanRounds: number;
  /**
   * Takes a sound frame's word 0 and round, and the board's time at which that round began for its
   * sender (NaN if unknown). Returns whether the frame belongs to the current round.
   */
  observe(header: number, round: number, startMs: number): boolean;
  /** Moves on by so many rounds. */
  advance(rounds: number): void;
}

/**
 * `firstOwnRound` gives the round at which to start this node's own numbering, from the round that
 * it has got to. `jumped` is told when a frame has moved the clock to another round or reference.
 */
export function createSync(
  settings: NodeSettings,
  self: number,
  firstOwnRound: (round: number) => number,
  jumped: () => void,
): Sync {
  const timeoutRounds = Math.min(24 + 2 * settings.nodeCount, Mask.Age);
  const sync = {
    round: 0,
    header: 0,
    age: timeoutRounds - Reference.SearchRounds,
    awaited: -1,
    startMs: 0,
    reference: Reference.None as number,
    scanRounds: 0,
  } as Sync;
  const { roundMs, driftMs } = settings;
  /** A larger error is not drift. */
  const stepMs = settings.slotMs / 2;
  const pullMs = settings.guardMs / 2;
  let rank = 0;
  /** How much longer than `roundMs` the reference's round is by our clock. */
  let skewMs = 0;
  let patience: number = Rounds.Patience;
  let jumpRound = 0;
  /** Over how many rounds an error in rate is spread. */
  let settled = 0;
  let parent = -1;
  // For each neighbour that is out of step: its last round, when that began, and how many of its
  // rounds in a row have fitted one clock.
  const lastRounds = new Int32Array(settings.nodeCount);
  const lastStarts = new Float64Array(settings.nodeCount);
  const streaks = new Uint8Array(settings.nodeCount);

  /** Ranks wrap round, so this is from -8 to 7. */
  function rankLead(header: number): number {
    return (((header >> Field.Rank) - rank) << 28) >> 28;
  }

  function stamp(): void {
    sync.header =
      Frame.Version |
      (sync.reference << Field.Reference) |
      ((rank & Mask.Rank) << Field.Rank) |
      (sync.age << Field.Age);
  }

  /** How many of a neighbour's rounds in a row, before this one, have fitted one clock. */
  function streakOf(sender: number, round: number, startMs: number): number {
    const rounds = round - lastRounds[sender];
    const slipMs = Math.abs(startMs - lastStarts[sender] - rounds * roundMs);
    if (rounds) {
      const fits =
        rounds > 0 && rounds <= Rounds.LongestSilence && slipMs < stepMs + rounds * driftMs;
      streaks[sender] = fits ? streaks[sender] + 1 : 0;
      lastRounds[sender] = round;
      lastStarts[sender] = startMs;
    }
    return streaks[sender];
  }

  /** A neighbour is out of step. One frame seldom proves that: it may be an old one, repeated. */
  function consider(header: number, round: number, startMs: number): void {
    sync.scanRounds = Rounds.Scan;
    if (isNaN(startMs)) return;
    const sender = (header >> Field.Sender) & Mask.Node;
    const reference = (header >> Field.Reference) & Mask.Node;
    const streak = streakOf(sender, round, startMs);
    let lead = rankLead(header);
    const wins = lead > 0 || (!lead && reference < sync.reference);
    if (sync.round - jumpRound > Rounds.Calm) patience = Rounds.Patience;

    if (reference === sync.reference) {
      if (!streak) return;
      lead = Math.max(lead, 0);
    } else if (sender === parent) {
      // Winners spread faster than losers, and so catch up with them on a one-way ring.
      if (!wins && !streak) return;
    } else if (wins || sync.reference === Reference.None) {
      if (!streak) return;
    } else {
      if (streak < patience) return;
      lead = 1;
      // It may be that our news was only slow. Waiting longer each time ends the chase.
      patience += Rounds.Patience;
    }
    rank += lead;
    sync.awaited = parent = reference === self ? -1 : sender;
    // A jump counts as a round, so that news of a dead reference cannot circle for ever.
    sync.age = reference === self ? 0 : Math.min((header >>> Field.Age) + 1, Mask.Age);
    sync.reference = reference;
    sync.round = jumpRound = round;
    sync.startMs = startMs;
    skewMs = 0;
    settled = Rounds.Settling;
    streaks.fill(0);
    stamp();
    jumped();
  }

  /** Nothing is heard of a reference, so this node becomes one, below any that is still alive. */
  function takeOver(): void {
    if (sync.reference !== Reference.None) rank--;
    parent = -1;
    sync.scanRounds = Rounds.Scan;
    sync.reference = self;
    sync.round = jumpRound = firstOwnRound(sync.round);
    skewMs = 0;
    sync.age = 0;
  }

  /**
   * Corrects offset and rate. The limit keeps one frame that was late, or repeated, from pushing
   * the node out of its slot.
   */
  function follow(errorMs: number): void {
    if (errorMs * errorMs > pullMs * pullMs) errorMs = errorMs > 0 ? pullMs : -pullMs;
    sync.awaited = -1;
    sync.startMs += errorMs * 0.75;
    const skew = skewMs + errorMs / settled;
    if (settled < Rounds.Settled) settled++;
    if (skew < driftMs && skew > -driftMs) skewMs = skew;
  }

  sync.observe = (header, round, startMs) => {
    if (((header >> Field.Reference) & Mask.Node) !== sync.reference) {
      consider(header, round, startMs);
      return false;
    }
    if ((header ^ sync.header) & Mask.Alike) {
      rank = rank + Math.max(rankLead(header), 0);
    }
    const sender = (header >> Field.Sender) & Mask.Node;
    const fresher = header >>> Field.Age < sync.age;
    // A parent that has had no news is still the best guess, and that makes no circle.
    if (fresher || sender === sync.awaited) {
      const errorMs = startMs - sync.startMs - (round - sync.round) * roundMs;
      if (errorMs < stepMs && errorMs > -stepMs) {
        if (fresher) sync.age = header >>> Field.Age;
        parent = sender;
        follow(errorMs);
      } else {
        consider(header, round, startMs);
      }
    }
    return round === sync.round;
  };
  sync.advance = (rounds) => {
    sync.round += rounds;
    sync.startMs += rounds * (roundMs + skewMs);
    if (sync.reference !== self) {
      if ((sync.age += rounds) >= timeoutRounds) takeOver();
      sync.awaited = parent;
    }
    stamp();
  };
  return sync;
}
