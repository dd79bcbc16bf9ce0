/** ROOTED and stable root components (the paper's Definitions 2 and 6), round by round. */
import { RootFinder } from "./components.js";
import {
  addMember,
  isKnown,
  members,
  rowAt,
  sliceRounds,
  unknownGraphs,
  unknownNodes,
  wordsPerSet,
  type Graphs,
} from "./graphs.js";

export enum RoundKind {
  /** Every row is known and there is one root. */
  Rooted,
  /** There is one root whatever the unknown rows hold, but they decide who is in it. */
  RootUnknown,
  /** The unknown rows decide whether there is one root. */
  Open,
  /** There are several roots, whatever any unknown rows hold. */
  Unrooted,
}

export interface RootSequence {
  kinds: Uint8Array;
  /** One set for each round: the root if the round is `Rooted`, else empty. */
  roots: Int32Array;
  words: number;
}

/** Consecutive rounds with one root, `to` included. */
export interface StableRun {
  from: number;
  to: number;
}

/** One round alone, with every unknown row hearing everyone: the best that it can have been. */
export function bestCase(graphs: Graphs, round: number): Graphs {
  const best = sliceRounds(graphs, round, round + 1);
  best.heard = best.heard.slice();
  for (const node of unknownNodes(graphs, round)) {
    const at = rowAt(best, 0, node);
    const words = wordsPerSet(graphs.nodeCount);
    best.heard.fill(-1, at, at + words);
    best.heard[at + words - 1] >>>= 32 * words - graphs.nodeCount;
  }
  return best;
}

/** More edges never add a root, so the worst and the best case settle a round with unknown rows. */
export function findRoots(graphs: Graphs): RootSequence {
  const { nodeCount, rounds } = graphs;
  const words = wordsPerSet(nodeCount);
  const finder = new RootFinder(nodeCount);
  const kinds = new Uint8Array(rounds);
  const roots = new Int32Array(rounds * words);
  for (let round = 0; round < rounds; round++) {
    let known = 0;
    for (let node = 0; node < nodeCount; node++) if (isKnown(graphs, round, node)) known++;
    const whole = known === nodeCount || nodeCount === 1;
    if (finder.find(graphs, round) > 1) {
      const open = !whole && (known < 2 || finder.find(bestCase(graphs, round), 0) === 1);
      kinds[round] = open ? RoundKind.Open : RoundKind.Unrooted;
    } else if (!whole) kinds[round] = RoundKind.RootUnknown;
    else
      for (let node = 0; node < nodeCount; node++)
        if (finder.rootOf[node] === 0) addMember(roots, round * words, node);
  }
  return { kinds, roots, words };
}

/** The roots of all the rounds' links together, in which a row that is never known hears everyone. */
export function rootsOfUnion({ nodeCount, heard }: Graphs): number[][] {
  const union = unknownGraphs(nodeCount, 1);
  heard.forEach((word, at) => (union.heard[at % union.heard.length] |= word));
  return new RootFinder(nodeCount).list(bestCase(union, 0), 0);
}

/** How many rounds have an unknown row. */
export function countIncompleteRounds(graphs: Graphs, { kinds }: RootSequence): number {
  const isIncomplete = (kind: RoundKind, round: number): boolean =>
    kind !== RoundKind.Rooted && unknownNodes(graphs, round).length > 0;
  return kinds.filter(isIncomplete).length;
}

/** The members of a round's root; none unless the round is `Rooted`. */
export function rootOf({ roots, words }: RootSequence, round: number): number[] {
  return members(roots, round * words, words);
}

function sameRoot({ roots, words }: RootSequence, a: number, b: number): boolean {
  for (let word = 0; word < words; word++)
    if (roots[a * words + word] !== roots[b * words + word]) return false;
  return true;
}

/** The maximal runs of fully known rounds with one root, in order. */
export function* stableRuns(sequence: RootSequence): Generator<StableRun> {
  const rounds = sequence.kinds.length;
  for (let from = 0; from < rounds; from++) {
    if (sequence.kinds[from] !== RoundKind.Rooted) continue;
    let to = from;
    while (to + 1 < rounds && sameRoot(sequence, from, to + 1)) to++;
    yield { from, to };
    from = to;
  }
}

/** Rounds that hold unknown rows and that may, for all we know, have had one root. */
export interface PossibleWindow {
  to: number;
  /** A fully known round in the window, which says what the root would be; -1 if there is none. */
  knownRound: number;
}

/** Every window of `length` rounds that unknown rows keep from being called stable or not. */
export function* possibleWindows(
  sequence: RootSequence,
  length: number,
): Generator<PossibleWindow> {
  let earliest = 0;
  let lastKnown = -1;
  let lastUnknown = -1;
  for (let to = 0; to < sequence.kinds.length; to++) {
    const kind = sequence.kinds[to];
    if (kind === RoundKind.Unrooted) earliest = to + 1;
    else if (kind !== RoundKind.Rooted) lastUnknown = to;
    else {
      if (lastKnown >= earliest && !sameRoot(sequence, lastKnown, to)) earliest = lastKnown + 1;
      lastKnown = to;
    }
    const from = to - length + 1;
    if (from >= earliest && lastUnknown >= from)
      yield { to, knownRound: lastKnown >= from ? lastKnown : -1 };
  }
}
