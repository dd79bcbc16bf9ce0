/** `verify` for the terminal. */
import type { VerifyResult } from "../../evidence/verify/verify.js";
import { count, table } from "../../words.js";
import { settingsText } from "./replay.js";

const GRAPHS: Record<VerifyResult["graphs"], string> = {
  admissible: "all admissible graphs",
  rooted: "all rooted graphs",
  "non-split": "all non-split voting rounds",
  all: "all graphs",
};
const LIMITS = { seconds: "time (--seconds)", "max-states": "--max-states", memory: "memory" };

export function verifyText(result: VerifyResult): string[] {
  const { settings, values, states, steps, seconds, stoppedBy } = result;
  return [
    stoppedBy === "counterexample"
      ? "Violation: the search found a counterexample."
      : stoppedBy
        ? `Bounded: no violation found, but the search reached its limit of ${LIMITS[stoppedBy]}. This is not a proof.`
        : "Complete: every reachable state was explored, and there is no violation.",
    `${count(settings.nodeCount, "node")}, ${settingsText(settings)}, all inputs from 0 to ${values - 1}, ${GRAPHS[result.graphs]}`,
    `${count(states, "state")} visited${result.symmetry ? " (up to renaming of nodes)" : ""}, ${count(steps, "step")}, ${seconds.toFixed(1)} s`,
    "",
    ...(result.counterexample ? [] : table(findings(result))),
  ];
}

function findings({
  complete,
  depth,
  deadline,
  slowestDecision,
  stability,
  graphs,
}: VerifyResult): string[][] {
  const safety =
    depth === null
      ? "holds"
      : `holds in every execution of up to ${count(depth, "round")}, and in the longer ones visited`;
  const period = count(stability ?? 0, graphs === "non-split" ? "star" : "stable round");
  const slowest = `${count(slowestDecision ?? 0, "round")} after ${period}, where ${deadline} are allowed`;
  const termination =
    deadline === null
      ? "not checked, since it is not promised here"
      : complete
        ? `holds: the slowest decision comes ${slowest}`
        : `holds in the executions visited: the longest wait was ${slowest}`;
  return [
    ["agreement", safety],
    ["validity", safety],
    ["termination", termination],
  ];
}
