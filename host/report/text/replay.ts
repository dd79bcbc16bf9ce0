/** `replay` for the terminal. */
import type {
  Decision,
  NodeState,
  ReplayResult,
  ReplayRound,
} from "../../harness/replay/replay.js";
import { majorityOf } from "../../harness/replay/majorities.js";
import { isQuorum, isVoting, type Settings } from "../../harness/replay/settings.js";
import { count, nodeSet, table } from "../../words.js";

const VIOLATIONS: Record<Decision["violations"][number], string> = {
  "two-roots": "saw two roots",
  "other-decision": "heard conflicting decisions",
};

export function replayText(result: ReplayResult): string[] {
  const { decisions, inputs, settings } = result;
  const holds = (property: boolean): string => (property ? "holds" : "FAILS");
  return [
    replayVerdict(result),
    `${count(result.roundsPlayed, `${result.origin} round`)} played from round ${result.firstRound}, ${settingsText(settings)}`,
    "",
    ...table([
      ["node", "input", "decision", "round", "rule"],
      ...decisions.map((decision, node) => [
        decision.node,
        String(inputs[node]),
        String(decision.value ?? "none"),
        String(decision.round ?? "-"),
        decision.rule ?? "-",
        decision.violations.map((violation) => VIOLATIONS[violation]).join(", "),
      ]),
    ]),
    "",
    `Agreement ${holds(result.agreement)}, validity ${holds(result.validity)}, termination ${holds(result.terminated)}.`,
    ...(isQuorum(settings.algorithm) ? [] : [bound(result)]),
    ...result.causes.map(({ message }) => `Why: ${message}.`),
  ];
}

export function settingsText({ algorithm, bound, decide, diameter, nodeCount }: Settings): string {
  if (isQuorum(algorithm))
    return `a majority of ${majorityOf(nodeCount)}, --algorithm ${algorithm}`;
  if (isVoting(algorithm)) return `N = ${bound}, --algorithm ${algorithm}`;
  const rule = algorithm === "locking" ? `--decide ${decide}` : `--algorithm ${algorithm}`;
  return `D = ${diameter}, N = ${bound}, ${rule}`;
}

export function replayVerdict({ agreement, decisions, decidedByRound }: ReplayResult): string {
  const values = decisions.flatMap(({ value }) => value ?? []);
  if (!agreement) return `Disagreement: nodes decided ${[...new Set(values)].join(" and ")}.`;
  if (decidedByRound !== null)
    return `Agreed: every node decided ${values[0]} by round ${decidedByRound}.`;
  return `Undecided: ${values.length} of ${count(decisions.length, "node")} decided before the trace ended.`;
}

function bound({ paperBound, paperBoundApplies, decidedByRound }: ReplayResult): string {
  if (paperBound === null) return "The paper gives no bound, since the trace has no stable window.";
  const actual = decidedByRound === null ? "" : `; the actual round is ${decidedByRound}`;
  return `The paper's bound is round ${paperBound}${paperBoundApplies ? "" : " (not promised for this trace and these settings)"}${actual}.`;
}

/** One round of `--explain`. */
export function roundText({ round, states }: ReplayRound, votes = false): string[] {
  return [`round ${round}`, ...table(states.map((state) => stateCells(state, votes)))];
}

function stateCells(state: NodeState, votes: boolean): string[] {
  const { node, heard, proposal, locked, root, decision, rule, standing } = state;
  const [firm, loose] = votes ? ["votes for", "abstains"] : ["locked on", "unlocked"];
  const news = `heard ${heard === null ? "unknown" : heard.length === 0 ? "nobody" : nodeSet(heard)}`;
  const decided = decision === null ? "" : `decided ${decision} (${rule})`;
  if (rule === "majority") return [node, news, decided];
  if (standing)
    return [
      node,
      news,
      `level ${standing.level} on ${proposal}`,
      `joined ${nodeSet(standing.joined)}`,
      standing.contested ? "contested" : "",
      standing.rival ? `rival ${standing.rival}` : "",
    ];
  return [
    node,
    news,
    root ? `detects root ${nodeSet(root)}` : "",
    locked ? `${firm} ${proposal}` : `${loose}, proposes ${proposal}`,
    decided,
  ];
}
