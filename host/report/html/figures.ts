/** The figures under the verdict: those that decide how the algorithm on the page fares. */
import type { CheckResult } from "../../model/check.js";
import type { LinkStats } from "../../model/stability.js";
import type { PlanResult } from "../../plan/plan.js";
import type { Algorithm } from "../../project/limits.js";
import { count, percent } from "../../words.js";
import { days, duration } from "../text/outlook.js";

/** With more of the rounds open than this, the share that is rooted for certain would mislead. */
const NOTABLY_OPEN = 0.05;

/** Each is a figure, and what it is of. */
export function headlineFigures(
  algorithm: Algorithm,
  check: CheckResult,
  stats: LinkStats,
  plan: PlanResult | null,
): string[][] {
  const { voting, minDiameter, longestStableRun } = check;
  const ofModel = {
    quorum: [],
    locking: [
      stats.openRounds > NOTABLY_OPEN * stats.rounds
        ? [count(stats.openRounds, "round"), "left open by unknown rows"]
        : [percent(stats.rootedShare), "of rounds have one root"],
      // Any D holds, and says nothing, if no root lasts that long.
      longestStableRun < minDiameter
        ? [count(longestStableRun, "round"), "is the longest that a root lasts"]
        : [count(minDiameter, "round"), "for its news to cross (D)"],
    ],
    voting: [
      [
        `${voting.splitRounds.toLocaleString("en")} of ${voting.votingRounds.toLocaleString("en")}`,
        "voting rounds are split",
      ],
    ],
  }[algorithm];
  const chosen = plan?.recommendation ?? plan?.alternative;
  if (chosen?.algorithm !== algorithm || !chosen.eventSeconds) return ofModel;
  const { eventSeconds, oneDownSeconds, batteryDays } = chosen;
  return [
    [duration(eventSeconds.median), "from an event, at the median"],
    [duration(eventSeconds.p95), "95 times in 100"],
    [oneDownSeconds === null ? "never" : duration(oneDownSeconds), "with the worst node dead"],
    ...(batteryDays ? [[days(batteryDays), "of battery"]] : []),
    ...ofModel,
  ];
}
