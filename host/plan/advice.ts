/** What a plan says beside its numbers: why this setting, how sure that is, and what is in the way. */
import { historyWindow, type DecideRule } from "../../firmware/consensus/consensus.js";
import type { Config } from "../project/config.js";
import { neverHeardOf } from "../model/reach.js";
import type { LinkStats } from "../model/stability.js";
import type { Origin, Trace } from "../model/trace.js";
import { describeUntested } from "../model/witnesses.js";
import { count, list, percent } from "../words.js";
import { works, type Found } from "./search.js";
import type { Candidate } from "./trial.js";

export function reasonFor(best: Candidate, target: number): string {
  const among = `the settings tried that decide from ${percent(target)} of starts`;
  const quickest = best.safe
    ? `Of ${among} and cannot disagree on this trace, it is the quickest at the 95th percentile.`
    : `Of ${among} with no disagreement, it is the quickest at the 95th percentile.`;
  if (best.decide === "unanimous")
    return `${quickest} The unanimous rule keeps agreement under any loss, but stops deciding while a node is down.`;
  if (best.safe)
    return `${quickest} It keeps agreement as long as every round is rooted, as all are in this trace.`;
  return `${quickest} Some rounds are not known to be rooted, so agreement was observed and is not guaranteed.`;
}

/** How much a trace can show. */
export interface Evidence {
  /** How many of the instances fit into the trace without sharing a round. */
  independentStarts: number;
  /** The failure rate that so many instances do not rule out, at 95% confidence. */
  failureBound: number;
  message: string;
}

const ORIGIN_CAVEATS: Record<Origin, string> = {
  measured: "It says nothing of other days, weather or interference.",
  binned: "The rounds were binned from traffic without slots, which collides more than TDMA does.",
  spliced: "The rounds were spliced, so they lack losses that strike many links at once.",
  sampled: "The rounds were sampled from delivery ratios, so they lack real bursts of loss.",
  simulated: "The rounds were simulated, and say nothing of a real site.",
};

export function evidenceFor(best: Candidate, { graphs, origin }: Trace): Evidence {
  const length = (best.rounds?.p95 ?? best.allowedRounds) * best.repeats;
  const independentStarts = Math.max(Math.min(best.starts, Math.floor(graphs.rounds / length)), 1);
  const failures = Math.ceil((1 - best.decidedShare) * independentStarts - 1e-9);
  const failureBound = upperBound(failures, independentStarts);
  return {
    independentStarts,
    failureBound,
    message: `The starts are worth about ${count(independentStarts, "independent instance")}, so a failure rate of up to ${percent(failureBound)} could go unseen (95% confidence). ${ORIGIN_CAVEATS[origin]}`,
  };
}

/** Clopper and Pearson's: the rate at which so few failures would be seen one time in twenty. */
export function upperBound(failures: number, trials: number): number {
  let [low, high] = [0, 1];
  while (high - low > 1e-9) {
    const rate = (low + high) / 2;
    let logTerm = trials * Math.log1p(-rate);
    let chance = Math.exp(logTerm);
    for (let seen = 1; seen <= failures; seen++) {
      logTerm += Math.log(((trials - seen + 1) / seen) * (rate / (1 - rate)));
      chance += Math.exp(logTerm);
    }
    if (chance > 0.05) low = rate;
    else high = rate;
  }
  return high;
}

/** Why no setting with a decision rule works. */
export interface Obstacle {
  decide: DecideRule;
  /** The nodes that the message blames. */
  nodes: string[];
  message: string;
}

export interface Findings extends Found {
  trace: Trace;
  stats: LinkStats;
  config: Config;
  target: number;
}

export function obstaclesIn(findings: Findings): Obstacle[] {
  const { candidates, target } = findings;
  return [...new Set(candidates.map(({ decide }) => decide))].flatMap((decide) => {
    const own = candidates.filter((candidate) => candidate.decide === decide);
    if (own.some((candidate) => works(candidate, target) && !candidate.misfit)) return [];
    const stalls = decide === "unanimous" && !own.some((candidate) => works(candidate, target));
    const news = stalls ? missingNews(findings) : null;
    return { decide, ...(news ?? { nodes: [], message: shortfall(own, findings) }) };
  });
}

function missingNews({ trace, stats }: Findings): Omit<Obstacle, "decide"> | null {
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
    return `${share} within an instance of ${count(best.instanceRounds, "round")}`;
  const window = historyWindow(config.bound, best.diameter);
  const wait =
    best.algorithm === "locking" && best.decide !== "unanimous"
      ? `the window rule takes ${window.toLocaleString("en")} or more`
      : `an instance lasts ${best.instanceRounds}`;
  return `${share} in the ${count(best.allowedRounds, "round")} that the trace has room for, while ${wait}; a longer trace would show more`;
}

/** The nodes that are placed worst. */
export interface Move {
  nodes: string[];
  message: string;
  /** The best setting for the other nodes alone, if there is one. */
  withoutThem: Candidate | null;
}

/** A node whose best link is below this is as good as unheard. */
const FAINT_RATIO = 0.2;

/** Nodes that somebody hears, but whose best link out is faint. */
function faintNodes({ nodes, links, unheard }: LinkStats): string[] {
  const heardWell = new Set(
    links.filter(({ ratio }) => (ratio ?? 0) >= FAINT_RATIO).map(({ src }) => src),
  );
  return nodes.filter(
    (node) => nodes.length > 1 && !heardWell.has(node) && !unheard.includes(node),
  );
}

function describeFaint(faint: string[]): string {
  return `no link from ${list(faint)} delivers ${percent(FAINT_RATIO)} of messages`;
}

/** Null if no node is worse off than the others. */
export function nodesToMove({ stats }: Findings): Omit<Move, "withoutThem"> | null {
  const { unheard, deaf, blame, untested } = stats;
  // Until their links are measured, any node may look worse off than it is.
  if (untested.length > 0)
    return { nodes: untested, message: `${describeUntested(stats.nodes, untested)}.` };
  const faint = faintNodes(stats);
  const lost = [...new Set([...unheard, ...deaf, ...faint])];
  if (lost.length > 0) {
    const faults = [
      ...(unheard.length > 0 ? [`nobody hears ${list(unheard)}`] : []),
      ...(deaf.length > 0 ? [`no message reaches ${list(deaf)}`] : []),
      ...(faint.length > 0 ? [describeFaint(faint)] : []),
    ];
    return { nodes: lost, message: `Move ${list(lost)}: ${faults.join("; ")}.` };
  }
  const [worst] = blame.nodes;
  if (!worst) return null;
  const nodes = blame.nodes.filter(({ rounds }) => rounds === worst.rounds).map(({ node }) => node);
  // Of nodes that are cut off together, the one with a link to the rest has the least way to go.
  const link = blame.links.find(({ dst }) => nodes.includes(dst));
  const node = link?.dst ?? worst.node;
  return {
    nodes: [node],
    message: `Move ${node}${link ? ` nearer to ${link.src}` : " nearer to the others"}: it is cut off in ${worst.rounds.toLocaleString("en")} of ${count(stats.unrootedRounds, "unrooted round")}.`,
  };
}
