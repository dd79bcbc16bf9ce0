/** Instances in lock step with a node dead: whose death slows the others most, and whose stops them. */
import { Value } from "../../firmware/consensus/consensus.js";
import { createLockstep, type Lockstep } from "../harness/replay/lockstep.js";
import { FACTORIES } from "../harness/replay/settings.js";
import { inducedGraphs, sliceRounds, type Graphs } from "../model/graphs.js";
import { percentiles } from "../model/percentile.js";
import { findRoots, RoundKind } from "../model/rootedness.js";
import { defaultInstanceRounds } from "../project/schedule.js";
import { shuffled, spreadStarts, workOfRound } from "./starts.js";
import type { Trial } from "./trial.js";
import type { Sample } from "./waiting.js";

/** For each node that is taken to be dead. */
const STARTS = 25;
/** Enough to rank the nodes by how much they would be missed. */
const RANKING_ROUNDS = 100;

export class OneDown {
  /** By the dead node, for as many as the work lasts for. */
  readonly samples = new Map<number, Sample>();
  private readonly network: Lockstep;

  /** `workLeft` is in units of `workOfRound`. */
  constructor(
    private readonly trial: Trial,
    private workLeft: number,
  ) {
    const { config, graphs } = trial;
    this.network = createLockstep(FACTORIES[config.algorithm], config);
    const share = workLeft / graphs.nodeCount;
    for (const dead of graphs.nodeCount > 1 ? mostMissed(graphs) : [])
      if (this.workLeft > 0) this.samples.set(dead, this.sample(dead, share));
  }

  /** The nodes without which the others never all agreed. */
  get vital(): number[] {
    const stopping = [...this.samples].filter(([, { rounds }]) => rounds.length === 0);
    return stopping.map(([dead]) => dead).sort((a, b) => a - b);
  }

  get worst(): number | undefined {
    const slowness = ({ starts, rounds }: Sample): number =>
      ((percentiles(rounds)?.median ?? Infinity) * starts) / rounds.length;
    return [...this.samples].sort(([, a], [, b]) => slowness(b) - slowness(a)).at(0)?.[0];
  }

  /** Once the others have agreed, a node gets no more than its `share` of the work. */
  private sample(dead: number, share: number): Sample {
    const sample: Sample = { starts: 0, rounds: [] };
    const enough = this.workLeft - share;
    for (const start of spreadStarts(this.trial.graphs.rounds, STARTS)) {
      const rounds = this.play(start, dead);
      sample.starts++;
      if (rounds !== null) sample.rounds.push(rounds);
      if (this.workLeft <= (sample.rounds.length > 0 ? Math.max(enough, 0) : 0)) break;
    }
    return sample;
  }

  /** The rounds until all the others agree, if they do. Where the trace ends, it begins again. */
  private play(start: number, dead: number): number | null {
    const { network } = this;
    const { config, graphs, options } = this.trial;
    const { nodeCount, rounds, heard } = graphs;
    const living = [...network.nodes.keys()].toSpliced(dead, 1);
    const rows = new Int32Array(nodeCount);
    const limit = defaultInstanceRounds(config);
    network.start(shuffled(nodeCount, options.seed, start));
    for (let round = 0; round < limit; round++) {
      const at = ((start + round) % rounds) * nodeCount;
      for (const node of living) rows[node] = heard[at + node] & ~(1 << dead);
      network.step(rows, 0);
      this.workLeft -= workOfRound(network);
      const decisions = living.map((node) => network.nodes[node].decision());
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
