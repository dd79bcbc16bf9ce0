/** The steps from a state when any graph may come. Most graphs have the same outcome. */
import type { NodeStates } from "./node-states.js";

/** Fills `next` with each combination of the nodes' distinct outcomes, and calls `visit` for it. */
export function freeSteps(
  nodeStates: NodeStates,
  current: Int32Array,
  next: Int32Array,
  visit: () => void,
): void {
  const choices = Array.from(current, (_, node) => {
    const distinct: number[] = [];
    for (let heard = (1 << current.length) - 1; heard > 0; heard--) {
      if (!(heard & (1 << node))) continue;
      const outcome = nodeStates.next(current, node, heard);
      if (!distinct.includes(outcome)) distinct.push(outcome);
    }
    return distinct;
  });
  const combine = (node: number): void => {
    if (node < 0) return visit();
    for (const outcome of choices[node]) {
      next[node] = outcome;
      combine(node - 1);
    }
  };
  combine(current.length - 1);
}
