/** A sequence of communication graphs, packed as bitsets. */

/**
 * Each node has a row in each round: the set of nodes that it heard, in `wordsPerSet(n)` words.
 * A known row holds the node's own bit. A row of zeros is unknown. Rounds and nodes count from 0.
 */
export interface Graphs {
  nodeCount: number;
  rounds: number;
  /** Rows in order of round, then node. For up to 32 nodes, `heard[round * n + node]`. */
  heard: Int32Array;
}

export function wordsPerSet(nodeCount: number): number {
  return (nodeCount + 31) >> 5;
}

/** Where a row begins in `heard`. */
export function rowAt(graphs: Graphs, round: number, node: number): number {
  return (round * graphs.nodeCount + node) * wordsPerSet(graphs.nodeCount);
}

/** Graphs in which every row is unknown. */
export function unknownGraphs(nodeCount: number, rounds: number): Graphs {
  return { nodeCount, rounds, heard: new Int32Array(rounds * nodeCount * wordsPerSet(nodeCount)) };
}

/** Graphs in which every node is known to hear only itself. */
export function silentGraphs(nodeCount: number, rounds: number): Graphs {
  const graphs = unknownGraphs(nodeCount, rounds);
  for (let round = 0; round < rounds; round++)
    for (let node = 0; node < nodeCount; node++) addEdge(graphs, round, node, node);
  return graphs;
}

export function hasMember(sets: Int32Array, at: number, node: number): boolean {
  return (sets[at + (node >> 5)] & (1 << node)) !== 0;
}

export function addMember(sets: Int32Array, at: number, node: number): void {
  sets[at + (node >> 5)] |= 1 << node;
}

/** The members, in order, of the set of `words` words that begins at `at`. */
export function members(sets: ArrayLike<number>, at = 0, words = 1): number[] {
  const nodes: number[] = [];
  for (let word = 0; word < words; word++)
    for (let bits = sets[at + word]; bits; bits &= bits - 1)
      nodes.push(32 * word + lowestBit(bits));
  return nodes;
}

export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

/** Records that `dst` heard `src`, which also makes the row known. */
export function addEdge(graphs: Graphs, round: number, src: number, dst: number): void {
  const at = rowAt(graphs, round, dst);
  addMember(graphs.heard, at, src);
  addMember(graphs.heard, at, dst);
}

/** Makes it unknown what a node heard in a round. */
export function forgetRow(graphs: Graphs, round: number, node: number): void {
  graphs.heard.fill(0, rowAt(graphs, round, node), rowAt(graphs, round, node + 1));
}

/** Makes it unknown what these nodes heard in any round. */
export function forgetNodes(graphs: Graphs, nodes: number[]): void {
  for (const node of nodes)
    for (let round = 0; round < graphs.rounds; round++) forgetRow(graphs, round, node);
}

export function hears(graphs: Graphs, round: number, src: number, dst: number): boolean {
  return hasMember(graphs.heard, rowAt(graphs, round, dst), src);
}

export function isKnown(graphs: Graphs, round: number, node: number): boolean {
  return hears(graphs, round, node, node);
}

/** The nodes whose rows are unknown in a round. */
export function unknownNodes(graphs: Graphs, round: number): number[] {
  const nodes: number[] = [];
  for (let node = 0; node < graphs.nodeCount; node++)
    if (!isKnown(graphs, round, node)) nodes.push(node);
  return nodes;
}

/** The nodes whose rows are unknown in every round. */
export function unobservedNodes(graphs: Graphs): number[] {
  let nodes = [...Array(graphs.nodeCount).keys()];
  for (let round = 0; round < graphs.rounds && nodes.length > 0; round++)
    nodes = nodes.filter((node) => !isKnown(graphs, round, node));
  return nodes;
}

/** Rounds `from` up to but not including `to`, sharing the memory of `graphs`. */
export function sliceRounds(graphs: Graphs, from: number, to: number): Graphs {
  const heard = graphs.heard.subarray(rowAt(graphs, from, 0), rowAt(graphs, to, 0));
  return { nodeCount: graphs.nodeCount, rounds: to - from, heard };
}

/** The graphs among `nodes` alone, renumbered in that order. */
export function inducedGraphs(graphs: Graphs, nodes: number[]): Graphs {
  const induced = unknownGraphs(nodes.length, graphs.rounds);
  for (let round = 0; round < graphs.rounds; round++)
    for (let dst = 0; dst < nodes.length; dst++)
      for (let src = 0; src < nodes.length; src++)
        if (hears(graphs, round, nodes[src], nodes[dst])) addEdge(induced, round, src, dst);
  return induced;
}

/** The graphs with the way back added to each edge. Unknown rows stay unknown. */
export function bothWays(graphs: Graphs): Graphs {
  const both = { ...graphs, heard: graphs.heard.slice() };
  const words = wordsPerSet(graphs.nodeCount);
  for (let round = 0; round < graphs.rounds; round++)
    for (let dst = 0; dst < graphs.nodeCount; dst++)
      for (const src of members(graphs.heard, rowAt(graphs, round, dst), words))
        if (isKnown(graphs, round, src)) addEdge(both, round, dst, src);
  return both;
}

/** Whether no two nodes ever hear each other in one round. */
export function isOneWay(graphs: Graphs): boolean {
  const words = wordsPerSet(graphs.nodeCount);
  for (let round = 0; round < graphs.rounds; round++)
    for (let dst = 0; dst < graphs.nodeCount; dst++)
      for (const src of members(graphs.heard, rowAt(graphs, round, dst), words))
        if (src !== dst && hears(graphs, round, dst, src)) return false;
  return true;
}
