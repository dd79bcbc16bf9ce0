/** Why an algorithm or a rule works with no setting. */
import { historyWindow, type DecideRule } from "../../firmware/consensus/consensus.js";
import { describeGroup, largestGroup, majorityOf } from "../harness/replay/majorities.js";
import { members } from "../model/graphs.js";
import { neverHeardOf } from "../model/reach.js";
import type { Algorithm } from "../project/limits.js";
import { count, list, percent } from "../words.js";
import { describeFaint, faintNodes, type Findings } from "./advice.js";
import type { Candidate } from "./candidate.js";
import { works } from "./search.js";
import { ruleOf } from "./trial.js";

/** Why no setting with an algorithm, or a decision rule of `locking`, works. */
export interface Obstacle {
  algorithm: Algorithm;
  decide: DecideRule;
  /** The nodes that the message blames. */
  nodes: string[];
  message: string;
}

export function obstaclesIn(findings: Findings): Obstacle[] {
  const { candidates, target } = findings;
  return [...new Set(candidates.map(ruleOf))].flatMap((rule) => {
    const own = candidates.filter((candidate) => ruleOf(candidate) === rule);
    const [{ algorithm, decide }] = own;
    if (own.some((candidate) => works(candidate, target) && !candidate.misfit)) return [];
    const stalls = !own.some((candidate) => works(candidate, target));
    const news = stalls ? MISSING[rule]?.(findings) : null;
    return { algorithm, decide, ...(news ?? { nodes: [], message: shortfall(own, findings) }) };
  });
}

type Lack = Pick<Obstacle, "nodes" | "message"> | null;

/** For the rules that wait for news: whose is missing. */
const MISSING: Partial<Record<string, (findings: Findings) => Lack>> = {
  unanimous: missingNews,
  quorum: missingMajority,
};

function missingMajority({ trace: { graphs, nodes }, stats: { deaf } }: Findings): Lack {
  const needed = majorityOf(nodes.length);
  const group = members([largestGroup(graphs)]).map((node) => nodes[node]);
  if (group.length < needed)
    return {
      nodes: nodes.filter((node) => !group.includes(node)),
      message: `a majority is ${needed} of ${nodes.length}, and ${describeGroup(group)}`,
    };
  return deaf.length > 0
    ? { nodes: deaf, message: `no message reaches ${list(deaf, Infinity)}, and so no decision` }
    : null;
}

function missingNews({ trace, stats }: Findings): Lack {
  const needs = "a node must have news of every node";
  const { unheard, deaf, untested } = stats;
  if (unheard.length > 0) {
    const doubt =
      untested.length > 0 ? `; ${list(untested)} may never have had a turn to send` : "";
    return {
      nodes: unheard,
      message: `${needs}, and nobody hears ${list(unheard, Infinity)}${doubt}`,
    };
  }
  if (deaf.length > 0)
    return {
      nodes: deaf,
      message: `${needs} or of a decision, and no message reaches ${list(deaf, Infinity)}`,
    };
  const missing = neverHeardOf(trace.graphs);
  const cutOff = missing.findIndex((some) => some.length > 0);
  if (cutOff < 0) {
    const faint = faintNodes(stats);
    return faint.length > 0
      ? { nodes: faint, message: `${needs}, and ${describeFaint(faint)}` }
      : null;
  }
  const nodes = missing[cutOff].map((node) => trace.nodes[node]);
  return { nodes, message: `${needs}, and ${trace.nodes[cutOff]} never has any of ${list(nodes)}` };
}

function shortfall(own: Candidate[], { config, stats, target }: Findings): string {
  const unfit = own.find((candidate) => works(candidate, target));
  if (unfit) return `what works does not fit the board: ${unfit.misfit}`;
  const most = (value: (candidate: Candidate) => number): Candidate =>
    own.reduce((best, next) => (value(next) > value(best) ? next : best));
  const split = most(({ disagreements, starts }) => disagreements / starts);
  if (split.disagreements > 0)
    return `nodes disagreed in up to ${percent(split.disagreements / split.starts)} of starts, and ${count(stats.unrootedRounds, "round")} of the trace are known to be unrooted`;
  const best = most(({ decidedShare }) => decidedShare);
  const share =
    best.decided === 0
      ? "no start decides"
      : `at best ${percent(best.decidedShare)} of starts decide`;
  if (best.allowedRounds === best.instanceRounds)
    return `${share} within ${best.algorithm === "quorum" ? "" : "an instance of "}${count(best.instanceRounds, "round")}`;
  const window = historyWindow(config.bound, best.diameter);
  const wait =
    best.algorithm === "locking" && best.decide !== "unanimous"
      ? `the window rule takes ${window.toLocaleString("en")} or more`
      : `an instance is given ${best.instanceRounds}`;
  return `${share} in the ${count(best.allowedRounds, "round")} that the trace has room for, while ${wait}; a longer trace would show more`;
}
