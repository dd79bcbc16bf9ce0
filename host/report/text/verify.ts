/** `verify` for the terminal. */
import type { VerifyResult } from "../../evidence/verify/verify.js";
import type { VerifyStateResult } from "../../evidence/verify/verify-state.js";
import { isQuorum } from "../../harness/replay/algorithms.js";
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
  const { settings, values, states, steps, seconds } = result;
  return [
    verdict(result),
    `${count(settings.nodeCount, "node")}, ${settingsText(settings)}, all inputs from 0 to ${values - 1}, ${GRAPHS[result.graphs]}`,
    `${count(states, "state")} visited${result.symmetry ? " (up to renaming of nodes)" : ""}, ${count(steps, "step")}, ${seconds.toFixed(1)} s`,
    "",
    ...(result.counterexample ? [] : table(findings(result))),
  ];
}

export function stateText(result: VerifyStateResult): string[] {
  const { complete, stoppedBy, maxLevel, maxVersion, counterexample, scenes } = result;
  const visited = `${count(result.states, "state")} visited, with every graph in every round and any number of reboots, ${result.seconds.toFixed(1)} s`;
  if (counterexample)
    return [
      `Violation: ${counterexample.broken}, in "${scenes.at(-1)?.name}".`,
      visited,
      "",
      ...counterexample.story.map((step) => `  ${step}`),
    ];
  const rows = scenes.map((scene) => [
    scene.name,
    count(scene.seats, "seat"),
    count(scene.states, "state"),
    scene.complete ? "holds" : "not finished",
  ]);
  return [
    complete
      ? `Bounded: every state up to level ${maxLevel} and version ${maxVersion} was explored, and no promise of state is broken.`
      : verdict({ stoppedBy, maxLevel }),
    visited,
    "",
    ...table(rows),
  ];
}

function verdict({ stoppedBy, maxLevel }: Pick<VerifyResult, "stoppedBy" | "maxLevel">): string {
  if (stoppedBy === null)
    return "Complete: every reachable state was explored, and there is no violation.";
  if (stoppedBy === "counterexample") return "Violation: the search found a counterexample.";
  if (stoppedBy === "max-level")
    return `Bounded: every state up to level ${maxLevel} was explored, and there is no violation. --max-level goes higher.`;
  return `Bounded: no violation found, but the search reached its limit of ${LIMITS[stoppedBy]}. This is not a proof.`;
}

function findings({
  stoppedBy,
  maxLevel,
  settings,
  depth,
  deadline,
  slowestDecision,
  stability,
  graphs,
}: VerifyResult): string[][] {
  const holds = stoppedBy === "max-level" ? `holds up to level ${maxLevel}` : "holds";
  const complete = stoppedBy === null || stoppedBy === "max-level";
  const within = maxLevel === null ? "" : ` within level ${maxLevel}`;
  const safety =
    depth === null
      ? holds
      : `holds in every execution of up to ${count(depth, "round")}${within}, and in the longer ones visited`;
  const period = count(stability ?? 0, graphs === "non-split" ? "star" : "stable round");
  const after = isQuorum(settings.algorithm)
    ? "a majority begins to hear each other and nobody else"
    : period;
  const slowest = `${count(slowestDecision ?? 0, "round")} after ${after}, where ${deadline} are allowed`;
  const termination =
    deadline === null
      ? "not checked, since it is not promised here"
      : complete
        ? `${holds}: the slowest decision comes ${slowest}`
        : `holds in the executions visited: the longest wait was ${slowest}`;
  return [
    ["agreement", safety],
    ["validity", safety],
    ["termination", termination],
  ];
}
