/** The adversary's rules as an automaton: which graphs may come next, and when it has been stable. */
import { lowBits } from "../../../firmware/consensus/packing.js";
import { Compounder } from "../../model/compound.js";
import { members, type Graphs } from "../../model/graphs.js";
import { findRoots } from "../../model/rootedness.js";
import type { GraphClass } from "./graph-classes.js";
import type { Renamings } from "./renamings.js";

export interface Rules {
  nodeCount: number;
  graphs: GraphClass;
  /** For `admissible`: the D of DIAM(D). */
  diameter: number;
  /** How many graphs with one root make a stable period; null if none is looked for. */
  stability: number | null;
}

/** What the rules need to remember of the graphs so far. */
interface Past {
  /** The last root, and for how many graphs it has stood, stopping at `stability`. */
  root: number;
  run: number;
  /** `news[k][q]` is the part of the root that reached node q in the last k+1 of those graphs. */
  news: number[][];
}

export const FORBIDDEN = -1;

/** Pasts go by number. Number 0 is the empty one. */
export class Referee {
  /** Every graph of the class, the fullest first, as the set that each node hears. */
  readonly graphs: number[][] = [];
  /** Each graph's root, or 0 if it does not count towards stability. */
  private readonly roots: number[] = [];
  private readonly pasts: Past[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly nextPasts: Int32Array[] = [];
  private readonly renamedPasts: Int32Array[] = [];

  constructor(
    private readonly rules: Rules,
    private readonly renamings: Renamings,
  ) {
    const { nodeCount, graphs: kind, stability } = rules;
    const all = everyGraph(nodeCount);
    const { roots } = findRoots(all);
    const compounder = new Compounder(all);
    for (let index = 0; index < all.rounds; index++) {
      const graph = compounder.compound(index, index);
      if (kind === "non-split" ? graph.split() : kind !== "all" && !roots[index]) continue;
      this.graphs.push([...graph.product.heard]);
      const counts = stability !== null && (kind !== "non-split" || graph.isStar());
      this.roots.push(counts ? roots[index] : 0);
    }
    this.numberOf({ root: 0, run: 0, news: [] });
  }

  /** For each graph, the past that it leads to, or `FORBIDDEN`. */
  next(past: number): Int32Array {
    return (this.nextPasts[past] ??= Int32Array.from(this.graphs, (graph, index) =>
      this.extend(this.pasts[past], graph, this.roots[index]),
    ));
  }

  /** The past under each renaming. */
  renamed(past: number): Int32Array {
    return this.renamedPasts[past] ?? this.rename(past);
  }

  isStable(past: number): boolean {
    return this.pasts[past].run === this.rules.stability;
  }

  private rename(past: number): Int32Array {
    const { renamings } = this;
    const { root, run, news } = this.pasts[past];
    return (this.renamedPasts[past] = Int32Array.from(renamings.forward, (_, renaming) =>
      this.numberOf({
        root: renamings.ofSet(renaming, root),
        run,
        news: news.map((reached) => renamings.ofGraph(renaming, reached)),
      }),
    ));
  }

  private extend(past: Past, graph: number[], root: number): number {
    if (!root) return 0;
    const { nodeCount, diameter, stability, graphs } = this.rules;
    const before = past.root === root ? past : { run: 0, news: [] };
    const run = Math.min(before.run + 1, stability as number);
    // DIAM(n-1) holds of itself.
    if (graphs !== "admissible" || diameter >= nodeCount - 1)
      return this.numberOf({ root, run, news: [] });

    const relay = (reached: number[]): number[] =>
      graph.map((heard) => members([heard]).reduce((all, sender) => all | reached[sender], 0));
    const news = [graph.map((heard) => heard & root), ...before.news.map(relay)];
    if (news[diameter - 1]?.some((reached) => reached !== root)) return FORBIDDEN;
    return this.numberOf({ root, run, news: news.slice(0, diameter - 1) });
  }

  private numberOf(past: Past): number {
    const key = JSON.stringify(past);
    if (!this.numbers.has(key)) this.numbers.set(key, this.pasts.push(past) - 1);
    return this.numbers.get(key) as number;
  }
}

/** One round for each graph on `nodeCount` nodes. */
function everyGraph(nodeCount: number): Graphs {
  const everyone = lowBits(nodeCount);
  const rows: number[] = [];
  for (let matrix = 2 ** (nodeCount ** 2); matrix--;) {
    const graph = Array.from(
      Array(nodeCount),
      (_, node) => (matrix >> (node * nodeCount)) & everyone,
    );
    if (graph.every((heard, node) => heard & (1 << node))) rows.push(...graph);
  }
  return { nodeCount, rounds: rows.length / nodeCount, heard: Int32Array.from(rows) };
}
