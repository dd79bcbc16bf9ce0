/** How each directed link fared: its deliveries, and its runs of loss. */
import { isKnown, lowestBit, rowAt, wordsPerSet, type Graphs } from "./graphs.js";

/** A link's counts are at `src * nodeCount + dst`. Rounds with an unknown row are left out. */
export interface LinkCounts {
  nodeCount: number;
  /** For each receiver, the rounds in which its row is known. */
  known: Int32Array;
  lost: Int32Array;
  /** A burst is a run of lost rounds. An unknown row ends it. */
  bursts: Int32Array;
  longestBurst: Int32Array;
  /** As in a `Trace`. */
  usedLinksOnly?: boolean;
}

export function countLinks(graphs: Graphs, usedLinksOnly?: boolean): LinkCounts {
  const { nodeCount, rounds, heard } = graphs;
  const words = wordsPerSet(nodeCount);
  const known = new Int32Array(nodeCount);
  const [lost, bursts, longestBurst, since] = Array.from(
    { length: 4 },
    () => new Int32Array(nodeCount ** 2),
  );
  const wasMissing = new Int32Array(nodeCount * words);
  const lastWord = -1 >>> (32 * words - nodeCount);
  // Only a link that changes costs any work. The round after the last ends all bursts.
  for (let round = 0; round <= rounds; round++)
    for (let dst = 0; dst < nodeCount; dst++) {
      const counts = round < rounds && isKnown(graphs, round, dst);
      const at = rowAt(graphs, round, dst);
      if (counts) known[dst]++;
      for (let word = 0; word < words; word++) {
        const missing = counts ? ~heard[at + word] & (word === words - 1 ? lastWord : -1) : 0;
        for (let bits = missing ^ wasMissing[dst * words + word]; bits; bits &= bits - 1) {
          const link = (32 * word + lowestBit(bits)) * nodeCount + dst;
          if (missing & bits & -bits) since[link] = round;
          else {
            bursts[link]++;
            lost[link] += round - since[link];
            longestBurst[link] = Math.max(longestBurst[link], round - since[link]);
          }
        }
        wasMissing[dst * words + word] = missing;
      }
    }
  return { nodeCount, known, lost, bursts, longestBurst, usedLinksOnly };
}

/** Null if the link was never measured. */
export function deliveryRatio(counts: LinkCounts, src: number, dst: number): number | null {
  const known = counts.known[dst];
  const delivered = known - counts.lost[src * counts.nodeCount + dst];
  return known === 0 || (delivered === 0 && counts.usedLinksOnly) ? null : delivered / known;
}

export interface Link {
  src: string;
  dst: string;
  /** Deliveries, out of the rounds in which it is known what `dst` heard. */
  delivered: number;
  rounds: number;
  ratio: number | null;
  /** The ratio of the way back, and this link's less that. */
  reverseRatio: number | null;
  asymmetry: number | null;
  /** Runs of lost rounds: how many, and how long. */
  bursts: number;
  meanBurst: number;
  longestBurst: number;
  /** In a network that hops: the ratio on each of the trace's channels, by channel. */
  channelRatios?: Record<number, number | null>;
}

export function describeLink(counts: LinkCounts, nodes: string[], src: number, dst: number): Link {
  const at = src * counts.nodeCount + dst;
  const [ratio, back] = [deliveryRatio(counts, src, dst), deliveryRatio(counts, dst, src)];
  return {
    src: nodes[src],
    dst: nodes[dst],
    delivered: counts.known[dst] - counts.lost[at],
    rounds: counts.known[dst],
    ratio,
    reverseRatio: back,
    asymmetry: ratio === null || back === null ? null : ratio - back,
    bursts: counts.bursts[at],
    meanBurst: counts.lost[at] / (counts.bursts[at] || 1),
    longestBurst: counts.longestBurst[at],
  };
}

/** Every ordered pair of different nodes, as `[src, dst]`. */
export function* pairs(nodeCount: number): Generator<[number, number]> {
  for (let src = 0; src < nodeCount; src++)
    for (let dst = 0; dst < nodeCount; dst++) if (src !== dst) yield [src, dst];
}
