/**
 * One node's copy of the record, and its part in the instance that makes the next version. The rule
 * numbers are those of docs/how-it-works/state.md. It has no clock, radio or storage, and between
 * rounds all that
 * it knows is in `quorum.memory` and the journal.
 */
import type { Journal } from "../board/journal.js";
import { nodeSetBytes, nodeSetView } from "../consensus/packing.js";
import type { MembersQuorum } from "../consensus/quorum.js";
import { Value } from "../consensus/consensus.js";
import { Command, isOpen, Joining, Outcome, Own, putStep, Sets, Stage } from "./layout.js";
import type { StateLayout } from "./layout.js";

export interface Replica {
  /** Takes the message in `quorum.inbox`, and returns whether its sender has an older record. */
  receive(): boolean;
  /** Returns whether it has a new record. */
  endRound(): boolean;
  /** Goes back to what was last written, as after a boot. */
  resume(): void;
  /** Given a record and no open instance, opens one with a command. Returns false if it cannot write. */
  offer(command: number): boolean;
}

export function createReplica(
  settings: StateLayout & { nodeCount: number },
  self: number,
  quorum: MembersQuorum,
  journal: Journal,
): Replica {
  const { memory } = quorum;
  const words = new Int32Array(memory.buffer);
  const sets = nodeSetView(
    memory.buffer as ArrayBuffer,
    Sets.At,
    2,
    nodeSetBytes(settings.nodeCount),
  );
  const joiningAt = (settings.entryBytes - Own.Joining) / 4;
  const outcomeAt = settings.entryBytes - Own.Outcome;
  const inStage = new Int32Array(quorum.inbox.buffer, 0, 1);
  const own = 1 << self;
  /** The message of this round that is furthest on, and its stage. */
  const heard = new Uint8Array(quorum.inbox.length);
  let heardStage: number = Stage.NoRecord;

  const version = (): number => words[0] >> 1;
  const isBlank = (): boolean => words[joiningAt] !== Joining.Done;

  /** Rules 3 and 7. */
  function convene(): void {
    quorum.convene(sets[Sets.Members], isBlank() ? 0 : sets[Sets.Members] & own);
  }

  /** Begins at level 0. With no instance open, that only keeps `value` as the record's `last`. */
  function enter(value: number): void {
    convene();
    quorum.enter(value);
  }

  function resume(): void {
    memory.fill(0);
    words[0] = Stage.NoRecord;
    words[joiningAt] = Joining.NotOffered;
    if (journal.entry) memory.set(journal.entry);
    heardStage = Stage.NoRecord;
    convene();
    quorum.standAlone();
  }

  /** Rule 5. */
  function keep(): boolean {
    const isWritten = journal.write(memory);
    if (!isWritten) resume();
    return isWritten;
  }

  /** Rules 6 and 7, for a record that has just replaced one with `oldFlips`. */
  function learnOutcome(oldFlips: number, last: number): void {
    if (memory[outcomeAt] === Outcome.Unknown)
      memory[outcomeAt] = (sets[Sets.Flips] ^ oldFlips) & own ? Outcome.TookEffect : Outcome.Lost;
    if (last === words[joiningAt]) words[joiningAt] = Joining.Done;
    enter(last);
  }

  /** Rules 1 and 4. */
  function catchUp(): void {
    const oldFlips = sets[Sets.Flips];
    memory.set(heard);
    learnOutcome(oldFlips, isOpen(memory) ? Command.None : quorum.proposal());
  }

  function retire(seat: number): void {
    const others = sets[Sets.Members] & ~(1 << seat);
    if (others) sets[Sets.Members] = others;
  }

  function apply(command: number): void {
    const oldFlips = sets[Sets.Flips];
    const author = 1 << (command & Command.SeatMask);
    const target = command >> Command.TargetAt;
    const field = target - Command.FirstField;
    if (command & Command.Join) sets[Sets.Members] |= author;
    else if (target >= Command.FirstSeat) retire(target - Command.FirstSeat);
    else if (field < settings.stateFields)
      putStep(settings, memory, field, (command >> Command.StepAt) & Command.StepMask);
    sets[Sets.Flips] ^= author;
    words[0]++;
    learnOutcome(oldFlips, command);
  }

  function step(): boolean {
    const oldVersion = version();
    const oldLevel = quorum.level();
    const oldValue = quorum.proposal();
    if (heardStage > words[0]) catchUp();
    // Rule 2.
    if (heardStage < words[0]) quorum.forget();
    if (isOpen(memory)) {
      convene();
      quorum.endRound();
      if (quorum.decision() !== Value.None) apply(quorum.decision());
    }
    const hasMoved = quorum.level() !== oldLevel || quorum.proposal() !== oldValue;
    if (version() !== oldVersion || (hasMoved && quorum.level() > 0)) keep();
    return version() !== oldVersion;
  }

  resume();
  return {
    receive() {
      if (inStage[0] > heardStage) {
        heardStage = inStage[0];
        heard.set(quorum.inbox);
        quorum.forget();
      }
      if (inStage[0] === heardStage) quorum.receive(0);
      return inStage[0] >> 1 < version();
    },
    endRound() {
      const hasNewRecord = (heardStage > words[0] || isOpen(memory)) && step();
      heardStage = Stage.NoRecord;
      return hasNewRecord;
    },
    resume,
    offer(command) {
      words[0] |= Stage.Open;
      memory[outcomeAt] = Outcome.Unknown;
      if (isBlank()) words[joiningAt] = command | self;
      enter(command | self);
      return keep();
    },
  };
}
