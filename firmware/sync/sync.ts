/**
 * Clock sync with no fixed leader and no two-way links. The rule numbers are those of
 * docs/how-it-works/firmware.md.
 *
 * Each node follows the round numbers and timing of one node, its reference, through whichever
 * neighbour has fresher news of it. `Pace` keeps it in step with that neighbour, `Choice` settles
 * whom to follow where two clocks meet, and `Trust` says which frames may be believed.
 */
import { alignUp } from "../consensus/packing.js";
import type { NodeSettings } from "../settings.js";
import { ageOf, Mask, referenceOf, senderOf } from "../tdma/frame.js";
import { createChoice } from "./choice.js";
import { createKeyedTrust } from "./keyed-trust.js";
import { createAwakePace } from "./pace.js";
import { createSleepingPace } from "./sleeping-pace.js";
import { hasClock, Neighbour, rankLead, Reference } from "./timebase.js";
import type { SleepingTimebase } from "./sleeping-timebase.js";
import type { Timebase } from "./timebase.js";
import { createOpenTrust } from "./trust.js";

const enum Rounds {
  /** Rule 1: how long a node listens after a boot. */
  Listen = 4,
  /** How long to listen through the pauses after taking over, or hearing a node that is out of step. */
  Scan = 12,
  /** A new reference starts this long before an instance, plus a round for each node to join in. */
  Lead = 8,
}

export interface Sync {
  time: Timebase;
  /**
   * Takes a sound frame's word 0 and round, and the board's time at which that round began for its
   * sender (NaN if unknown). Returns whether the clock has jumped.
   */
  observe(header: number, round: number, startMs: number): boolean;
  /** The same, for a frame of our reference that has fresher news, or is from the awaited parent. */
  follow(header: number, round: number, startMs: number): boolean;
  /** Moves on by so many rounds. */
  advance(rounds: number): void;
  /** The network's clock at a time of the board's, or null if it has none. */
  sharedMs(boardMs: number): number | null;
}

/** This node's own numbering never goes below `markAtBoot`. */
export function createSync(settings: NodeSettings, self: number, markAtBoot: number): Sync {
  const time = {
    round: 0,
    startMs: 0,
    skewMs: 0,
    reference: Reference.None as number,
    rank: 0,
    age: 0,
    parent: Neighbour.None as number,
    awaited: Neighbour.None as number,
    scanRounds: 0,
    stubborn: 0,
  } as Timebase;
  const pace = settings.wakeRounds
    ? createSleepingPace(settings, time as SleepingTimebase)
    : createAwakePace(settings, time);
  const parts = { time, pace, markAtBoot };
  const trust = settings.keyed ? createKeyedTrust(settings, parts) : createOpenTrust(parts);
  const choice = createChoice(settings, self, parts, trust);
  /** Rule 6: with no news of its reference for so long, a node becomes one. */
  const timeoutRounds = Math.min(24 + 2 * settings.nodeCount, Mask.Age);
  let unusedRound = markAtBoot;

  function moveTo(reference: number, round: number): void {
    unusedRound = Math.max(unusedRound, time.round);
    choice.leave(round);
    time.reference = reference;
    time.round = round;
  }

  function goOver(header: number, round: number, startMs: number): void {
    const isOwn = referenceOf(header) === self;
    time.awaited = time.parent = isOwn ? Neighbour.None : senderOf(header);
    // A jump counts as a round, so that news of a dead reference cannot circle for ever.
    time.age = isOwn ? 0 : Math.min(ageOf(header) + 1, Mask.Age);
    time.startMs = startMs;
    moveTo(referenceOf(header), round);
    choice.forget();
    pace.joined();
    if (isOwn) pace.tookOver();
  }

  /** Rules 2 to 5. Returns whether the node went over to the neighbour's clock. */
  function meetOtherClock(header: number, round: number, startMs: number): boolean {
    if (trust.isRecording(round, startMs)) {
      if (hasClock(time)) time.stubborn |= 1 << senderOf(header);
      return false;
    }
    if (pace.scansFor(senderOf(header))) time.scanRounds = Rounds.Scan;
    if (isNaN(startMs)) return false;
    const rankStep = choice.rankStep(header, round, startMs);
    if (rankStep === null) return false;
    time.rank += rankStep;
    goOver(header, round, startMs);
    return true;
  }

  /**
   * Rules 1 and 6: this node becomes a reference, below any that is still alive. It keeps to the
   * instances and meetings of the numbering that it was in, and if it can to its rounds.
   */
  function takeOver(): void {
    const grid = settings.instanceRounds || settings.wakeRounds || 1;
    const round = hasClock(time) ? time.round : -Math.min(Rounds.Lead + settings.nodeCount, grid);
    if (hasClock(time)) time.rank--;
    time.parent = Neighbour.None;
    time.scanRounds = Rounds.Scan;
    time.age = 0;
    moveTo(self, round + alignUp(Math.max(unusedRound - round, 0), grid));
    pace.tookOver();
  }

  function follow(header: number, round: number, startMs: number): boolean {
    const lagMs = pace.lagMs(round, startMs);
    if (!pace.isDrift(lagMs)) return meetOtherClock(header, round, startMs);
    const isFresh = ageOf(header) < time.age;
    pace.correct(lagMs, isFresh);
    time.parent = senderOf(header);
    if (isFresh) time.age = ageOf(header);
    time.awaited = Neighbour.None;
    return false;
  }

  /** A parent that has had no news is still the best guess, and that makes no circle. */
  function isGuide(header: number): boolean {
    return ageOf(header) < time.age || senderOf(header) === time.awaited;
  }

  time.age = timeoutRounds - Rounds.Listen - trust.waitRounds;
  return {
    time,
    follow,
    observe(header, round, startMs) {
      if (referenceOf(header) !== time.reference) return meetOtherClock(header, round, startMs);
      const lead = rankLead(time, header);
      if (lead > 0 && trust.mayRaiseRank(round)) time.rank += lead;
      return isGuide(header) && follow(header, round, startMs);
    },
    advance(rounds) {
      time.round += rounds;
      time.startMs += rounds * (settings.roundMs + time.skewMs);
      if (time.reference === self) pace.led();
      else {
        pace.followed(rounds);
        if (time.age >= timeoutRounds) takeOver();
        time.awaited = time.parent;
      }
    },
    sharedMs: (boardMs) =>
      hasClock(time)
        ? (time.round + (boardMs - time.startMs) / (settings.roundMs + time.skewMs)) *
          settings.roundMs
        : null,
  };
}
