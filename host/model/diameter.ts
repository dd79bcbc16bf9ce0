/** DIAM(D), the paper's Definition 4: in D rounds with one root, all of it reaches every node. */
import { lowestBit, rowAt, wordsPerSet, type Graphs } from "./graphs.js";
import { possibleWindows, rootOf, stableRuns, type RootSequence } from "./rootedness.js";

/** Rounds `from` to `to` had one root, and nothing that `source` sent in them got to `unreached`. */
export interface DiameterBreach {
  from: number;
  to: number;
  source: number;
  unreached: number;
}

/** The causal past (Definition 3), kept as the latest round in which a source's news set out. */
class Spread {
  /** The pair whose news is oldest after the last step. */
  source = 0;
  unreached = 0;
  private sources: number[] = [];
  private now: Int32Array;
  private before: Int32Array;

  constructor(private readonly graphs: Graphs) {
    this.now = new Int32Array(graphs.nodeCount ** 2);
    this.before = new Int32Array(graphs.nodeCount ** 2);
  }

  restart(sources: number[], round: number): void {
    this.sources = sources;
    this.now.fill(round - 1, 0, sources.length * this.graphs.nodeCount);
  }

  /** Plays a round. An unknown row hears nobody. */
  step(round: number): void {
    const { sources, now: before, before: now } = this;
    const { nodeCount, heard } = this.graphs;
    const words = wordsPerSet(nodeCount);
    const first = rowAt(this.graphs, round, 0);
    this.now = now;
    this.before = before;
    for (let index = 0; index < sources.length; index++) {
      const source = sources[index];
      const at = index * nodeCount;
      for (let node = 0, row = first; node < nodeCount; node++, row += words) {
        if (node === source || heard[row + (source >> 5)] & (1 << source)) {
          now[at + node] = round;
          continue;
        }
        // Relayed news is at least a round old, so the search can stop at that.
        let latest = before[at + node];
        for (let word = 0; word < words; word++)
          for (let bits = heard[row + word]; bits && latest < round - 1; bits &= bits - 1)
            latest = Math.max(latest, before[at + 32 * word + lowestBit(bits)]);
        now[at + node] = latest;
      }
    }
  }

  /** The round in which the oldest news set out, over all sources or those at `indexes`. */
  oldest(indexes?: number[]): number {
    const { nodeCount } = this.graphs;
    let oldest = Infinity;
    for (let i = 0; i < (indexes ?? this.sources).length; i++) {
      const index = indexes ? indexes[i] : i;
      for (let node = 0; node < nodeCount; node++)
        if (this.now[index * nodeCount + node] < oldest) {
          oldest = this.now[index * nodeCount + node];
          this.source = this.sources[index];
          this.unreached = node;
        }
    }
    return oldest;
  }
}

/**
 * The smallest D for which no fully known window breaks DIAM(D). Given a `diameter`, it also hands
 * each window that breaks DIAM(diameter) to `onBreach`.
 */
export function smallestDiameter(
  graphs: Graphs,
  sequence: RootSequence,
  diameter = Infinity,
  onBreach?: (breach: DiameterBreach) => void,
): number {
  const spread = new Spread(graphs);
  let smallest = 1;
  for (const run of stableRuns(sequence)) {
    // A run of k rounds can ask for k+1 at most.
    if (run.to - run.from + 1 < Math.min(smallest, diameter)) continue;
    spread.restart(rootOf(sequence, run.from), run.from);
    for (let to = run.from; to <= run.to; to++) {
      spread.step(to);
      const needed = to - spread.oldest() + 1;
      smallest = Math.max(smallest, needed);
      if (needed > diameter)
        onBreach?.({
          from: to - diameter + 1,
          to,
          source: spread.source,
          unreached: spread.unreached,
        });
    }
  }
  return smallest;
}

/** The last round of the first window in which unknown rows could hide a breach, or null. */
export function firstOpenDiameterWindow(
  graphs: Graphs,
  sequence: RootSequence,
  diameter: number,
): number | null {
  // Each round with the same root takes its news to at least one more node.
  if (diameter >= graphs.nodeCount - 1) return null;
  const spread = new Spread(graphs);
  spread.restart([...Array(graphs.nodeCount).keys()], 0);
  let played = 0;
  for (const { to, knownRound } of possibleWindows(sequence, diameter)) {
    for (played = Math.max(played, to - diameter + 1); played <= to; played++) spread.step(played);
    const root = knownRound < 0 ? undefined : rootOf(sequence, knownRound);
    if (spread.oldest(root) <= to - diameter) return to;
  }
  return null;
}
