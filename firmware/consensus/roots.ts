/** Root components of a graph that is known only in part. */
import type { NodeSets } from "./consensus.js";

/**
 * The root component whose members' heard-sets are all known, as a bitset, or 0 if there is none.
 * Of several it returns the one with the lowest member, and calls `onRival` for each other one.
 * `heard[q]` is 0 while unknown.
 */
export function findRoot(heard: NodeSets, everyone: number, onRival: () => void): number {
  const count = heard.length;
  let node, before, downstream, upstream;
  let root = 0;
  for (let first = 0, open = everyone; open; first++) {
    if (!(open & (1 << first))) continue;

    // Whatever `first` reaches is in its component or in no root, so none of it stays open.
    downstream = 1 << first;
    do {
      before = downstream;
      for (node = first; ++node < count;) if (heard[node] & downstream) downstream |= 1 << node;
    } while (downstream !== before && open & ~downstream);
    open &= ~downstream;

    // It is in a root if it reaches all that reach it. An unknown node is never downstream.
    upstream = heard[first];
    do {
      before = upstream;
      for (node = count; upstream !== everyone && --node > first;)
        if (upstream & (1 << node)) upstream |= heard[node];
    } while (upstream !== before && !(upstream & ~downstream));

    if (!upstream || upstream & ~downstream) continue;
    if (root) onRival();
    else root = upstream;
  }
  return root;
}
