/** Holds a trace against Algorithm 2's adversary: NON-SPLIT and STAR(3) on the compound sequence. */
import { roundsPerVote } from "../../firmware/consensus/voting.js";
import { Compounder } from "./compound.js";
import { finding, type Finding, type StableWindow } from "./findings.js";
import { members, wordsPerSet, type Graphs } from "./graphs.js";
import { possibleWindows, RoundKind, type RootSequence } from "./rootedness.js";
import type { Trace } from "./trace.js";

/** The repaired algorithm needs this many star rounds in a row, and decides in the round after. */
export const STAR_ROUNDS = 3;

/** So many rounds with one root hold three whole voting rounds, wherever they begin. */
export function stabilityForVoting(bound: number): number {
  return (STAR_ROUNDS + 1) * roundsPerVote(bound);
}

/** In the voting round from `from` to `to`, no node's ballot reached both of `nodes`. */
export interface SplitWitness {
  from: number;
  to: number;
  nodes: string[];
}

/** Voting rounds are counted off from the trace's first round. Round numbers are its own. */
export interface VotingCheck {
  /** N-1. */
  roundsPerVote: number;
  /** Whole voting rounds in the trace, and how many of them are split for certain. */
  votingRounds: number;
  splitRounds: number;
  firstSplit: SplitWitness | null;
  /** NON-SPLIT, on which agreement rests. It is open if the trace has no whole voting round. */
  nonSplit: Finding;
  /** The largest y for which STAR(y) holds for certain. */
  longestStarRun: number;
  /** STAR(3), and the first three voting rounds that show it. */
  star: Finding;
  firstStarWindow: StableWindow | null;
  /** 4(N-1), and whether one root lasts that long: enough for STAR(3) wherever voting begins. */
  stabilityNeeded: number;
  stableLongEnough: Finding;
  /** The end of the voting round after `firstStarWindow`, if none before is or may be split. */
  terminationRound: number | null;
}

/** More edges never split a graph or take a node out of `heardByAll`, so two cases settle most. */
interface VotingRound {
  worst: Compounder;
  /** The same object as `worst` if every row is known. */
  best: Compounder;
}

export function checkVoting(
  trace: Trace,
  sequence: RootSequence,
  bound: number,
  longestStableRun: number,
): VotingCheck {
  const length = roundsPerVote(bound);
  const votingRounds = Math.floor(trace.graphs.rounds / length);
  const splits = new Splits();
  const stars = new Stars(trace.graphs);
  const [worst, best] = [new Compounder(trace.graphs), new Compounder(trace.graphs, true)];
  for (let index = 0, from = 0; index < votingRounds; index++, from += length) {
    const to = from + length - 1;
    const round = { worst: worst.compound(from, to), best: worst };
    for (let at = from; at <= to && round.best === worst; at++)
      if (sequence.kinds[at] !== RoundKind.Rooted) round.best = best.compound(from, to);
    splits.add(round, index);
    stars.add(round, index);
  }

  const names = (nodes: number[]): string[] => nodes.map((node) => trace.nodes[node]);
  const span = (first: number, last: number): { from: number; to: number } => ({
    from: trace.firstRound + first * length,
    to: trace.firstRound + (last + 1) * length - 1,
  });
  const [split, star] = [splits.first, stars.first];
  const stabilityNeeded = stabilityForVoting(bound);
  const mayBeStable = (): boolean => !possibleWindows(sequence, stabilityNeeded).next().done;
  return {
    roundsPerVote: length,
    votingRounds,
    splitRounds: splits.count,
    firstSplit: split && { ...span(split.index, split.index), nodes: names(split.nodes) },
    nonSplit: finding(splits.count > 0, splits.firstDoubt < Infinity || votingRounds === 0),
    longestStarRun: stars.longest,
    star: star ? true : stars.possible ? null : false,
    firstStarWindow: star && {
      ...span(star.index - STAR_ROUNDS + 1, star.index),
      root: names(star.nodes),
    },
    stabilityNeeded,
    stableLongEnough: longestStableRun >= stabilityNeeded ? true : mayBeStable() ? null : false,
    terminationRound: star && star.index < splits.firstDoubt ? span(0, star.index + 1).to : null,
  };
}

interface Sighting {
  index: number;
  nodes: number[];
}

class Splits {
  count = 0;
  first: Sighting | null = null;
  /** The first voting round that is or may be split. */
  firstDoubt = Infinity;

  add({ worst, best }: VotingRound, index: number): void {
    if (!worst.split()) return;
    this.firstDoubt = Math.min(this.firstDoubt, index);
    const nodes = best.split();
    if (!nodes) return;
    this.count++;
    this.first ??= { index, nodes };
  }
}

class Stars {
  longest = 0;
  /** The last voting round of the first run that is long enough, and its root. */
  first: Sighting | null = null;
  /** Whether unknown rows may hide such a run. */
  possible = false;
  private run = 0;
  private readonly root: Int32Array;
  /** For the last few voting rounds, the nodes that the root must and may hold if it is a star. */
  private readonly recent: { must: Int32Array; may: Int32Array }[];

  constructor({ nodeCount }: Graphs) {
    const set = (): Int32Array => new Int32Array(wordsPerSet(nodeCount));
    this.root = set();
    this.recent = Array.from({ length: STAR_ROUNDS }, () => ({ must: set(), may: set() }));
  }

  add({ worst, best }: VotingRound, index: number): void {
    const settled = sameSet(worst.heardByAll, best.heardByAll);
    if (!settled || !best.isStar()) this.run = 0;
    else this.run = sameSet(this.root, best.heardByAll) ? this.run + 1 : 1;
    this.root.set(best.heardByAll);
    this.longest = Math.max(this.longest, this.run);
    if (this.run === STAR_ROUNDS)
      this.first ??= { index, nodes: members(this.root, 0, this.root.length) };
    if (this.first || this.possible) return;

    const { must, may } = this.recent[index % STAR_ROUNDS];
    must.set(worst.heardByAll);
    if (settled && !worst.isStar()) may.fill(0);
    else may.set(best.heardByAll);
    this.possible = this.recentMayShareRoot();
  }

  private recentMayShareRoot(): boolean {
    let some = false;
    for (let word = 0; word < this.root.length; word++) {
      let [mustHold, mayHold] = [0, -1];
      for (const { must, may } of this.recent) {
        mustHold |= must[word];
        mayHold &= may[word];
      }
      if (mustHold & ~mayHold) return false;
      some ||= mayHold !== 0;
    }
    return some;
  }
}

function sameSet(a: Int32Array, b: Int32Array): boolean {
  for (let word = 0; word < a.length; word++) if (a[word] !== b[word]) return false;
  return true;
}
