/** Root components of a graph that is known only in part. */
import type { NodeSets } from "./consensus.js";

/** Powers of two all leave different remainders by 37. At each remainder is the power. */
const POWERS = new Uint8Array([
  0, 0, 1, 26, 2, 23, 27, 0, 3, 16, 24, 30, 28, 11, 0, 13, 4, 7, 17, 0, 25, 22, 31, 15, 29, 10, 12,
  6, 0, 21, 14, 9, 5, 20, 8, 19, 18,
]);

function lowestMember(set: number): number {
  return set & -set;
}

/**
 * The root component whose members' heard-sets are all known, as a bitset, or 0 if there is none.
 * Of several it returns the one with the lowest member, and calls `onRival` for each other one.
 * `heard[q]` is 0 while unknown, and otherwise has q in it.
 *
 * It is the path-based search for strong components, on bitsets: it goes upstream, and meets each
 * node once, so that no graph takes it much longer than another.
 */
export function findRoot(heard: NodeSets, everyone: number, onRival: () => void): number {
  // The component at the end of the path, and all whom its members hear.
  let group = 0;
  let upstream = everyone;
  let unseen = everyone;
  /** The members of the components before it. They wait in `path`, each under its `upstream`. */
  let before = 0;
  let root = 0;
  const path: number[] = [];
  while (group || unseen) {
    const unmet = upstream & unseen;
    if (unmet) {
      const next = lowestMember(unmet);
      unseen ^= next;
      const its = heard[POWERS[(next >>> 0) % 37]];
      if (its & group) {
        group |= next;
        upstream |= its;
      } else {
        path.push(group, upstream);
        before |= group;
        group = next;
        upstream = its;
      }
      // A link back to the path closes a circle, which makes one component of all on it.
      while (upstream & before) {
        upstream = upstream | (path.pop() as number);
        const earlier = path.pop() as number;
        before ^= earlier;
        group |= earlier;
      }
    } else {
      if (upstream === group) {
        if (root) onRival();
        if (!root || lowestMember(group) >>> 0 < lowestMember(root) >>> 0) root = group;
      }
      upstream = path.pop() as number;
      group = path.pop() as number;
      before ^= group;
    }
  }
  return root;
}
