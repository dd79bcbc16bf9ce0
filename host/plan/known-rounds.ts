/** The part of a trace that a plan can rest on. An unknown row is no evidence of loss. */
import { isKnown, unknownGraphs, unknownNodes, type Graphs } from "../model/graphs.js";
import { findRoots, RoundKind } from "../model/rootedness.js";
import type { Trace } from "../model/trace.js";
import { describeUnobserved, USED_LINKS_ONLY } from "../model/witnesses.js";
import { count, list } from "../words.js";

/** The rounds in which every row is known, and those that are unrooted whatever the others hold. */
function knownRounds(graphs: Graphs): Graphs {
  const { nodeCount, heard } = graphs;
  if (!heard.includes(0)) return graphs;
  const { kinds } = findRoots(graphs);
  const whole = (round: number): boolean => unknownNodes(graphs, round).length === 0;
  const kept = [...kinds.keys()].filter((at) => whole(at) || kinds[at] === RoundKind.Unrooted);
  const known = unknownGraphs(nodeCount, kept.some(whole) ? kept.length : 0);
  for (let at = 0; at < known.rounds; at++)
    known.heard.set(
      heard.subarray(kept[at] * nodeCount, (kept[at] + 1) * nodeCount),
      at * nodeCount,
    );
  return known;
}

/** The trace with those rounds alone, which may be none, and a warning if it has lost some. */
export function withKnownRounds(trace: Trace): Trace {
  const graphs = knownRounds(trace.graphs);
  const leftOut = trace.graphs.rounds - graphs.rounds;
  const warning = `left out ${count(leftOut, "round")} with unknown rows, which may have been worse than the rest`;
  const warnings = leftOut > 0 && graphs.rounds > 0 ? [warning] : [];
  return { ...trace, graphs, warnings: [...trace.warnings, ...warnings] };
}

/** Why a trace has no round to plan on. */
export interface Unknown {
  /** The nodes of which least is known. */
  nodes: string[];
  message: string;
}

export function unknownIn({ graphs, nodes, usedLinksOnly }: Trace): Unknown {
  const known = nodes.map(() => 0);
  for (let round = 0; round < graphs.rounds; round++)
    for (const node of nodes.keys()) known[node] += Number(isKnown(graphs, round, node));
  const least = Math.min(...known);
  const worst = nodes.filter((_, node) => known[node] === least);
  const message =
    least > 0
      ? `No round says what every node heard, and the fewest say it of ${list(worst)}. Record all nodes at one time, or choose some with --nodes`
      : usedLinksOnly
        ? USED_LINKS_ONLY
        : describeUnobserved(nodes, worst);
  return { nodes: worst, message: `${message}.` };
}
