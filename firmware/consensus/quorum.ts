/**
 * One instance of `quorum`: climb levels on a value together with a majority, and decide once
 * nobody contests it. The step numbers are those of docs/how-it-works/quorum.md. A message is:
 *
 *     joined, value, level, flags
 *
 * A decided node sends its decision at the top level, so that it is the highest position there is.
 * Under `state` no instance is given up, so a level takes two bytes.
 */
import { Value } from "./consensus.js";
import type { Consensus, ConsensusSettings } from "./consensus.js";
import { alignUp, countNodes, nodeSetBytes, nodeSetView, unsignedView } from "./packing.js";

export const enum Level {
  /** The lowest at which a node decides. */
  Deciding = 2,
  Top = 255,
  WideTop = 65535,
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

/** Under `state`. */
export interface MembersQuorum extends Quorum {
  /** Sets the nodes whose majority counts, and this node's bit if it votes, or else 0. */
  convene(members: number, vote: number): void;
  /** Keeps the position and the rival that are in `memory`, with only this node joined. */
  standAlone(): void;
}

export interface QuorumSettings extends ConsensusSettings {
  /** On a board, a message begins with the numbers of instances and the newest decision. */
  onDemand?: boolean;
  /** Under `state` it begins with a record instead, and `memory` is a whole entry of the journal. */
  recordBytes?: number;
  entryBytes?: number;
}

export const enum Head {
  DecisionAt = 8,
}

/** Sizes and offsets, in bytes. The level and the flags end a message. */
type Layout = Record<"setBytes" | "levelBytes" | "joinedAt" | "valueAt" | "messageBytes", number>;

export function quorumLayout(settings: QuorumSettings): Layout {
  const { valueBytes, recordBytes } = settings;
  const setBytes = nodeSetBytes(settings.nodeCount);
  const levelBytes = recordBytes ? 2 : 1;
  const headBytes = recordBytes || (settings.onDemand ? Head.DecisionAt + valueBytes : 0);
  const joinedAt = alignUp(headBytes, setBytes);
  const valueAt = alignUp(joinedAt + setBytes, valueBytes);
  const messageBytes = valueAt + valueBytes + levelBytes + 1;
  return { setBytes, levelBytes, joinedAt, valueAt, messageBytes };
}

/** In `memory` the rival's level comes after the message. */
export function createQuorum(settings: QuorumSettings, self: number): Quorum {
  // Of this round's messages: the highest position, as level and value in one number, and the sets
  // and flags there.
  let top = -1;
  let joined = 0;
  let flags = 0;

  const { setBytes, levelBytes, joinedAt, valueAt, messageBytes } = quorumLayout(settings);
  const flagsAt = messageBytes - 1;
  // These two count in levels, and not in bytes.
  const levelAt = flagsAt / levelBytes - 1;
  const rivalAt = levelAt + 2;
  const topLevel = settings.recordBytes ? Level.WideTop : Level.Top;
  const perLevel = Math.pow(256, settings.valueBytes);
  const inbox = new Uint8Array(messageBytes);
  const inLevels = settings.recordBytes ? new Uint16Array(inbox.buffer, 0, levelAt + 1) : inbox;
  const inJoined = nodeSetView(inbox.buffer, joinedAt, 1, setBytes);
  const inValue = unsignedView(inbox.buffer, valueAt, 1, settings.valueBytes);
  const memory = new Uint8Array(settings.entryBytes || messageBytes + 1);
  const levels = settings.recordBytes ? new Uint16Array(memory.buffer) : memory;
  const outJoined = nodeSetView(memory.buffer, joinedAt, 1, setBytes);
  const outValue = unsignedView(memory.buffer, valueAt, 1, settings.valueBytes);
  let own = 1 << self;
  let members = 0;

  function receive(): void {
    const position = inLevels[levelAt] * perLevel + inValue[0];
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
    levels[levelAt] = level;
    joined |= own;
    outJoined[0] = joined;
    if (levels[rivalAt] && levels[rivalAt] >= level - 1) flags |= Flag.Contested;
    memory[flagsAt] = flags;
  }

  function changeValue(): void {
    if (levels[levelAt]) levels[rivalAt] = levels[levelAt];
    outValue[0] = top % perLevel;
  }

  function decide(): void {
    levels[levelAt] = topLevel;
    memory[flagsAt] = Flag.Decided;
    levels[rivalAt] = 0;
    outJoined[0] = 0;
  }

  function step(): void {
    // The node's own message counts like any other.
    const position = levels[levelAt] * perLevel + outValue[0];
    if (position === top || meet(position)) {
      joined |= outJoined[0];
      flags |= memory[flagsAt];
    }
    if (top % perLevel !== outValue[0]) changeValue();
    const level = (top / perLevel) | 0;
    stand(level);
    // Steps 1 and 3.
    if (flags & Flag.Decided) return decide();
    const memberCount = settings.recordBytes ? countNodes(members) : settings.nodeCount;
    if (2 * countNodes(joined) <= memberCount) return;
    if (level >= Level.Deciding && !flags) return decide();
    joined = flags = 0;
    if (level < topLevel) stand(level + 1);
  }

  function enter(input: number): void {
    levels[levelAt] = 0;
    levels[rivalAt] = 0;
    memory[flagsAt] = 0;
    outValue[0] = input;
    outJoined[0] = own;
  }

  const decision = (): number => (memory[flagsAt] & Flag.Decided ? outValue[0] : Value.None);

  const quorum: Quorum = {
    endRound() {
      if (!(memory[flagsAt] & Flag.Decided)) step();
      forget();
    },
    decision,
    level: () => levels[levelAt],
    proposal: () => outValue[0],
    offered: () => inValue[0],
    receive,
    enter,
    forget,
    inbox,
    outbox: new Uint8Array(memory.buffer, 0, messageBytes),
    memory,
    history: [],
    start(input) {
      forget();
      enter(input);
    },
    announced: () => (inbox[flagsAt] & Flag.Decided ? inValue[0] : Value.None),
    status: () => ({
      proposal: outValue[0],
      locked: levels[levelAt] > 0,
      lockRound: 0,
      root: 0,
      rootRound: 0,
      decision: decision(),
      decidedBy: decision() === Value.None ? null : "majority",
      violations: 0,
      standing: {
        level: levels[levelAt],
        joined: outJoined[0],
        contested: !!(memory[flagsAt] & Flag.Contested),
        rival: levels[rivalAt],
      },
    }),
  };
  if (settings.recordBytes) {
    (quorum as MembersQuorum).convene = (newMembers, vote) => {
      members = newMembers;
      own = vote;
    };
    (quorum as MembersQuorum).standAlone = () => {
      forget();
      stand(levels[levelAt]);
      forget();
    };
  }
  return quorum;
}
