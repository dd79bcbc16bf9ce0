/** What every consensus algorithm offers to the TDMA layer and to the desktop harness. */

export type DecideRule = "early" | "window" | "unanimous";
export type ValueBytes = 1 | 2 | 4;

/** What all nodes of a network must have in common. */
export interface ConsensusSettings {
  /** n: nodes on the roster, 1 to 32. */
  nodeCount: number;
  /** N: the bound on n that the nodes know, n to 32. */
  bound: number;
  /** D: the dynamic diameter, 1 to 32. */
  diameter: number;
  valueBytes: ValueBytes;
  decide: DecideRule;
}

/** Values are unsigned, which leaves -1 to say that there is none. */
export const enum Value {
  None = -1,
}

/** The step that made a node decide. */
export type DecidedBy = "window" | "unanimous" | "hearsay" | "vote" | "majority";

/** Breaches of the model that a node can see for itself, as bits. */
export const enum Violation {
  TwoRoots = 1,
  OtherDecision = 2,
}

export interface ConsensusStatus {
  proposal: number;
  locked: boolean;
  /** l, counted from the instance's first round. Exact until it is W rounds old. */
  lockRound: number;
  /** The last root detected, with bit i set for node i; 0 before the first. */
  root: number;
  /** The round whose graph had that root. */
  rootRound: number;
  /** `Value.None` while undecided. */
  decision: number;
  decidedBy: DecidedBy | null;
  /** `Violation` bits, gathered over the instance. */
  violations: number;
  /** Under `quorum` only, which has no roots and whose locks have no round. */
  standing?: Standing;
}

/** Where a node of `quorum` stands. A decided one is at the top level, alone. */
export interface Standing {
  level: number;
  /** The nodes known to have stood there, with bit i set for node i. */
  joined: number;
  contested: boolean;
  /** The highest level above 0 at which it has stood on another value, or 0. */
  rival: number;
}

export type UnsignedArray = Uint8Array | Uint16Array | Uint32Array;
/** One set of nodes to an element. Signed at 32 bits, where the interpreter's integers end. */
export type NodeSets = Uint8Array | Uint16Array | Int32Array;

/**
 * One node's state machine. It does no I/O and allocates its memory once.
 *
 * In each round the caller sends `outbox`, copies each message that arrives into `inbox` and
 * calls `receive`, then calls `endRound`. The order of arrival and repeats make no difference.
 */
export interface Consensus {
  /** This round's message. Only `start` and `endRound` change it. */
  outbox: Uint8Array;
  inbox: Uint8Array;
  /**
   * Between rounds, all that the node's future messages and decision depend on. It holds ages and
   * no round numbers, so a model checker can save, compare and restore it.
   */
  memory: Uint8Array;
  /**
   * After round r, `history[k][q]` is the set that node q heard in round r-1-k, or 0 if that news
   * has not arrived. Empty for an algorithm whose messages carry no such sets.
   */
  history: NodeSets[];
  /** Begins an instance, forgetting the last one. */
  start(input: number): void;
  /** Takes the message in `inbox` as this round's message of another node. */
  receive(sender: number): void;
  endRound(): void;
  /** This node's decision, or `Value.None`. */
  decision(): number;
  /** The decision that the message in `inbox` announces, or `Value.None`. Changes nothing. */
  announced(): number;
  status(): ConsensusStatus;
}

export type ConsensusFactory = (settings: ConsensusSettings, self: number) => Consensus;

/** W = N(D+2N): how many rounds of history a decision rests on. */
export function historyWindow(bound: number, diameter: number): number {
  return bound * (diameter + 2 * bound);
}
