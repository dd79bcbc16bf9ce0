/** Message adversaries that keep ROOTED and DIAM(D) and give away little else. For 2 to 32 nodes. */
import { lowBits } from "../../firmware/consensus/packing.js";
import { lowestBit, members, silentGraphs, type Graphs } from "../model/graphs.js";
import { randomBelow, randomBetween, randomOrder, type Random } from "../model/random.js";
import { graphsFrom, type Size } from "./links.js";

/** The one run of `length` rounds with one root, from round `from`, counted from 0. */
export interface StablePeriod {
  from: number;
  length: number;
}

/** What the adversary knows of the algorithm that it plays against. */
export interface Opponent {
  diameter: number;
  /** The rounds with one root that it needs. */
  stability: number;
  /** The rounds that it takes as one step. */
  roundsPerStep: number;
}

/** Before and after the period, no root lasts as long as it, nor as long as the opponent needs. */
export function admissible(
  random: Random,
  size: Size,
  { diameter, stability, roundsPerStep }: Opponent,
  { from, length }: StablePeriod,
): Graphs {
  const adversary = new Adversary(random, size, diameter, roundsPerStep);
  const longest = Math.max(1, Math.min(stability, length) - 1);
  // A root that is held for just one step spreads the least news in it.
  const inStep = roundsPerStep > 1 && random() < 0.5;
  const hold = (): number =>
    inStep ? Math.min(roundsPerStep, longest) : randomBetween(random, 1, longest);
  adversary.churnUntil(from, hold);
  adversary.holdNewRoot(length);
  adversary.churnUntil(size.rounds, hold);
  return adversary.graphs;
}

/** Every round has a root other than that of the round before. */
export function churn(random: Random, size: Size, diameter: number): Graphs {
  const adversary = new Adversary(random, size, diameter);
  adversary.churnUntil(size.rounds, () => 1);
  return adversary.graphs;
}

/** A one-way chain of D hops in every round. Nodes left over hear the last but one of the chain. */
export function chain(random: Random, size: Size, diameter: number): Graphs {
  const place = randomOrder(random, size.nodeCount);
  return graphsFrom(size, (src, dst) => place[src] === Math.min(place[dst], diameter) - 1);
}

/**
 * Ranks the nodes, takes the first few as the root, and lets news run down the ranks. While the
 * ranking stands, the top may never hear of the bottom, which is what tempts a node to decide too
 * soon. How often it is upset, and how many spare links there are, is drawn once for each sequence.
 */
class Adversary {
  readonly graphs: Graphs;
  private ranking: number[];
  private round = 0;
  private root = 0;
  private readonly upsetChance: number;
  private readonly spareLinkChance: number;
  private readonly chainChance: number;
  private readonly largestRoot: number;

  constructor(
    private readonly random: Random,
    { nodeCount, rounds }: Size,
    private readonly diameter: number,
    roundsPerStep = 1,
  ) {
    this.graphs = silentGraphs(nodeCount, rounds);
    this.ranking = randomOrder(random, nodeCount);
    this.upsetChance = Math.min(1, roundsPerStep * (nodeCount ** -2 / 4) ** random());
    this.spareLinkChance = random() < 0.5 ? 0 : 0.9 * random() ** 2;
    this.chainChance = Math.min(1, 1.5 * random());
    this.largestRoot = random() < 0.5 ? 2 : randomBetween(random, 2, nodeCount);
  }

  churnUntil(end: number, hold: () => number): void {
    while (this.round < end) this.holdNewRoot(Math.min(hold(), end - this.round));
  }

  holdNewRoot(length: number): void {
    const { random } = this;
    if (random() < this.upsetChance) this.ranking = randomOrder(random, this.graphs.nodeCount);
    const before = this.root;
    let size: number;
    do {
      size = randomBetween(random, 1, this.largestRoot);
      this.root = 0;
      for (let rank = 0; rank < size; rank++) this.root |= 1 << this.ranking[rank];
    } while (this.root === before);
    for (let held = 1; held <= length; held++, this.round++) {
      this.drawRound(size);
      if (held >= this.diameter) this.keepDiameter();
    }
  }

  /** A ring through the root, a tree below it, and spare links that leave the root as it is. */
  private drawRound(rootSize: number): void {
    const { random, ranking } = this;
    const { nodeCount, heard } = this.graphs;
    for (let rank = 0; rank < nodeCount; rank++) {
      const inRoot = rank < rootSize;
      const parent =
        inRoot || random() < this.chainChance ? (rank || rootSize) - 1 : randomBelow(random, rank);
      let senders = 1 << ranking[parent];
      while (random() < this.spareLinkChance)
        senders |= 1 << ranking[randomBelow(random, inRoot ? rootSize : nodeCount)];
      heard[this.round * nodeCount + ranking[rank]] |= senders;
    }
  }

  /** Adds to this round the links without which the last D rounds would break DIAM(D). */
  private keepDiameter(): void {
    const { root, round } = this;
    const { nodeCount, heard } = this.graphs;
    const everyone = lowBits(nodeCount);
    for (let sources = root; sources; sources &= sources - 1) {
      let informed = sources & -sources;
      for (let at = round - this.diameter + 1; at < round && informed !== everyone; at++)
        informed = this.listeners(at, informed);
      for (let late = everyone & ~this.listeners(round, informed); late; late &= late - 1) {
        const relays = members([late & -late & root ? informed & root : informed]);
        const relay = relays[randomBelow(this.random, relays.length)];
        heard[round * nodeCount + lowestBit(late)] |= 1 << relay;
      }
    }
  }

  /** The nodes that hear one of `senders` in a round. */
  private listeners(round: number, senders: number): number {
    const { nodeCount, heard } = this.graphs;
    let found = 0;
    for (let node = 0; node < nodeCount; node++)
      if (heard[round * nodeCount + node] & senders) found |= 1 << node;
    return found;
  }
}
