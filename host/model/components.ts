/** Root components (the paper's Definition 1) of one round's graph. */
import { lowestBit, rowAt, wordsPerSet, type Graphs } from "./graphs.js";

const DONE = 0x7fffffff;

/**
 * Tarjan's search for strong components, run against the direction of the edges, so a component is
 * a root if the search finds no way out of it. One finder serves many rounds without allocating.
 */
export class RootFinder {
  /** After `find`: the number of the root component that each node is in, or -1. */
  readonly rootOf: Int32Array;
  private readonly words: number;
  private readonly order: Int32Array;
  private readonly stack: Int32Array;
  private readonly hearsOutside: Uint8Array;
  private heard: Int32Array = new Int32Array(0);
  private at = 0;
  private visited = 0;
  private depth = 0;
  private found = 0;

  constructor(private readonly nodeCount: number) {
    this.words = wordsPerSet(nodeCount);
    this.rootOf = new Int32Array(nodeCount);
    this.order = new Int32Array(nodeCount);
    this.stack = new Int32Array(nodeCount);
    this.hearsOutside = new Uint8Array(nodeCount);
  }

  /** Counts the root components of a round. A node with an unknown row hears nobody. */
  find(graphs: Graphs, round: number): number {
    this.heard = graphs.heard;
    this.at = rowAt(graphs, round, 0);
    this.visited = this.found = 0;
    for (let node = 0; node < this.nodeCount; node++) this.order[node] = 0;
    for (let node = 0; node < this.nodeCount; node++) if (!this.order[node]) this.visit(node);
    return this.found;
  }

  /** The root components of a round, each as a list of nodes, in order of their lowest member. */
  list(graphs: Graphs, round: number): number[][] {
    const roots = Array.from({ length: this.find(graphs, round) }, (): number[] => []);
    this.rootOf.forEach((root, node) => roots[root]?.push(node));
    return roots.sort((a, b) => a[0] - b[0]);
  }

  /** Returns the earliest visited node on the stack that reaches `node`, or DONE. */
  private visit(node: number): number {
    const { order, heard, words } = this;
    const bottom = this.depth;
    const row = this.at + node * words;
    let earliest = (order[node] = ++this.visited);
    let hearsOutside = 0;
    this.stack[this.depth++] = node;
    for (let word = 0; word < words; word++)
      for (let bits = heard[row + word]; bits; bits &= bits - 1) {
        const sender = 32 * word + lowestBit(bits);
        const reached = order[sender] || this.visit(sender);
        if (reached < earliest) earliest = reached;
        else if (reached === DONE) hearsOutside = 1;
      }
    this.hearsOutside[node] = hearsOutside;
    if (earliest < order[node]) return earliest;
    this.closeComponent(bottom);
    return DONE;
  }

  private closeComponent(bottom: number): void {
    const { stack } = this;
    let isRoot = true;
    for (let i = bottom; i < this.depth; i++) if (this.hearsOutside[stack[i]]) isRoot = false;
    const root = isRoot ? this.found++ : -1;
    for (let i = bottom; i < this.depth; i++) {
      this.order[stack[i]] = DONE;
      this.rootOf[stack[i]] = root;
    }
    this.depth = bottom;
  }
}
