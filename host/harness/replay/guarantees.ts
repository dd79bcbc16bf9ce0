/** What an algorithm promises on a trace, given what `check` found in it. */
import { historyWindow } from "../../../firmware/consensus/consensus.js";
import { roundsPerVote } from "../../../firmware/consensus/voting.js";
import { stabilityForVoting } from "../../model/check-voting.js";
import type { CheckResult } from "../../model/check.js";
import { CALM_ROUNDS } from "./majorities.js";
import { isQuorum, isVoting, type DesktopAlgorithm, type Settings } from "./settings.js";

/** How long an algorithm needs one root, or a calm majority, to last, and how long after that it may take to decide. */
export function needsOf(
  algorithm: DesktopAlgorithm,
  bound: number,
  diameter: number,
): { stability: number; wait: number; roundsPerStep: number } {
  if (isQuorum(algorithm)) return { stability: CALM_ROUNDS, wait: 1, roundsPerStep: 1 };
  const vote = roundsPerVote(bound);
  return isVoting(algorithm)
    ? { stability: stabilityForVoting(bound), wait: vote, roundsPerStep: vote }
    : { stability: diameter + 1, wait: historyWindow(bound, diameter), roundsPerStep: 1 };
}

/** Validity is promised on every trace. Round numbers are the trace's own. */
export interface Guarantee {
  agreement: boolean;
  /** The round by which all decide if the model holds; null if the trace is never stable. */
  bound: number | null;
  /** `bound`, if the model holds for long enough that it is promised. */
  deadline: number | null;
}

export function guaranteeFor(model: CheckResult, { algorithm, decide }: Settings): Guarantee {
  const { voting, firstStableWindow } = model;
  // The paper's model promises it nothing; `quorumDeadline` goes by its own.
  if (isQuorum(algorithm)) return { agreement: true, bound: null, deadline: null };
  if (isVoting(algorithm))
    return {
      agreement: voting.nonSplit === true,
      bound: voting.firstStarWindow && voting.firstStarWindow.to + voting.roundsPerVote,
      deadline: voting.terminationRound,
    };
  return {
    agreement: decide === "unanimous" || model.rooted === true,
    bound: firstStableWindow && firstStableWindow.to + model.historyWindow,
    deadline: decide === "unanimous" ? null : model.terminationRound,
  };
}
