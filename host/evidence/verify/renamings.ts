/** The ways to rename nodes, under which states that differ only in names count as one. */
import { members } from "../../model/graphs.js";

/** Renamings go by number. Number 0 changes nothing. */
export class Renamings {
  /** `forward[renaming][node]` is the node's new name, and `backward` undoes that. */
  readonly forward: number[][];
  readonly backward: number[][];
  private readonly products: number[][];

  /** Without `symmetry` there is only number 0. */
  constructor(nodeCount: number, symmetry: boolean) {
    const nodes = [...Array(nodeCount).keys()];
    this.forward = symmetry ? orders(nodes) : [nodes];
    this.backward = this.forward.map((names) => nodes.map((node) => names.indexOf(node)));
    const keys = this.forward.map(String);
    this.products = this.forward.map((first) =>
      this.forward.map((second) => keys.indexOf(String(first.map((node) => second[node])))),
    );
  }

  get count(): number {
    return this.forward.length;
  }

  /** The renaming that does `first` and then `second`. */
  compose(first: number, second: number): number {
    return this.products[first][second];
  }

  inverse(renaming: number): number {
    return this.products[renaming].indexOf(0);
  }

  ofSet(renaming: number, set: number): number {
    return members([set]).reduce((all, node) => all | (1 << this.forward[renaming][node]), 0);
  }

  /** Renames a graph, given as the set that each node hears. */
  ofGraph(renaming: number, graph: number[]): number[] {
    return this.backward[renaming].map((node) => this.ofSet(renaming, graph[node]));
  }
}

function orders(nodes: number[]): number[][] {
  if (nodes.length === 0) return [[]];
  return nodes.flatMap((first) =>
    orders(nodes.filter((node) => node !== first)).map((rest) => [first, ...rest]),
  );
}
