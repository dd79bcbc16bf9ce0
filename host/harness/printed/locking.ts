/**
 * The paper's listing of Algorithm 1, faults and all, in its own letters. It is here to be refuted,
 * and lives outside firmware/ so that no bundle can hold it.
 *
 * A message is every known state of the last (D+2N)² rounds, which is as far as S'' reaches. T is
 * cut off there too, which makes no difference while DIAM(D) holds.
 */
import { historyWindow, Value } from "../../../firmware/consensus/consensus.js";
import type { Consensus, ConsensusSettings } from "../../../firmware/consensus/consensus.js";
import { alignUp, lowBits } from "../../../firmware/consensus/packing.js";
import { findRoot } from "../../../firmware/consensus/roots.js";
import { members } from "../../model/graphs.js";

/** The most that N and D may be, since a message grows with the cube of N. */
export const PRINTED_LOCKING_LIMIT = 8;

/** Places in the part of the memory that is not sent. */
const enum Kept {
  /** r - l, stopping at W+1. */
  LockAge,
  /** r - max(max(Queue), l). */
  AcceptAge,
  /** Bit i says that round r - i is in the queue. */
  Queue,
  Decided,
  Decision,
  Count,
}

const enum Mark {
  Unknown,
  Unlocked,
  Locked,
}

/** Node q's state of round r-age is in cell `(age - 1) * n + q` of each column. */
interface States {
  bytes: Uint8Array;
  words: Int32Array;
  proposals: Uint32Array;
  heard: Uint8Array;
  marks: Uint8Array;
}

function statesIn(buffer: ArrayBuffer, cells: number): States {
  return {
    bytes: new Uint8Array(buffer, 0, 6 * cells),
    words: new Int32Array(buffer, 0, Math.ceil(1.5 * cells)),
    proposals: new Uint32Array(buffer, 0, cells),
    heard: new Uint8Array(buffer, 4 * cells, cells),
    marks: new Uint8Array(buffer, 5 * cells, cells),
  };
}

export function createPrintedLocking(settings: ConsensusSettings, self: number): Consensus {
  const { nodeCount: n, bound: N, diameter: D } = settings;
  const W = historyWindow(N, D);
  const lookBack = (D + 2 * N) ** 2;
  const cells = lookBack * n;
  const keptAt = alignUp(6 * cells, 4);
  const memory = new ArrayBuffer(keptAt + 4 * Kept.Count);
  const out = statesIn(memory, cells);
  const kept = new Int32Array(memory, keptAt);
  const known = statesIn(new ArrayBuffer(keptAt), cells);
  const inbox = statesIn(new ArrayBuffer(keptAt), cells);
  let heard = 0;
  let proposal: number, locked: boolean;
  // For `status` only.
  let round: number, lastRoot: number, lastRootRound: number;

  function merge({ words }: States, sender: number): void {
    for (let at = 0; at < words.length; at++) known.words[at] |= words[at];
    heard |= 1 << sender;
  }

  const rootAt = (age: number): number =>
    findRoot(known.heard.subarray((age - 1) * n, age * n), lowBits(n), () => undefined);

  /** The cells of the known states of the last `rounds` rounds, the latest first. */
  function statesWithin(rounds: number): number[] {
    const found: number[] = [];
    for (let cell = 0; cell < rounds * n; cell++) if (known.marks[cell]) found.push(cell);
    return found;
  }

  const refutes = (cell: number): boolean =>
    known.marks[cell] === Mark.Unlocked || known.proposals[cell] !== proposal;

  function acceptRoot(R: number): void {
    const T = new Set<number>();
    for (let age = D; age <= D + kept[Kept.AcceptAge]; age++) T.add(rootAt(age));
    const best = Math.max(...members([R]).map((q) => known.proposals[(D - 1) * n + q]));
    [lastRoot, lastRootRound] = [R, round - D];
    if (!locked || (best !== proposal && T.size > 1)) {
      [proposal, locked] = [best, true];
      kept[Kept.LockAge] = kept[Kept.AcceptAge] = 0;
    } else if (best === proposal) {
      kept[Kept.Queue] |= 1;
      kept[Kept.AcceptAge] = 0;
    }
  }

  function backOff(refutationAge: number): void {
    kept[Kept.Queue] &= lowBits(refutationAge);
    if (kept[Kept.Queue]) kept[Kept.LockAge] = 31 - Math.clz32(kept[Kept.Queue]);
    else locked = false;
  }

  /** The two faults: this applies in one round only, and S'' reaches back further than W. */
  function mayDecide(): boolean {
    if (kept[Kept.Decided] || kept[Kept.LockAge] !== W) return false;
    const causalPast = new Set(statesWithin(W).map((cell) => cell % n));
    return !statesWithin(lookBack).some((cell) => causalPast.has(cell % n) && refutes(cell));
  }

  function endRound(): void {
    merge(out, self);
    round++;
    [proposal, locked] = [out.proposals[self], out.marks[self] === Mark.Locked];
    kept[Kept.LockAge] = Math.min(kept[Kept.LockAge] + 1, W + 1);
    kept[Kept.AcceptAge] = Math.min(kept[Kept.AcceptAge] + 1, lookBack - D);
    kept[Kept.Queue] = (kept[Kept.Queue] << 1) & lowBits(N);

    const R = rootAt(D);
    if (R) acceptRoot(R);
    const S = statesWithin(N);
    const refutation = S.find(refutes);
    if (kept[Kept.LockAge] >= N && refutation !== undefined)
      backOff(Math.floor(refutation / n) + 1);
    const locks = S.filter((cell) => known.marks[cell] === Mark.Locked);
    const values = new Set(locks.map((cell) => known.proposals[cell]));
    if (kept[Kept.LockAge] >= 2 * N && values.size === 1) [proposal] = values;
    if (mayDecide()) kept.set([1, proposal], Kept.Decided);
    publish();
  }

  function publish(): void {
    out.bytes.fill(0);
    for (const column of ["proposals", "heard", "marks"] as const)
      out[column].set(known[column].subarray(0, cells - n), n);
    out.proposals[self] = proposal;
    out.heard[self] = heard;
    out.marks[self] = locked ? Mark.Locked : Mark.Unlocked;
    known.bytes.fill(0);
    heard = 0;
  }

  function start(input: number): void {
    known.bytes.fill(0);
    kept.fill(0);
    kept[Kept.LockAge] = kept[Kept.AcceptAge] = -1;
    [proposal, locked] = [input, true];
    heard = round = lastRoot = lastRootRound = 0;
    publish();
  }

  const decision = (): number => (kept[Kept.Decided] ? kept[Kept.Decision] >>> 0 : Value.None);

  return {
    inbox: inbox.bytes,
    outbox: out.bytes,
    memory: new Uint8Array(memory),
    history: [],
    start,
    receive: (sender) => merge(inbox, sender),
    endRound,
    decision,
    announced: () => Value.None,
    status: () => ({
      proposal: out.proposals[self],
      locked: out.marks[self] === Mark.Locked,
      lockRound: round - kept[Kept.LockAge],
      root: lastRoot,
      rootRound: lastRootRound,
      decision: decision(),
      decidedBy: kept[Kept.Decided] ? "window" : null,
      violations: 0,
    }),
  };
}
