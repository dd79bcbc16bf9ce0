/** What sleep changes about following a clock. docs/battery.md gives the reasoning. */
import type { NodeSettings } from "../settings.js";
import type { Pace } from "./pace.js";
import { hasClock } from "./timebase.js";
import type { Timebase } from "./timebase.js";

const enum Asleep {
  /**
   * Over how many wakings an error in rate is spread in the end, and how fast that grows. A node takes
   * its parent's corrections for drift, so with fewer, errors would grow along a line.
   */
  SpreadWakings = 16,
  SpreadStep = 2,
  /** The rank of a group that has slept, so that a newcomer comes over to it and not the other way. */
  Rank = 4,
  /** The longest that a node waits for the others after a reboot. */
  RebootMs = 120000,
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
    spreadWakings = time.rateUnknown
      ? 1
      : Math.min(spreadWakings + Asleep.SpreadStep, Asleep.SpreadWakings);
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
    time.needsNobody = false;
  }

  time.doubtMs = 0;
  time.rateUnknown = true;
  return {
    quietRounds: wakeRounds,
    // If it was the reference, a new numbering would move everyone.
    rebootRounds: Math.min(2 * wakeRounds, Math.ceil(Asleep.RebootMs / roundMs)),
    // The next frame may be a period away.
    confirmingRounds: 0,
    stubbornRounds: 0,
    scansFor: (sender) => !(time.stubborn & (1 << sender)),
    mayYield: () => !time.needsNobody,
    lagMs: (round, startMs) =>
      startMs - time.startMs - (round - time.round) * (roundMs + time.skewMs),
    isDrift: (lagMs) => Math.abs(lagMs) < stepMs + time.doubtMs,
    correct(lagMs) {
      // One frame that was late must not push the node out of its slot. What is left becomes doubt.
      const mostMs = pullMs + time.doubtMs;
      const errorMs = Math.min(Math.max(lagMs, -mostMs), mostMs);
      time.startMs += errorMs;
      time.doubtMs = Math.abs(lagMs - errorMs);
      driftedMs += errorMs;
      correctRate();
    },
    joined() {
      time.skewMs = 0;
      time.rateUnknown = true;
      startAfresh();
    },
    tookOver() {
      time.rateUnknown = false;
      startAfresh();
    },
    followed(rounds) {
      // Only the round in which all nodes send is sure to bring news.
      if (!hasClock(time) || time.round % wakeRounds === 0) time.age++;
      if (hasClock(time)) time.doubtMs += rounds * (time.rateUnknown ? driftMs : settings.wanderMs);
    },
    led(rounds) {
      if (rounds > 1 && !time.rank) time.rank = Asleep.Rank;
    },
  };
}
