/**
 * One instance of `quorum`: climb levels on a value together with a majority, and decide once
 * nobody contests it. The step numbers are those of docs/quorum.md. A message is:
 *
 *     joined, value, level, flags
 *
 * A decided node sends its decision at the top level, so that it is the highest position there is.
 */
import { Value } from "./consensus.js";
import type { Consensus, ConsensusSettings } from "./consensus.js";
import { alignUp, countNodes, nodeSetBytes, nodeSetView, unsignedView } from "./packing.js";

export const enum Level {
  /** The lowest at which a node decides. */
  Deciding = 2,
  Top = 255,
}

const enum Flag {
  Contested = 1,
  Decided = 2,
}

export interface Quorum extends Consensus {
  /** As `start`, but keeps the messages that this round has brought so far. */
  enter(input: number): void;
  /** Drops those messages. */
  forget(): void;
  /** The value of the message in `inbox`. */
  offered(): number;
  /** Where this node stands. */
  level(): number;
  proposal(): number;
}

/** On a board, a message begins with the numbers of instances and the newest decision. */
export type QuorumSettings = ConsensusSettings & { onDemand?: boolean };

export const enum Head {
  DecisionAt = 8,
}

/** Sizes and offsets, in bytes. The level and the flags are a message's last two. */
type Layout = Record<"setBytes" | "joinedAt" | "valueAt" | "messageBytes", number>;

export function quorumLayout(settings: QuorumSettings): Layout {
  const { valueBytes } = settings;
  const setBytes = nodeSetBytes(settings.nodeCount);
  const joinedAt = settings.onDemand ? alignUp(Head.DecisionAt + valueBytes, setBytes) : 0;
  const valueAt = alignUp(joinedAt + setBytes, valueBytes);
  return { setBytes, joinedAt, valueAt, messageBytes: valueAt + valueBytes + 2 };
}

/** `memory` ends with the rival's level, after the message. */
export function createQuorum(settings: QuorumSettings, self: number): Quorum {
  // Of this round's messages: the highest position, as level and value in one number, and the sets
  // and flags there.
  let top = -1;
  let joined = 0;
  let flags = 0;

  const { setBytes, joinedAt, valueAt, messageBytes } = quorumLayout(settings);
  const levelAt = messageBytes - 2;
  const flagsAt = levelAt + 1;
  const rivalAt = levelAt + 2;
  const perLevel = Math.pow(256, settings.valueBytes);
  const inbox = new Uint8Array(rivalAt);
  const inJoined = nodeSetView(inbox.buffer, joinedAt, 1, setBytes);
  const inValue = unsignedView(inbox.buffer, valueAt, 1, settings.valueBytes);
  const memory = new Uint8Array(rivalAt + 1);
  const outJoined = nodeSetView(memory.buffer, joinedAt, 1, setBytes);
  const outValue = unsignedView(memory.buffer, valueAt, 1, settings.valueBytes);
  const own = 1 << self;

  function receive(): void {
    const position = inbox[levelAt] * perLevel + inValue[0];
    if (position === top || meet(position)) {
      joined |= inJoined[0];
      flags |= inbox[flagsAt];
    }
  }

  /** Step 2, for a `position` other than the highest so far. Returns whether its sets count. */
  function meet(position: number): boolean {
    if (position < top) return top < perLevel;
    top = position;
    if (position >= perLevel) joined = flags = 0;
    return true;
  }

  function forget(): void {
    top = -1;
    joined = flags = 0;
  }

  /** Adds this node to the sets of a position on its present value. */
  function stand(level: number): void {
    memory[levelAt] = level;
    joined |= own;
    outJoined[0] = joined;
    if (memory[rivalAt] && memory[rivalAt] >= level - 1) flags |= Flag.Contested;
    memory[flagsAt] = flags;
  }

  function changeValue(): void {
    if (memory[levelAt]) memory[rivalAt] = memory[levelAt];
    outValue[0] = top % perLevel;
  }

  function decide(): void {
    memory[levelAt] = Level.Top;
    memory[flagsAt] = Flag.Decided;
    memory[rivalAt] = 0;
    outJoined[0] = 0;
  }

  function step(): void {
    // The node's own message counts like any other.
    const position = memory[levelAt] * perLevel + outValue[0];
    if (position === top || meet(position)) {
      joined |= outJoined[0];
      flags |= memory[flagsAt];
    }
    if (top % perLevel !== outValue[0]) changeValue();
    const level = (top / perLevel) | 0;
    stand(level);
    // Steps 1 and 3.
    if (flags & Flag.Decided) return decide();
    if (2 * countNodes(joined) <= settings.nodeCount) return;
    if (level >= Level.Deciding && !flags) return decide();
    joined = flags = 0;
    if (level < Level.Top) stand(level + 1);
  }

  function enter(input: number): void {
    memory.fill(0, levelAt);
    outValue[0] = input;
    outJoined[0] = own;
  }

  const decision = (): number => (memory[flagsAt] & Flag.Decided ? outValue[0] : Value.None);

  return {
    endRound() {
      if (!(memory[flagsAt] & Flag.Decided)) step();
      forget();
    },
    decision,
    level: () => memory[levelAt],
    proposal: () => outValue[0],
    offered: () => inValue[0],
    receive,
    enter,
    forget,
    inbox,
    outbox: new Uint8Array(memory.buffer, 0, rivalAt),
    memory,
    history: [],
    start(input) {
      forget();
      enter(input);
    },
    announced: () => (inbox[flagsAt] & Flag.Decided ? inValue[0] : Value.None),
    status: () => ({
      proposal: outValue[0],
      locked: memory[levelAt] > 0,
      lockRound: 0,
      root: 0,
      rootRound: 0,
      decision: decision(),
      decidedBy: decision() === Value.None ? null : "majority",
      violations: 0,
      standing: {
        level: memory[levelAt],
        joined: outJoined[0],
        contested: !!(memory[flagsAt] & Flag.Contested),
        rival: memory[rivalAt],
      },
    }),
  };
}
