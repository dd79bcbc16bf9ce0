/**
 * The paper's listing of Algorithm 2, fault and all, in its own letters. It is here to be refuted,
 * and lives outside firmware/ so that no bundle can hold it.
 */
import { Value } from "../../../firmware/consensus/consensus.js";
import type { Consensus, ConsensusSettings } from "../../../firmware/consensus/consensus.js";
import { lowBits } from "../../../firmware/consensus/packing.js";
import { findRoot } from "../../../firmware/consensus/roots.js";
import { roundsPerVote } from "../../../firmware/consensus/voting.js";
import { members } from "../../model/graphs.js";

/** A ballot's m is either ⊥ or its proposal. */
const enum Mark {
  Unknown,
  Abstains,
  Votes,
}

/** Places in the part of the memory that is not sent. */
const enum Kept {
  RoundsLeft,
  Decided,
  Count,
}

export function createPrintedVoting(settings: ConsensusSettings, self: number): Consensus {
  const n = settings.nodeCount;
  const voteRounds = roundsPerVote(settings.bound);
  const memory = new ArrayBuffer(4 * (3 * n + Kept.Count));
  const outbox = new Uint8Array(memory, 0, 12 * n);
  const proposals = new Uint32Array(memory, 0, n);
  const heard = new Int32Array(memory, 4 * n, n);
  const marks = new Int32Array(memory, 8 * n, n);
  const kept = new Int32Array(memory, 12 * n);
  const [inbox, arrived] = [outbox.slice(), outbox.slice()];
  // For `status` only.
  let round: number, castRound: number, lastRoot: number, lastRootRound: number;

  function cast(proposal: number, mark: Mark, M: number[]): void {
    outbox.fill(0);
    proposals[self] = proposal;
    marks[self] = mark;
    for (const q of M) heard[self] |= 1 << q;
    kept[Kept.RoundsLeft] = voteRounds;
    castRound = round;
  }

  function closeVote(): void {
    const M = [...marks.keys()].filter((q) => marks[q] !== Mark.Unknown);
    const votes = (some: number[]): number[] =>
      some.filter((q) => marks[q] === Mark.Votes).map((q) => proposals[q]);
    const root = findRoot(heard, lowBits(n), () => undefined);
    const R = members([root]);
    if (root) [lastRoot, lastRootRound] = [root, round - voteRounds];

    if (kept[Kept.Decided]) cast(proposals[self], Mark.Votes, M);
    else if (votes(M).length === M.length && new Set(votes(M)).size === 1) {
      kept[Kept.Decided] = 1;
      cast(proposals[self], Mark.Votes, M);
    }
    // The fault: votes from outside the root are passed over here.
    else if (root) cast(votes(R)[0] ?? Math.max(...R.map((q) => proposals[q])), Mark.Votes, M);
    else cast(votes(M)[0] ?? proposals[self], Mark.Abstains, M);
  }

  const decision = (): number => (kept[Kept.Decided] ? proposals[self] : Value.None);

  return {
    inbox,
    outbox,
    memory: new Uint8Array(memory),
    history: [],
    start(input) {
      arrived.fill(0);
      kept[Kept.Decided] = round = lastRoot = lastRootRound = 0;
      cast(input, Mark.Abstains, []);
    },
    receive: () => inbox.forEach((byte, at) => (arrived[at] |= byte)),
    endRound() {
      round++;
      arrived.forEach((byte, at) => (outbox[at] |= byte));
      arrived.fill(0);
      if (--kept[Kept.RoundsLeft] === 0) closeVote();
    },
    decision,
    announced: () => Value.None,
    status: () => ({
      proposal: proposals[self],
      locked: marks[self] === Mark.Votes,
      lockRound: castRound,
      root: lastRoot,
      rootRound: lastRootRound,
      decision: decision(),
      decidedBy: kept[Kept.Decided] ? "vote" : null,
      violations: 0,
    }),
  };
}
