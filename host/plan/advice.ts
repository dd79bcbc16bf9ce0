/** What a plan says beside its numbers: why this setting, how sure that is, and what to move. */
import type { LinkStats } from "../model/stability.js";
import type { Origin, Trace } from "../model/trace.js";
import { describeUntested, USED_LINKS_ONLY } from "../model/witnesses.js";
import type { Config } from "../project/config.js";
import { count, list, percent } from "../words.js";
import type { Candidate } from "./candidate.js";
import type { Contest } from "./contest.js";
import { meets } from "./needs.js";

export function reasonFor(best: Candidate, contest: Contest): string {
  return `${groundsFor(best, contest)} ${safetyOf(best)}`;
}

function groundsFor(best: Candidate, { target, needs, algorithms }: Contest): string {
  const among = `Of the settings tried that decide from ${percent(target)} of starts`;
  const order = "preferring what cannot split, and then what goes on with a node dead";
  if (!needs && algorithms.length === 1)
    return `${among} ${best.safe ? "and cannot disagree on this trace" : "with no disagreement"}, it is the quickest at the 95th percentile.`;
  if (!needs) return `${among}, it answers an event soonest, ${order}.`;
  if (!meets(best, needs)) return `${among}, it misses the needs by about the smallest factor.`;
  const merit = !needs.withinSeconds
    ? "answers soonest"
    : needs.batteryDays
      ? "has the most room on both"
      : best.batteryDays === null
        ? "answers soonest"
        : "lasts longest";
  return `${among} and meet the needs, it ${merit}, ${order}.`;
}

function safetyOf({ algorithm, decide, safe }: Candidate): string {
  if (algorithm === "quorum")
    return "It keeps agreement under any loss, and decides while a majority can reach each other.";
  if (decide === "unanimous")
    return "The unanimous rule keeps agreement under any loss, but stops deciding while a node is down.";
  if (safe)
    return "It keeps agreement as long as every round is rooted, as all that were played are.";
  return "Some rounds are not known to be rooted, so agreement was observed and is not guaranteed.";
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
  reported: "The rounds were drawn from reported ratios, so they lack real bursts of loss.",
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

export interface Findings {
  candidates: Candidate[];
  trace: Trace;
  stats: LinkStats;
  config: Config;
  target: number;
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
export function faintNodes({ nodes, links, unheard }: LinkStats): string[] {
  const heardWell = new Set(
    links.filter(({ ratio }) => (ratio ?? 0) >= FAINT_RATIO).map(({ src }) => src),
  );
  return nodes.filter(
    (node) => nodes.length > 1 && !heardWell.has(node) && !unheard.includes(node),
  );
}

export function describeFaint(faint: string[]): string {
  return `no link from ${list(faint)} delivers ${percent(FAINT_RATIO)} of messages`;
}

/** Null if no node is worse off than the others. */
export function nodesToMove({ stats }: Findings): Omit<Move, "withoutThem"> | null {
  const { unheard, deaf, blame, untested } = stats;
  // Until their links are measured, any node may look worse off than it is.
  if (stats.usedLinksOnly) return { nodes: untested, message: `${USED_LINKS_ONLY}.` };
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
