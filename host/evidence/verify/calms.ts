/** Termination under `quorum`: from every state, each majority is left to itself until it decides. */
import { Value } from "../../../firmware/consensus/consensus.js";
import { countNodes } from "../../../firmware/consensus/packing.js";
import { HIGHEST_PROMISED_LEVEL, majorityOf } from "../../harness/replay/majorities.js";
import { members } from "../../model/graphs.js";
import type { Limits, Search } from "./search.js";

/** Goes on from a search for safety. Each majority must decide within `calmRounds`. */
export function timeCalms(search: Search, calmRounds: number, limits: Limits): Search {
  const { space } = search;
  const { nodeCount, nodeStates } = space;
  const majorities = [...Array(1 << nodeCount).keys()]
    .filter((set) => countNodes(set) >= majorityOf(nodeCount))
    .map((set) => ({ set, nodes: members([set]) }));
  let [states, next] = [new Int32Array(nodeCount), new Int32Array(nodeCount)];
  const isUndecided = (node: number): boolean => nodeStates.decision(states[node]) === Value.None;

  for (let state = 0; state < space.size; state++) {
    if (limits.deep(space)) return Object.assign(search, { complete: false });
    if (space.level(state) > HIGHEST_PROMISED_LEVEL) continue;
    for (const { set, nodes } of majorities) {
      let rounds = 0;
      for (space.load(state, states); rounds <= calmRounds && nodes.some(isUndecided); rounds++) {
        for (const node of nodes) next[node] = nodeStates.next(states, node, set);
        [states, next] = [next, states];
      }
      search.slowest = Math.max(search.slowest, rounds);
      if (rounds <= calmRounds) continue;
      const calm = Array.from(states, (_, node) => (nodes.includes(node) ? set : 1 << node));
      const then = Array<number[]>(calmRounds).fill(calm);
      search.witness = { fault: "termination", path: space.pathTo(state), then };
      return Object.assign(search, { complete: false });
    }
  }
  return search;
}
