/** Instances as they go in the field: opened by one node's request, or with a node dead. */
import { Value } from "../../firmware/consensus/consensus.js";
import { lowBits } from "../../firmware/consensus/packing.js";
import { createLockstep, type Lockstep } from "../harness/replay/lockstep.js";
import { FACTORIES } from "../harness/replay/settings.js";
import { inducedGraphs, members, sliceRounds, type Graphs } from "../model/graphs.js";
import { findRoots, RoundKind } from "../model/rootedness.js";
import type { Config } from "../project/config.js";
import { shuffled, spreadStarts, workOfRound } from "./starts.js";
import type { Sample } from "./waiting.js";

const REQUEST_STARTS = 1000;
/** For each node that is taken to be dead. */
const DOWN_STARTS = 25;
/** Enough to rank the nodes by how much they would be missed. */
const RANKING_ROUNDS = 100;

export class Events {
  private readonly network: Lockstep;
  private workLeft = 0;

  /** An instance gets `limit` rounds. Where the trace ends before those, it begins again. */
  constructor(
    private readonly config: Config,
    private readonly graphs: Graphs,
    private readonly limit: number,
    private readonly seed: number,
  ) {
    this.network = createLockstep(FACTORIES[config.algorithm], config);
  }

  /** With all nodes alive. */
  requests(work: number): Sample {
    this.workLeft = work;
    return this.sample(lowBits(this.graphs.nodeCount), REQUEST_STARTS);
  }

  /** A sample for each node, the most missed first, while the work lasts and the others decide. */
  oneDown(work: number): Sample[] {
    const { nodeCount } = this.graphs;
    const samples: Sample[] = [];
    this.workLeft = work;
    for (const dead of nodeCount > 1 ? mostMissed(this.graphs) : []) {
      const sample = this.sample(lowBits(nodeCount) & ~(1 << dead), DOWN_STARTS);
      samples.push(sample);
      if (this.workLeft <= 0 || sample.rounds.length === 0) break;
    }
    return samples;
  }

  private sample(living: number, most: number): Sample {
    const openers = this.config.algorithm === "quorum" ? this.requesters(living) : [living];
    const sample: Sample = { starts: 0, rounds: [] };
    for (const start of spreadStarts(this.graphs.rounds, most)) {
      const rounds = this.play(start, living, openers[sample.starts++ % openers.length]);
      if (rounds !== null) sample.rounds.push(rounds);
      if (this.workLeft <= 0) break;
    }
    return sample;
  }

  /** Each node that another hears, as a set. No setting helps the request of any other. */
  private requesters(living: number): number[] {
    const { nodeCount, heard } = this.graphs;
    let audible = 0;
    heard.forEach((row, at) => {
      const own = 1 << (at % nodeCount);
      if (living & own) audible |= row & living & ~own;
    });
    return members([audible || living]).map((node) => 1 << node);
  }

  /** The rounds until all the living agree, if they do. The others enter on hearing the `entered`. */
  private play(start: number, living: number, entered: number): number | null {
    const { network } = this;
    const { nodeCount, rounds, heard } = this.graphs;
    const nodes = members([living]);
    const rows = new Int32Array(nodeCount);
    network.start(shuffled(nodeCount, this.seed, start));
    for (let round = 0; round < this.limit; round++) {
      const at = ((start + round) % rounds) * nodeCount;
      for (const node of nodes) rows[node] = heard[at + node] & entered;
      for (const node of nodes) if (rows[node]) entered |= 1 << node;
      network.step(rows, 0);
      this.workLeft -= workOfRound(network);
      const decisions = nodes.map((node) => network.nodes[node].decision());
      if (decisions.includes(Value.None)) continue;
      return new Set(decisions).size === 1 ? round + 1 : null;
    }
    return null;
  }
}

const rankings = new WeakMap<Graphs, number[]>();

/** By the unrooted rounds that the others have without the node, and then by how often they hear it. */
function mostMissed(graphs: Graphs): number[] {
  const known = rankings.get(graphs);
  if (known) return known;
  const first = sliceRounds(graphs, 0, Math.min(graphs.rounds, RANKING_ROUNDS));
  const nodes = [...Array(graphs.nodeCount).keys()];
  const unrooted = nodes.map((dead) => {
    const { kinds } = findRoots(inducedGraphs(first, nodes.toSpliced(dead, 1)));
    return kinds.filter((kind) => kind !== RoundKind.Rooted).length;
  });
  const heard = nodes.map((node) => first.heard.filter((row) => row & (1 << node)).length);
  nodes.sort((a, b) => unrooted[b] - unrooted[a] || heard[b] - heard[a]);
  rankings.set(graphs, nodes);
  return nodes;
}
