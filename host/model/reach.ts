/** Whose news gets where over a whole trace of up to 32 nodes. */
import { lowestBit, members, type Graphs } from "./graphs.js";
import { deliveryRatio, type LinkCounts } from "./links.js";

/** For each node, the nodes of which it never gets news, directly or relayed. */
export function neverHeardOf(graphs: Graphs): number[][] {
  const { nodeCount, heard } = graphs;
  let past = Int32Array.from({ length: nodeCount }, (_, node) => 1 << node);
  let next = past.slice();
  for (let at = 0; at < heard.length; at += nodeCount) {
    for (let node = 0; node < nodeCount; node++) {
      next[node] = past[node];
      for (let bits = heard[at + node]; bits; bits &= bits - 1) next[node] |= past[lowestBit(bits)];
    }
    [past, next] = [next, past];
  }
  return [...past].map((known) => members([~known]).filter((node) => node < nodeCount));
}

/** The longest of the shortest paths, over links that deliver at least `leastRatio` of their messages. */
export function hopsAcross(counts: LinkCounts, leastRatio: number): number {
  const nodes = [...Array(counts.nodeCount).keys()];
  const furthest = (source: number): number => {
    const hops = new Map([[source, 0]]);
    for (const [node, away] of hops)
      for (const next of nodes)
        if (!hops.has(next) && (deliveryRatio(counts, node, next) ?? 0) >= leastRatio)
          hops.set(next, away + 1);
    return Math.max(...hops.values());
  };
  return Math.max(...nodes.map(furthest));
}

/** The nodes that no other node hears in any round. */
export function unheardNodes({ nodeCount, heard }: Graphs): number[] {
  let heardByOthers = 0;
  heard.forEach((row, at) => (heardByOthers |= row & ~(1 << (at % nodeCount))));
  return nodeCount === 1 ? [] : members([~heardByOthers]).filter((node) => node < nodeCount);
}
