/** Compound graphs: whose news reaches whom over several rounds. */
import {
  addEdge,
  addMember,
  isKnown,
  lowestBit,
  rowAt,
  unknownGraphs,
  wordsPerSet,
  type Graphs,
} from "./graphs.js";

/** Multiplies graphs. One compounder serves many spans of rounds without allocating. */
export class Compounder {
  /** After `compound`: the product, as a sequence of one round. */
  readonly product: Graphs;
  /** After `compound`: the nodes that every node hears in the product. */
  readonly heardByAll: Int32Array;
  private readonly words: number;
  private readonly everyone: Int32Array;
  private readonly before: Int32Array;
  /** For each node, the senders that have learnt nothing since it last heard them. */
  private readonly stale: Int32Array;
  private readonly learners: Int32Array;

  /** An unknown row hears nobody or, in the best case, everyone. */
  constructor(
    private readonly graphs: Graphs,
    private readonly bestCase = false,
  ) {
    this.words = wordsPerSet(graphs.nodeCount);
    this.product = unknownGraphs(graphs.nodeCount, 1);
    this.before = this.product.heard.slice();
    this.stale = this.product.heard.slice();
    this.learners = new Int32Array(this.words);
    this.heardByAll = new Int32Array(this.words);
    this.everyone = new Int32Array(this.words);
    for (let node = 0; node < graphs.nodeCount; node++) addMember(this.everyone, 0, node);
  }

  /** Compounds rounds `from` to `to`, both included. */
  compound(from: number, to: number): this {
    const { product, words, heardByAll } = this;
    product.heard.fill(0);
    for (let node = 0; node < product.nodeCount; node++) addEdge(product, 0, node, node);
    this.stale.set(product.heard);
    for (let round = from; round <= to && this.relay(round);) round++;
    heardByAll.fill(-1);
    for (let at = 0; at < product.heard.length; at++) heardByAll[at % words] &= product.heard[at];
    return this;
  }

  /** Plays a round. Returns false if every node already had news of every other. */
  private relay(round: number): boolean {
    const { words, stale, learners, before } = this;
    const now = this.product.heard;
    let wanting = false;
    before.set(now);
    for (let word = 0; word < words; word++) learners[word] = 0;
    for (let node = 0; node < this.graphs.nodeCount; node++) {
      if (this.holds(node, this.everyone, 0)) continue;
      wanting = true;
      this.listen(round, node);
      if (!this.holds(node, before, node * words)) addMember(learners, 0, node);
    }
    for (let at = 0; at < stale.length; at += words)
      for (let word = 0; word < words; word++) stale[at + word] &= ~learners[word];
    return wanting;
  }

  private listen(round: number, node: number): void {
    const { graphs, words, stale, before } = this;
    const now = this.product.heard;
    const [row, at] = [rowAt(graphs, round, node), node * words];
    const hearsAll = this.bestCase && !isKnown(graphs, round, node);
    for (let word = 0; word < words; word++) {
      const senders = hearsAll ? this.everyone[word] : graphs.heard[row + word];
      for (let bits = senders & ~stale[at + word]; bits; bits &= bits - 1) {
        const sent = (32 * word + lowestBit(bits)) * words;
        for (let part = 0; part < words; part++) now[at + part] |= before[sent + part];
      }
      stale[at + word] |= senders;
    }
  }

  /** Whether a node's row in the product equals the set at `at`. */
  private holds(node: number, sets: Int32Array, at: number): boolean {
    for (let word = 0; word < this.words; word++)
      if (this.product.heard[node * this.words + word] !== sets[at + word]) return false;
    return true;
  }

  /** Two nodes that hear no node in common, or null if the product is non-split. */
  split(): [number, number] | null {
    const { words } = this;
    const { nodeCount, heard } = this.product;
    if (this.heardByAll.some(Boolean)) return null;
    for (let a = 0; a < nodeCount; a++)
      for (let b = a + 1; b < nodeCount; b++) {
        let shared = 0;
        for (let word = 0; word < words && !shared; word++)
          shared = heard[a * words + word] & heard[b * words + word];
        if (!shared) return [a, b];
      }
    return null;
  }

  /** Whether the product has a root of which every member is heard by all: `heardByAll`. */
  isStar(): boolean {
    const { words, heardByAll } = this;
    for (let word = 0; word < words; word++)
      for (let bits = heardByAll[word]; bits; bits &= bits - 1)
        if (!this.holds(32 * word + lowestBit(bits), heardByAll, 0)) return false;
    return heardByAll.some(Boolean);
  }
}
