/** Holds one run against what is promised for its graphs. */
import { Value } from "../../../firmware/consensus/consensus.js";
import type { Property, Trial } from "../../harness/replay/counterexample.js";
import { runOnNode } from "../../harness/replay/engines.js";
import { guaranteeFor } from "../../harness/replay/guarantees.js";
import { quorumDeadline } from "../../harness/replay/majorities.js";
import { isQuorum, isVoting } from "../../harness/replay/settings.js";
import { check } from "../../model/check.js";
import { traceOf } from "../../model/trace.js";

export interface Verdict {
  /** The promise that the run broke, if any. */
  broken: Property | null;
  /** Whether the graphs meet the algorithm's model. */
  admissible: boolean;
  roundsPlayed: number;
  /** Rounds from the last decision to the deadline; null if the trace reaches no deadline. */
  slack: number | null;
}

export function judge(trial: Trial): Verdict {
  const { graphs, inputs, settings } = trial;
  const { agreement, deadline, admissible } = promisesFor(trial);
  const { statuses, decidedIn, roundsPlayed } = runOnNode({
    settings,
    inputs,
    heard: graphs.heard,
  });
  const values = new Set(statuses.map(({ decision }) => decision));
  values.delete(Value.None);
  const finished = decidedIn.includes(0) ? graphs.rounds + 1 : roundsPlayed;
  const slack = deadline !== null && deadline <= graphs.rounds ? deadline - finished : null;

  let broken: Property | null = null;
  if ([...values].some((value) => !inputs.includes(value))) broken = "validity";
  else if (agreement && values.size > 1) broken = "agreement";
  else if (slack !== null && slack < 0) broken = "termination";
  return { broken, admissible, roundsPlayed, slack };
}

function promisesFor({ graphs, settings }: Trial): {
  agreement: boolean;
  deadline: number | null;
  admissible: boolean;
} {
  if (isQuorum(settings.algorithm)) {
    const deadline = quorumDeadline(graphs);
    return { agreement: true, deadline, admissible: deadline !== null };
  }
  const model = check(traceOf(graphs), settings);
  const { nonSplit, star } = model.voting;
  const admissible = isVoting(settings.algorithm) ? nonSplit && star : model.admissible;
  return { ...guaranteeFor(model, settings), admissible: admissible === true };
}
