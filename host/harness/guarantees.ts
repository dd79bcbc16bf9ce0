/** What an algorithm promises on a trace, given what `check` found in it. */
import type { CheckResult } from "../model/check.js";
import { isVoting, type Settings } from "./settings.js";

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
