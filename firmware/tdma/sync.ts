/**
 * Clock sync with no fixed leader and no two-way links. docs/firmware.md gives the reasoning.
 *
 * Each node follows the round numbers and timing of one node, its reference, through whichever
 * neighbour has fresher news of it. Where two references meet, the higher rank wins, and then the
 * lower id. A neighbour that does not come over cannot hear us, so we go over to it instead, and
 * take a higher rank to bring our side along. That ends with a reference that reaches everyone.
 *
 * With a key, the numbering that is ahead wins, and a node never goes back. A recording is always
 * behind the nodes that made it, and so moves nobody.
 */
import { alignUp } from "../consensus/packing.js";
import type { NodeSettings } from "../settings.js";
import { Field, Frame, Mask } from "./frame.js";

export const enum Reference {
  /** The node has just booted, and listens before it sends, for so many rounds. */
  None = -1,
  SearchRounds = 4,
}

const enum Rounds {
  /** A new rate is learned quickly at first, and then slowly, or errors would grow along a chain. */
  Settling = 2,
  Settled = 20,
  /** A neighbour heard more rarely than this is too weak to follow. */
  LongestSilence = 16,
  /** How long a neighbour gets to come over, and after how long without a jump that is enough again. */
  Patience = 4,
  Calm = 256,
  /** How long to listen through the pauses after taking over, or hearing a node that is out of step. */
  Scan = 12,
  /** A new reference starts this long before an instance, plus a round for each node to join in. */
  Lead = 8,
}

const enum Asleep {
  /** Over how many wakings an error in rate is spread. */
  Settled = 5,
  /** For how many rounds a node that has just found the time stays awake, to pass it on. */
  PassOn = 3,
  /** The rank of a group that has slept, so that a newcomer comes over to it and not the other way. */
  Rank = 4,
  /** The longest that a node with no key waits for a meeting after a reboot. */
  WaitMs = 120000,
}

export interface Sync {
  /** The board's time at which the current round began. */
  startMs: number;
  round: number;
  reference: number;
  /** The neighbour that we last took the time from, until we have done so in this round; or -1. */
  awaited: number;
  /** Word 0 of this round's frames, as far as version and sync go. */
  header: number;
  /** For how many more pauses the radio should stay on. */
  scanRounds: number;
  /** For sleep: how far the clock may be off by now, and whether it has jumped since this was cleared. */
  doubtMs: number;
  moved: boolean;
  /** Whether it has slept at a rate that it has yet to measure, and so must listen before it sends. */
  isAdrift(): boolean;
  /** The network's clock at a time of the board's, or null if it has none. */
  timeMs(boardMs: number): number | null;
  /**
   * Takes a sound frame's word 0 and round, and the board's time at which that round began for its
   * sender (NaN if unknown). Returns whether the clock has jumped.
   */
  observe(header: number, round: number, startMs: number): boolean;
  /** The same, for a frame of our reference that has fresher news, or is from `awaited`. */
  follow(header: number, round: number, startMs: number): boolean;
  /** Moves on by so many rounds. */
  advance(rounds: number): void;
}

/** This node's own numbering never goes below `unusedRound`. */
export function createSync(settings: NodeSettings, self: number, unusedRound: number): Sync {
  const sync = {
    round: 0,
    startMs: 0,
    reference: Reference.None as number,
    header: 0,
    awaited: -1,
    scanRounds: 0,
  } as Sync;
  const { roundMs, driftMs, wakeRounds, keyed } = settings;
  const timeoutRounds = Math.min(24 + 2 * settings.nodeCount, Mask.Age);
  /** With a key, a node that has run before first listens for the newest frames that there are. */
  const waryRounds = keyed && unusedRound ? Reference.SearchRounds + wakeRounds : 0;
  /** With none, it waits for a meeting: if it was the reference, a new numbering would move everyone. */
  const waitRounds =
    wakeRounds && unusedRound ? Math.min(wakeRounds, Math.ceil(Asleep.WaitMs / roundMs)) : 0;
  /** Rounds since the reference sent the news that we go by. Sleep does not count. */
  let age = timeoutRounds - Reference.SearchRounds - (keyed ? 2 * waryRounds : waitRounds);
  /** A larger error is not drift. */
  const stepMs = settings.slotMs / 2;
  const pullMs = settings.guardMs / 2;
  let rank = 0;
  /** The part of the header that does not change from round to round. */
  let alike = 0;
  /** How much longer than `roundMs` the reference's round is by our clock. */
  let skewMs = 0;
  let parent = -1;
  /** Over how many rounds, or wakings, an error in rate is spread. */
  let settled = 0;
  let patience: number = Rounds.Patience;
  let jumpRound = 0;
  /** For sleep: the corrections since the rate was last measured, and the round of that. */
  let driftedMs = 0;
  let rateRound = 0;
  /** With a key, and until the node has joined: frames of rounds before this one are recordings. */
  let oldestRound = unusedRound - settings.leaseRounds - Mask.Age * (wakeRounds || 1) - 1;
  // For each neighbour that is out of step: its last round, when that began, and how many of its
  // rounds in a row have fitted one clock.
  const lastRounds = new Int32Array(settings.nodeCount);
  const lastStarts = new Float64Array(settings.nodeCount);
  const streaks = new Uint8Array(settings.nodeCount);
  /** For each reference, the round in which this node last left it. */
  const leftRounds = new Int32Array(settings.nodeCount);
  /** Any earlier round may be one that it left before this boot. */
  const markAtBoot = unusedRound;

  /** Ranks wrap round, so this is from -8 to 7. */
  function rankLead(header: number): number {
    return (((header >> Field.Rank) - rank) << 28) >> 28;
  }

  function stamp(): void {
    alike =
      (Frame.Version << Field.Version) |
      (sync.reference << Field.Reference) |
      ((rank & Mask.Rank) << Field.Rank);
    sync.header = alike | (age << Field.Age);
  }

  /** How much later than ours a neighbour's clock puts the start of its round. */
  function lagOf(round: number, startMs: number): number {
    return (
      startMs - sync.startMs - (round - sync.round) * (wakeRounds ? roundMs + skewMs : roundMs)
    );
  }

  /** How many of a neighbour's rounds in a row, before this one, have fitted one clock. */
  function streakOf(sender: number, round: number, startMs: number): number {
    const rounds = round - lastRounds[sender];
    if (rounds) {
      const fits =
        rounds > 0 &&
        rounds <= Rounds.LongestSilence + 2 * wakeRounds &&
        Math.abs(startMs - lastStarts[sender] - rounds * roundMs) < stepMs + rounds * driftMs;
      streaks[sender] = fits ? streaks[sender] + 1 : 0;
      lastRounds[sender] = round;
      lastStarts[sender] = startMs;
    }
    return streaks[sender];
  }

  function isRecording(round: number, startMs: number): boolean {
    if (sync.reference !== Reference.None) return !(lagOf(round, startMs) < stepMs);
    oldestRound = Math.max(oldestRound, round - 1);
    return round < oldestRound;
  }

  /** A neighbour is out of step. One frame seldom proves that: it may be an old one, repeated. */
  function consider(header: number, round: number, startMs: number): boolean {
    if (keyed && isRecording(round, startMs)) return false;
    sync.scanRounds = Rounds.Scan;
    if (isNaN(startMs)) return false;
    const sender = header >>> Field.Sender;
    const reference = (header >> Field.Reference) & Mask.Node;
    const streak = streakOf(sender, round, startMs);
    // A numbering only rises, unless flash is wiped. To go back in one would repeat its instances.
    if (
      !keyed &&
      streak < Rounds.Patience &&
      round + 1 < (reference === sync.reference ? sync.round : leftRounds[reference])
    )
      return false;
    let lead = rankLead(header);
    const wins = lead > 0 || (!lead && reference < sync.reference);
    if (sync.round - jumpRound > Rounds.Calm) patience = Rounds.Patience;

    let needed = 1;
    if (sync.reference === Reference.None) {
      if (keyed && sync.round < waryRounds) return false;
    } else if (!(keyed && lagOf(round, startMs) < -stepMs)) {
      if (reference === sync.reference) lead = Math.max(lead, 0);
      // A loser that has been here before spreads slowly, so winners catch up with it on a one-way ring.
      else if (sender === parent)
        needed = +!((wins || !leftRounds[reference]) && (keyed || round >= markAtBoot));
      else if (!wins) {
        if (streak < patience) return false;
        lead = 1;
        // It may be that our news was only slow. Waiting longer each time ends the chase.
        patience += Rounds.Patience;
      }
    }
    if (streak < needed) return false;
    rank += lead;
    sync.awaited = parent = reference === self ? -1 : sender;
    // A jump counts as a round, so that news of a dead reference cannot circle for ever.
    age = reference === self ? 0 : Math.min(((header >> Field.Age) & Mask.Age) + 1, Mask.Age);
    sync.startMs = startMs;
    skewMs = 0;
    settled = wakeRounds ? 0 : Rounds.Settling;
    streaks.fill(0);
    moveTo(reference, round);
    return true;
  }

  function moveTo(reference: number, round: number): void {
    unusedRound = Math.max(unusedRound, sync.round);
    if (sync.reference !== Reference.None) leftRounds[sync.reference] = sync.round;
    sync.reference = reference;
    sync.round = jumpRound = round;
    stamp();
    if (wakeRounds) {
      rateRound = round;
      sync.doubtMs = driftedMs = 0;
      sync.moved = true;
    }
  }

  /**
   * Nothing is heard of a reference, so this node becomes one, below any that is still alive. It
   * keeps to the instances and meetings of the numbering that it was in, and if it can to its rounds.
   */
  function takeOver(): void {
    const grid = settings.instanceRounds || wakeRounds || 1;
    let round = sync.round;
    if (sync.reference === Reference.None)
      round = -Math.min(Rounds.Lead + settings.nodeCount, grid);
    else rank--;
    parent = -1;
    sync.scanRounds = Rounds.Scan;
    if (!wakeRounds) skewMs = 0;
    age = 0;
    moveTo(self, round + alignUp(Math.max(unusedRound - round, 0), grid));
  }

  /** Corrects offset and rate. */
  function follow(header: number, round: number, startMs: number): boolean {
    let errorMs = round === sync.round ? startMs - sync.startMs : lagOf(round, startMs);
    const mostMs = wakeRounds ? pullMs + sync.doubtMs : pullMs;
    if (!(errorMs * errorMs < mostMs * mostMs)) {
      if (!(Math.abs(errorMs) < (wakeRounds ? stepMs + sync.doubtMs : stepMs)))
        return consider(header, round, startMs);
      // One frame that was late, or repeated, must not push the node out of its slot.
      if (wakeRounds) {
        // A meeting is too short to creep, so the node stays awake and believes the next frame.
        sync.doubtMs += stepMs;
        return false;
      }
      errorMs = errorMs > 0 ? pullMs : -pullMs;
    }
    parent = header >>> Field.Sender;
    if ((header = (header >> Field.Age) & Mask.Age) < age) age = header;
    sync.awaited = -1;
    if (wakeRounds) followAsleep(errorMs);
    else {
      sync.startMs += errorMs * 0.75;
      if (settled < Rounds.Settled) settled++;
      if ((errorMs = skewMs + errorMs / settled) * errorMs < driftMs * driftMs) skewMs = errorMs;
    }
    return false;
  }

  /** A few rounds are too short to show the rate to a sleep's precision, so it is taken over a sleep. */
  function followAsleep(errorMs: number): void {
    const rounds = sync.round - rateRound;
    if (sync.isAdrift()) sync.scanRounds = Math.max(sync.scanRounds, Asleep.PassOn);
    sync.startMs += errorMs;
    driftedMs += errorMs;
    sync.doubtMs = 0;
    if (rounds < wakeRounds / 2) return;
    if (settled < Asleep.Settled) settled++;
    skewMs = Math.min(Math.max(skewMs + driftedMs / rounds / settled, -2 * driftMs), 2 * driftMs);
    driftedMs = 0;
    rateRound = sync.round;
  }

  sync.observe = (header, round, startMs) => {
    if (((header >> Field.Reference) & Mask.Node) !== sync.reference)
      return consider(header, round, startMs);
    if (rankLead(header) > 0 && (!keyed || round === sync.round)) {
      rank = rank + rankLead(header);
      stamp();
    }
    // A parent that has had no news is still the best guess, and that makes no circle.
    const isGuide =
      ((header >> Field.Age) & Mask.Age) < age || header >>> Field.Sender === sync.awaited;
    return isGuide && follow(header, round, startMs);
  };
  sync.follow = follow;
  sync.advance = (rounds) => {
    sync.round += rounds;
    sync.startMs += rounds * (roundMs + skewMs);
    if (sync.reference !== self) {
      if (!wakeRounds) age += rounds;
      else if (sync.reference === Reference.None) age++;
      else {
        // Only the rounds that all nodes are awake for can bring news.
        if (sync.round % wakeRounds < settings.meetRounds) age++;
        sync.doubtMs += rounds * (settled ? settings.wanderMs : driftMs);
      }
      if (age >= timeoutRounds) takeOver();
      sync.awaited = parent;
      sync.header = alike | (age << Field.Age);
    } else if (wakeRounds && rounds > 1 && !rank) {
      rank = Asleep.Rank;
      stamp();
    }
  };
  if (wakeRounds) {
    sync.doubtMs = 0;
    sync.isAdrift = () =>
      !settled && sync.doubtMs > pullMs && sync.round % wakeRounds < settings.nodeCount;
  }
  if (settings.sharedTime)
    sync.timeMs = (boardMs) =>
      sync.reference === Reference.None
        ? null
        : (sync.round + (boardMs - sync.startMs) / (roundMs + skewMs)) * roundMs;
  stamp();
  return sync;
}
