/** `state` as it rides on the rounds: the replica with its journal, its requests and its listeners. */
import type { InstanceParts } from "../app/caller.js";
import type { Espruino } from "../board/espruino.js";
import { openJournal } from "../board/journal.js";
import { lowBits } from "../consensus/packing.js";
import type { MembersQuorum } from "../consensus/quorum.js";
import { createVigil } from "../instances/vigil.js";
import type { Vigil } from "../instances/vigil.js";
import type { Log } from "../log/log.js";
import { Reference } from "../sync/timebase.js";
import { Kind } from "../tdma/frame.js";
import type { RoundUser } from "../tdma/parts.js";
import { Command, isOpen, Outcome, outcomeOf, recordOf, StateFile } from "./layout.js";
import type { StateRecord } from "./layout.js";
import { createReplica } from "./replica.js";
import { createRequests } from "./requests.js";
import type { Done } from "./requests.js";

export interface StateUser extends RoundUser {
  /** Asks for a command. `done` is called once it has taken effect, or never will. */
  offer(command: number, done?: Done): void;
  /** For a simulator. */
  heldRecord(): StateRecord;
}

export function createState(parts: InstanceParts, board: Espruino): StateUser {
  const { settings, self, link, log, crc32 } = parts;
  const quorum = parts.createConsensus(settings, self) as MembersQuorum;
  const { memory } = quorum;
  const journal = openJournal(
    {
      storage: board.require("Storage"),
      crc32,
      name: StateFile.Journal,
      entryBytes: settings.entryBytes,
      stamp: settings.stateStamp,
    },
    parts.fault,
  );
  const replica = createReplica(settings, self, quorum, journal);
  const requests = createRequests(settings, replica);
  const vigil = (settings.wakeRounds && createVigil(parts, quorum.outbox)) as Vigil;
  let reference: number = Reference.None;
  let round = 0;
  /** Of the record. There are none while a blank board has yet to hear one. */
  let members = 0;
  let isBlank = false;

  function show(): void {
    const record = recordOf(settings, memory);
    members = record.members;
    isBlank = record.blank;
    (log as Required<Log>).record(reference, round, record);
    if (link.onRecord) link.onRecord(record.version, record.steps);
    requests.settle(outcomeOf(settings, memory) === Outcome.TookEffect);
  }

  /** The ESP32's `hwRand` repeats from boot to boot, so the board and the moment count too. */
  function offerJoin(): void {
    const nonce = crc32(board.getSerial() + board.E.hwRand() + board.getTime());
    replica.offer(Command.Join | (nonce & Command.NonceMask));
  }

  const user: StateUser = {
    onMessage() {
      const isSenderBehind = replica.receive();
      if (settings.wakeRounds && isSenderBehind) vigil.prolong();
    },
    beginRound(newReference, newRound) {
      // Any other step is a jump of the clock, and no time that has gone by.
      const step = newRound - round;
      requests.age(settings.wakeRounds && step > 0 && step <= settings.wakeRounds ? step : 1);
      reference = newReference;
      round = newRound;
      if (members && !isOpen(memory)) {
        if (isBlank) offerJoin();
        else requests.offerNext();
      }
      return Kind.Message;
    },
    endRound(heard) {
      if (heard) log.round(reference, round, heard);
      if (replica.endRound()) show();
    },
    giveUp() {
      requests.abandon();
      replica.resume();
      show();
    },
    members: () => members || lowBits(settings.nodeCount),
    inbox: quorum.inbox,
    outbox: quorum.outbox,
    offer: requests.add,
    heldRecord: () => recordOf(settings, memory),
  };
  if (settings.wakeRounds) user.isBusy = () => vigil.isBusy(round, isOpen(memory));
  link.offer = requests.add;
  if (link.early) link.early.splice(0).forEach((early) => requests.add(early[0], early[1]));
  show();
  return user;
}
