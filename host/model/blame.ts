/** Which nodes and links are behind the unrooted rounds. */
import { RootFinder } from "./components.js";
import type { Graphs } from "./graphs.js";
import { deliveryRatio, type LinkCounts } from "./links.js";
import { bestCase, RoundKind, type RootSequence } from "./rootedness.js";
import type { Trace } from "./trace.js";

export interface Blame {
  /** In how many unrooted rounds a node was in a cut-off root, most first. */
  nodes: { node: string; rounds: number }[];
  /** In how many a link was the best way into a cut-off root, and was lost. */
  links: { src: string; dst: string; rounds: number }[];
}

/** The roots of an unrooted round are cut off, but for one that holds most of the nodes. */
function cutOffRoots(finder: RootFinder, graphs: Graphs, round: number): number[][] {
  return finder
    .list(bestCase(graphs, round), 0)
    .filter((root) => 2 * root.length <= graphs.nodeCount);
}

export function blame(
  { graphs, nodes }: Trace,
  { kinds }: RootSequence,
  counts: LinkCounts,
): Blame {
  const { nodeCount } = graphs;
  const ratio = (src: number, dst: number): number => deliveryRatio(counts, src, dst) ?? 0;
  const bestSenders = nodes.map((_, dst) =>
    [...nodes.keys()]
      .filter((src) => src !== dst && ratio(src, dst) > 0)
      .sort((a, b) => ratio(b, dst) - ratio(a, dst)),
  );
  const finder = new RootFinder(nodeCount);
  const byNode = new Int32Array(nodeCount);
  const byLink = new Int32Array(nodeCount ** 2);
  kinds.forEach((kind, round) => {
    if (kind !== RoundKind.Unrooted) return;
    for (const root of cutOffRoots(finder, graphs, round)) {
      let [bestLink, bestRatio] = [-1, 0];
      for (const dst of root) {
        byNode[dst]++;
        const src = bestSenders[dst].find((one) => finder.rootOf[one] !== finder.rootOf[dst]);
        if (src !== undefined && ratio(src, dst) > bestRatio)
          [bestLink, bestRatio] = [src * nodeCount + dst, ratio(src, dst)];
      }
      if (bestLink >= 0) byLink[bestLink]++;
    }
  });
  return {
    nodes: mostFirst(byNode).map((node) => ({ node: nodes[node], rounds: byNode[node] })),
    links: mostFirst(byLink).map((link) => ({
      src: nodes[Math.floor(link / nodeCount)],
      dst: nodes[link % nodeCount],
      rounds: byLink[link],
    })),
  };
}

function mostFirst(tally: Int32Array): number[] {
  return [...tally.keys()].filter((at) => tally[at] > 0).sort((a, b) => tally[b] - tally[a]);
}
