/** Prints what a node tells its log while a host is watching, and keeps it in Storage. */
import type { Espruino } from "../board/espruino.js";
import { Value } from "../consensus/consensus.js";
import type { NodeSettings } from "../settings.js";
import { Reference } from "../sync/timebase.js";
import { formatLine, LineKind } from "./lines.js";
import type { Log } from "./log.js";
import { createRation, LogShare } from "./room.js";
import { openStoredLog } from "./stored.js";
import type { StoredLog } from "./stored.js";

/** The log's part of the global `rootlock`. */
export interface Console {
  /** Whether to print each round. Off at boot, since `print` blocks on USB that nobody reads. */
  watched: boolean;
  lastFault?: string;
  /** The line of the newest decision or record, for a host that was not there when it was printed. */
  present(): string | undefined;
  /** With reports: the newest of that node. */
  heldReport?(id: number): Uint8Array;
  /** The share of the log in Storage that takes rounds. */
  roundsShare: number;
  /** The status line. Its roster id is -1 while the board has none. */
  describe(): string;
  /** Writes out the rounds that are waiting, and then opens the log in Storage or leaves it shut. */
  keepLog(keep: boolean): void;
}

export interface LogParts {
  settings: NodeSettings;
  self: number;
  board: Espruino;
  handle: Console;
  /** The size of a new log in Storage. By default none is kept. */
  logBytes?: number;
}

type Fields = (string | number)[];

const enum Fault {
  Characters = 100,
}

export function createLog(parts: LogParts): Log {
  const { settings, self, board, handle, logBytes } = parts;
  const crc32 = board.E.CRC32;
  const roundsShare = settings.onDemand ? LogShare.QuorumRounds : LogShare.Rounds;
  let stored: StoredLog | undefined;
  let takesRounds = false;
  /** One is printed a round, so that a round's lines fit the board's transmit buffer. */
  const relayedLines: Fields[] = [];
  const faultRation = createRation(board, true);
  const changeRation = settings.onDemand ? createRation(board, false) : faultRation;
  let present: Fields | undefined;
  let storedFault = "";
  let storedValue: number = Value.None;

  function say(fields: Fields): void {
    if (handle.watched) board.print(formatLine(crc32, fields));
  }

  function sayRound(reference: number, round: number, heard: number): void {
    say([LineKind.Heard, self, reference, round, heard]);
    if (!settings.onDemand && relayedLines.length) say(relayedLines.shift() as Fields);
  }

  function sayFault(message: string): Fields {
    const fields = [LineKind.Fault, self, JSON.stringify(message.substr(0, Fault.Characters))];
    handle.lastFault = message;
    say(fields);
    return fields;
  }

  /** A log that is full, or cannot be written, is shut. The node goes on without it. */
  function shut(error: unknown): void {
    stored = undefined;
    takesRounds = false;
    sayFault("the log has stopped: " + error);
  }

  function endRounds(): void {
    takesRounds = false;
    if (!settings.onDemand) sayFault("the log has stopped: what is left is for faults");
  }

  function store(reference: number, round: number, heard: number, decision?: number): void {
    const open = stored as StoredLog;
    try {
      if (open.usedShare() < roundsShare) open.add(reference, round, heard, decision);
      else endRounds();
    } catch (error) {
      shut(error);
    }
  }

  function flush(line?: string): void {
    try {
      if (stored) stored.flush(line);
    } catch (error) {
      shut(error);
    }
  }

  function hasRoomForChange(open: StoredLog, line: string): boolean {
    if (open.usedShare() < LogShare.Changes) return true;
    return open.usedShare() < LogShare.RationedChanges && changeRation(line.length, open.fileBytes);
  }

  /** Once the log takes no more rounds, it takes a line only if its value is new. */
  function storeChange(fields: Fields, value: number): void {
    if (!stored || (value === storedValue && !takesRounds)) return;
    const line = formatLine(crc32, fields);
    if (hasRoomForChange(stored, line)) {
      storedValue = value;
      flush(line);
    }
  }

  handle.present = () => present && formatLine(crc32, present);
  handle.roundsShare = roundsShare;
  handle.keepLog = (keep) => {
    flush();
    stored = undefined;
    try {
      if (keep && logBytes && self >= 0) {
        const storage = board.require("Storage");
        stored = openStoredLog(storage, crc32, logBytes, settings.nodeCount, handle.describe());
      }
    } catch (error) {
      shut(error);
    }
    takesRounds = !!stored;
    storedFault = "";
    storedValue = Value.None;
  };

  const log: Log = {
    round(reference, round, heard) {
      if (handle.watched) sayRound(reference, round, heard);
      if (takesRounds) store(reference, round, heard);
    },
    isWatched: () => handle.watched,
    relayed(reference, round, heard) {
      if (!settings.onDemand && relayedLines.length <= settings.diameter)
        relayedLines.push([LineKind.Relayed, self, reference, round, heard.join()]);
    },
    outcome(reference, round, firstRound, value) {
      const kind = settings.onDemand ? LineKind.Decision : LineKind.Outcome;
      const fields = [kind, self, reference, round, firstRound, value];
      say(fields);
      if (value === Value.None) return;
      present = fields;
      if (settings.onDemand) storeChange(fields, value);
      else if (takesRounds) store(reference, round, 0, value);
    },
    fault(message) {
      const line = formatLine(crc32, sayFault(message));
      // A fault that lasts, or that comes again at each boot, is stored once.
      if (!stored || line === storedFault || stored.endsWith(line)) return;
      if (faultRation(line.length, stored.fileBytes)) {
        storedFault = line;
        flush(line);
      }
    },
  };
  if (settings.stateFields)
    log.record = (reference, round, { version, members, blank, last, steps }) => {
      present = [
        LineKind.Record,
        self,
        reference,
        round,
        version,
        members,
        +blank,
        last,
        steps.join(),
      ];
      say(present);
      // A board that keeps rebooting would fill its log with one record.
      if (reference !== Reference.None) storeChange(present, version);
    };
  if (settings.reportRounds)
    log.report = (bytes) => {
      if (handle.watched) say([LineKind.NodeReport, self, board.btoa(bytes)]);
    };
  return log;
}
