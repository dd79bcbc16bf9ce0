/** Models of radio links. Each direction of a link has a fate of its own. */
import { InputError, numberBetween } from "../errors.js";
import { addEdge, silentGraphs, type Graphs } from "../model/graphs.js";
import { randomNormal, type Random } from "../model/random.js";

export interface Size {
  nodeCount: number;
  rounds: number;
}

/** Asks `delivers` about every link in every round, in order. */
export function graphsFrom(
  { nodeCount, rounds }: Size,
  delivers: (src: number, dst: number, round: number) => boolean,
): Graphs {
  const graphs = silentGraphs(nodeCount, rounds);
  for (let round = 0; round < rounds; round++)
    for (let dst = 0; dst < nodeCount; dst++)
      for (let src = 0; src < nodeCount; src++)
        if (src !== dst && delivers(src, dst, round)) addEdge(graphs, round, src, dst);
  return graphs;
}

export function independentLoss(random: Random, size: Size, loss: number): Graphs {
  numberBetween("--loss", loss, 0, 1);
  return graphsFrom(size, () => random() >= loss);
}

export interface Bursts {
  /** The share of messages lost in the long run. */
  loss: number;
  /** The mean length of a bad spell, in rounds. */
  burst: number;
  /** The share lost in a good spell and in a bad one. */
  goodLoss: number;
  badLoss: number;
}

/** Gilbert-Elliott: each link is a Markov chain of good and bad spells. */
export function burstyLinks(random: Random, size: Size, bursts: Bursts): Graphs {
  const goodLoss = numberBetween("--good-loss", bursts.goodLoss, 0, 1);
  const badLoss = numberBetween("--bad-loss", bursts.badLoss, goodLoss, 1);
  const loss = numberBetween("--loss", bursts.loss, goodLoss, badLoss);
  const recovers = 1 / numberBetween("--burst", bursts.burst, 1, 1_000_000);
  const badShare = loss === goodLoss ? 0 : (loss - goodLoss) / (badLoss - goodLoss);
  const fails = (recovers * badShare) / (1 - badShare);
  if (fails > 1 + 1e-9)
    throw new InputError(
      `bad spells of ${bursts.burst} rounds cannot make up a --loss of ${loss}; raise --burst or lower --loss`,
    );
  const bad = Uint8Array.from({ length: size.nodeCount ** 2 }, () => Number(random() < badShare));
  return graphsFrom(size, (src, dst) => {
    const link = dst * size.nodeCount + src;
    if (random() < (bad[link] ? recovers : fails)) bad[link] ^= 1;
    return random() >= (bad[link] ? badLoss : goodLoss);
  });
}

/** In metres. */
export interface Point {
  x: number;
  y: number;
  z?: number;
}

const PATH_LOSS_EXPONENT = 3;
/** Standard deviations: of what stands between two nodes, and of one direction against the other. */
const SHADOWING_DB = 3;
const ASYMMETRY_DB = 2;
/** The scale of the logistic curve from signal margin to delivery. */
const FADING_DB = 2;

/**
 * Log-distance path loss with fixed shadowing. At `range`, the median link delivers half. Of what
 * would arrive, `loss` is lost besides.
 */
export function distanceLinks(
  random: Random,
  rounds: number,
  points: Point[],
  range: number,
  loss = 0,
  gainDb = 0,
): Graphs {
  numberBetween("--loss", loss, 0, 1);
  numberBetween("--range", range, 0.001, 1_000_000);
  const nodeCount = points.length;
  const delivery = new Float64Array(nodeCount ** 2);
  points.forEach((a, first) =>
    points.slice(0, first).forEach((b, second) => {
      const distance = Math.hypot(a.x - b.x, a.y - b.y, (a.z ?? 0) - (b.z ?? 0));
      const marginDb =
        10 * PATH_LOSS_EXPONENT * Math.log10(range / distance) +
        gainDb +
        SHADOWING_DB * randomNormal(random);
      for (const link of [first * nodeCount + second, second * nodeCount + first])
        delivery[link] =
          1 / (1 + Math.exp(-(marginDb + ASYMMETRY_DB * randomNormal(random)) / FADING_DB));
    }),
  );
  return graphsFrom(
    { nodeCount, rounds },
    (src, dst) => random() < (1 - loss) * delivery[dst * nodeCount + src],
  );
}

/** Points at random in a square that gives each node `spacing` squared of ground. */
export function scatter(random: Random, nodeCount: number, spacing: number): Point[] {
  const side = spacing * Math.sqrt(nodeCount);
  return Array.from({ length: nodeCount }, () => ({ x: side * random(), y: side * random() }));
}

/** Some nodes, and rounds counted from 0 with `to` included. */
export interface Outage {
  nodes: number[];
  from: number;
  to: number;
}

/** Independent loss, and during the outage nothing between its nodes and the others. */
export function partition(random: Random, size: Size, loss: number, outage: Outage): Graphs {
  const cut = new Set(outage.nodes);
  return withOutage(random, size, loss, outage, (src, dst) => cut.has(src) !== cut.has(dst));
}

/** Independent loss, and during the outage nobody hears its nodes. They still listen. */
export function silence(random: Random, size: Size, loss: number, outage: Outage): Graphs {
  const cut = new Set(outage.nodes);
  return withOutage(random, size, loss, outage, (src) => cut.has(src));
}

function withOutage(
  random: Random,
  size: Size,
  loss: number,
  { from, to }: Outage,
  isDown: (src: number, dst: number) => boolean,
): Graphs {
  numberBetween("--loss", loss, 0, 1);
  return graphsFrom(
    size,
    (src, dst, round) => random() >= loss && !(round >= from && round <= to && isDown(src, dst)),
  );
}
