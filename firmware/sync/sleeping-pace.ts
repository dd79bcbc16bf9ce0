/** What sleep changes about following a clock. docs/battery.md gives the reasoning. */
import type { NodeSettings } from "../settings.js";
import type { Pace } from "./pace.js";
import { hasClock } from "./timebase.js";
import type { Timebase } from "./timebase.js";

const enum Asleep {
  /** Over how many wakings an error in rate is spread, once there have been as many. */
  SpreadWakings = 5,
  /** For how many rounds a node that has just found the time stays awake, to pass it on. */
  PassOnRounds = 3,
  /** The rank of a group that has slept, so that a newcomer comes over to it and not the other way. */
  Rank = 4,
  /** The longest that a node waits for a meeting after a reboot. */
  RebootMs = 120000,
}

/** Whether the node has slept at a rate that it has yet to measure, and so must listen before it sends. */
export function isAdrift(settings: NodeSettings, time: Timebase): boolean {
  return (
    time.rateUnknown &&
    time.doubtMs > settings.guardMs / 2 &&
    time.round % settings.wakeRounds < settings.nodeCount
  );
}

export function createSleepingPace(settings: NodeSettings, time: Timebase): Pace {
  const { roundMs, driftMs, wakeRounds } = settings;
  const pullMs = settings.guardMs / 2;
  const stepMs = settings.slotMs / 2;
  let spreadWakings = 0;
  /** The round in which the rate was last measured, and the sum of the corrections since. */
  let rateRound = 0;
  let driftedMs = 0;

  /** A few rounds are too short to show the rate to a sleep's precision, so it is taken over a sleep. */
  function correctRate(): void {
    const rounds = time.round - rateRound;
    if (rounds < wakeRounds / 2) return;
    if (spreadWakings < Asleep.SpreadWakings) spreadWakings++;
    const skewMs = time.skewMs + driftedMs / rounds / spreadWakings;
    time.skewMs = Math.min(Math.max(skewMs, -2 * driftMs), 2 * driftMs);
    time.rateUnknown = false;
    driftedMs = 0;
    rateRound = time.round;
  }

  function startAfresh(): void {
    rateRound = time.round;
    time.doubtMs = driftedMs = 0;
    time.moved = true;
  }

  time.doubtMs = 0;
  time.rateUnknown = true;
  return {
    quietRounds: wakeRounds,
    // If it was the reference, a new numbering would move everyone.
    rebootRounds: Math.min(wakeRounds, Math.ceil(Asleep.RebootMs / roundMs)),
    lagMs: (round, startMs) =>
      startMs - time.startMs - (round - time.round) * (roundMs + time.skewMs),
    isDrift: (lagMs) => Math.abs(lagMs) < stepMs + time.doubtMs,
    correct(lagMs) {
      if (Math.abs(lagMs) >= pullMs + time.doubtMs) {
        // A meeting is too short to creep, so the node stays awake and believes the next frame.
        time.doubtMs += stepMs;
        return false;
      }
      if (isAdrift(settings, time))
        time.scanRounds = Math.max(time.scanRounds, Asleep.PassOnRounds);
      time.startMs += lagMs;
      driftedMs += lagMs;
      time.doubtMs = 0;
      correctRate();
      return true;
    },
    joined() {
      time.skewMs = spreadWakings = 0;
      time.rateUnknown = true;
      startAfresh();
    },
    tookOver: startAfresh,
    followed(rounds) {
      // Only the rounds that all nodes are awake for can bring news.
      if (!hasClock(time) || time.round % wakeRounds < settings.meetRounds) time.age++;
      if (hasClock(time)) time.doubtMs += rounds * (time.rateUnknown ? driftMs : settings.wanderMs);
    },
    led(rounds) {
      if (rounds > 1 && !time.rank) time.rank = Asleep.Rank;
    },
  };
}
