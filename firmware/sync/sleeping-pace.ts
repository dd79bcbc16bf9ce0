/** What sleep changes about following a clock. See docs/how-it-works/battery.md. */
import type { NodeSettings } from "../settings.js";
import type { Pace } from "./pace.js";
import type { SleepingTimebase } from "./sleeping-timebase.js";
import { hasClock } from "./timebase.js";

/**
 * Over how many wakings an error in rate is spread. A node takes its parent's corrections for drift,
 * so far from the reference it learns slowly, or errors would grow along a line.
 */
const enum Spread {
  Quick = 5,
  Slow = 16,
}

const enum Asleep {
  /** The age of the news that a node has from the reference's neighbours, as a rule. */
  NearAge = 3,
  /** For how long it then stays awake, so that the next node gets that news too. */
  PassOnRounds = 5,
  /** Of the slack, at each correction of the rate. */
  SlackKept = 0.95,
  /** Of a period: the least time over which the rate is first measured. */
  MeasuredShare = 0.6,
  /** The rank of a group that has held for half a period, so that a newcomer comes over to it and not the other way. */
  Rank = 4,
  /** The longest that a node waits for the others after a reboot. */
  RebootMs = 120000,
}

const enum Step {
  CreepMs = 1,
}

function within(ms: number, mostMs: number): number {
  return Math.min(Math.max(ms, -mostMs), mostMs);
}

export function createSleepingPace(settings: NodeSettings, time: SleepingTimebase): Pace {
  const { roundMs, driftMs, wakeRounds } = settings;
  const pullMs = settings.guardMs / 2;
  const stepMs = settings.slotMs / 2;
  /** The round in which the rate was last measured, and the sum of the corrections since. */
  let rateRound = 0;
  let driftedMs = 0;
  /** The round in which the node last went over to a clock, or took over. */
  let changedRound = 0;

  /** A large error is no echo of a parent's: the temperature has changed. */
  function spreadWakings(): number {
    const isQuick = time.age < Asleep.NearAge || Math.abs(driftedMs) > settings.guardMs;
    return isQuick ? Spread.Quick : Spread.Slow;
  }

  function correctRate(wakings: number): void {
    const skewMs = time.skewMs + driftedMs / (time.round - rateRound) / wakings;
    time.skewMs = within(skewMs, 2 * driftMs);
    time.slackMs *= Asleep.SlackKept;
    driftedMs = 0;
    rateRound = time.round;
  }

  /**
   * A few rounds are too short to show the rate to a sleep's precision. Until there is news from the
   * reference, the parent may be adrift itself, and so the doubt stays.
   */
  function measureRate(isFresh: boolean): void {
    const rounds = time.round - rateRound;
    // More than drift can explain was the error of the node that it first followed.
    driftedMs = within(driftedMs, 2 * driftMs * rounds);
    if (!isFresh || rounds < wakeRounds * Asleep.MeasuredShare) return;
    correctRate(1);
    time.rateUnknown = false;
    time.doubtMs = 0;
    time.slackMs = pullMs;
    time.scanRounds = Math.max(time.scanRounds, Asleep.PassOnRounds);
  }

  /** A call must find each dozing node where its parent was, so after the first round a clock only creeps. */
  function mostStepMs(): number {
    return time.rateUnknown || time.round % wakeRounds === 0 ? pullMs : Step.CreepMs;
  }

  function startAfresh(): void {
    changedRound = rateRound = time.round;
    time.doubtMs = driftedMs = 0;
    time.moved = true;
    time.needsNobody = false;
  }

  time.doubtMs = time.slackMs = 0;
  time.rateUnknown = true;
  return {
    quietRounds: wakeRounds,
    // If it was the reference, a new numbering would move everyone.
    rebootRounds: Math.min(2 * wakeRounds, Math.ceil(Asleep.RebootMs / roundMs)),
    // The next frame may be a period away, or on another channel. So the node goes over on trial.
    confirmingRounds: 0,
    stubbornRounds: 0,
    scansFor: (sender) => !(time.stubborn & (1 << sender)),
    mayYield: () => !time.needsNobody,
    court() {
      time.courting = !time.needsNobody;
    },
    lagMs: (round, startMs) =>
      startMs - time.startMs - (round - time.round) * (roundMs + time.skewMs),
    isDrift: (lagMs) => Math.abs(lagMs) < stepMs + time.doubtMs,
    correct(lagMs, isFresh) {
      // One frame that was late must not push the node out of its slot.
      const errorMs = within(lagMs, mostStepMs() + time.doubtMs);
      time.startMs += errorMs;
      driftedMs += errorMs;
      if (time.round !== changedRound) time.isOnTrial = false;
      if (time.rateUnknown) return measureRate(isFresh);
      time.doubtMs = Math.max(Math.abs(lagMs) - pullMs - time.doubtMs, 0);
      if (time.round - rateRound >= wakeRounds / 2) correctRate(spreadWakings());
    },
    joined() {
      // The old rate stays as a guess. It is a good one if the two clocks were once one.
      time.rateUnknown = time.isOnTrial = true;
      startAfresh();
    },
    tookOver() {
      time.rateUnknown = time.isOnTrial = false;
      startAfresh();
    },
    followed(rounds) {
      // Only the round in which all nodes send is sure to bring news.
      if (!hasClock(time) || time.round % wakeRounds === 0) time.age++;
      if (hasClock(time)) time.doubtMs += rounds * (time.rateUnknown ? driftMs : settings.wanderMs);
    },
    led() {
      const isEstablished = time.hasCompany && time.round - changedRound > wakeRounds / 2;
      if (isEstablished && !time.rank) time.rank = Asleep.Rank;
    },
  };
}
