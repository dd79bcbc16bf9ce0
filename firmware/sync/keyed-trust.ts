/**
 * What a key changes about whom to follow. An intruder can then only repeat frames, and a recording
 * is always behind the nodes that made it. So the numbering that is ahead wins, and no node goes back.
 */
import type { NodeSettings } from "../settings.js";
import { Mask } from "../tdma/frame.js";
import { hasClock } from "./timebase.js";
import type { Trust, TrustParts } from "./trust.js";

const enum Rounds {
  /** Enough to hear each neighbour that is sending. */
  Listen = 4,
}

export function createKeyedTrust(settings: NodeSettings, parts: TrustParts): Trust {
  const { time, pace, markAtBoot } = parts;
  const stepMs = settings.slotMs / 2;
  /** A little less, or two nodes that each send late could both stay where they are. */
  const leadMs = stepMs - settings.guardMs / 4;
  /** A node that has run before first listens for the newest frames that there are. */
  const waryRounds = markAtBoot ? Rounds.Listen + pace.quietRounds : 0;
  /** Until the node has a clock: frames of rounds before this one are recordings. */
  let oldestRound = markAtBoot - settings.leaseRounds - Mask.Age * (pace.quietRounds || 1) - 1;

  return {
    waitRounds: 2 * waryRounds,
    isRecording(round, startMs) {
      if (hasClock(time)) return isNaN(startMs) || pace.lagMs(round, startMs) >= stepMs;
      oldestRound = Math.max(oldestRound, round - 1);
      return round < oldestRound;
    },
    isTooSoon: () => !hasClock(time) && time.round < waryRounds,
    winsOutright: (round, startMs) => pace.lagMs(round, startMs) < -leadMs,
    // It may be the one that the node has just left for being behind.
    mayYieldTo: (round, startMs) => pace.lagMs(round, startMs) < stepMs / 2,
    mayPredateBoot: () => false,
    mayRaiseRank: (round) => round === time.round,
  };
}
