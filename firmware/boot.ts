/** Starts a node on an Espruino board, with its logs. `rootlock build` generates the call. */
import type { Application } from "./app/application.js";
import { createClock } from "./board/clock.js";
import { Value } from "./consensus/consensus.js";
import type { ConsensusFactory } from "./consensus/consensus.js";
import type { Espruino } from "./board/espruino.js";
import { formatLine, LineKind } from "./log/lines.js";
import type { Log } from "./log/log.js";
import { LogShare, openStoredLog } from "./log/stored.js";
import type { StoredLog } from "./log/stored.js";
import { startNode } from "./node.js";
import type { Node } from "./node.js";
import { ID_FILE } from "./board/platform.js";
import type { RadioFactory } from "./radios/radio.js";
import type { NodeSettings } from "./settings.js";
import { shutBluetoothConsole } from "./key/shut-console.js";
import type { Counters } from "./tdma/receiver.js";

export interface Firmware {
  settings: NodeSettings;
  createRadio: RadioFactory;
  createConsensus: ConsensusFactory;
  application: Application;
  /** The roster's names, each URI-encoded, between commas. By default nodes go by their ids. */
  roster?: string;
  /** The size of a new log in Storage. By default none is kept. */
  logBytes?: number;
}

/** The global `rootlock`, for the console. */
export interface Console {
  node?: Node;
  dropped?: Counters;
  lastFault?: string;
  /** What the radio's latest self-test found wrong, if anything. */
  radioFault?: string;
  /** Whether to print each round. Off at boot, since `print` blocks on USB that nobody reads. */
  watched: boolean;
  /** The status line. Its roster id is -1 while the board has none. */
  describe(): string;
  /** Writes out the rounds that are waiting, and then opens the log in Storage or leaves it shut. */
  keepLog(keep: boolean): void;
  /** Stores this board's place on the roster, and starts the firmware afresh. */
  assign(id: number): void;
  stop(): void;
}

type Fields = (string | number)[];

const enum Faults {
  /** Only so many after each boot go to Storage, to leave it for rounds. */
  Stored = 4,
  Characters = 100,
}

export function boot(board: Espruino, firmware: Firmware): Console {
  const handle = {} as Console;
  let stored: StoredLog | undefined;
  /** One is printed a round, so that a round's lines fit the board's transmit buffer. */
  const relayedLines: Fields[] = [];
  const crc32 = board.E.CRC32;
  const storage = board.require("Storage");
  const { settings, roster, logBytes } = firmware;
  let self = parseInt(storage.read(ID_FILE) || "", 10);
  if (!(self >= 0 && self < settings.nodeCount)) self = -1;
  const startSeconds = board.getTime();
  let faults = 0;
  const roundBytes = LogShare.QuorumRounds * (logBytes || 0);

  function say(fields: Fields): void {
    if (handle.watched) board.print(formatLine(crc32, fields));
  }

  function sayRound(reference: number, round: number, heard: number): void {
    say([LineKind.Heard, self, reference, round, heard]);
    if (!settings.onDemand && relayedLines.length) say(relayedLines.shift() as Fields);
  }

  /** A log that is full, or cannot be written, is shut. The node goes on without it. */
  function shut(error: unknown): void {
    stored = undefined;
    handle.lastFault = "the log has stopped: " + error;
    say([LineKind.Fault, self, JSON.stringify(handle.lastFault)]);
  }

  function store(reference: number, round: number, heard: number, decision?: number): void {
    if (handle.watched && heard) sayRound(reference, round, heard);
    try {
      if (stored && (!settings.onDemand || stored.usedBytes() < roundBytes))
        stored.add(reference, round, heard, decision);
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

  const log: Log = {
    round: store,
    isWatched: () => handle.watched,
    relayed(reference, round, heard) {
      if (!settings.onDemand && relayedLines.length <= settings.diameter)
        relayedLines.push([LineKind.Relayed, self, reference, round, heard.join()]);
    },
    outcome(reference, round, firstRound, value) {
      const kind = settings.onDemand ? LineKind.Decision : LineKind.Outcome;
      const fields = [kind, self, reference, round, firstRound, value];
      say(fields);
      if (!settings.onDemand) {
        if (value !== Value.None) store(reference, round, 0, value);
      } else if (stored) flush(formatLine(crc32, fields));
    },
    fault(message) {
      const fields = [LineKind.Fault, self, JSON.stringify(message.substr(0, Faults.Characters))];
      say(fields);
      faults++;
      if (faults <= Faults.Stored) flush(formatLine(crc32, fields));
      handle.lastFault = message;
    },
  };

  handle.describe = () =>
    formatLine(crc32, [
      LineKind.Status,
      self,
      settings.networkId,
      settings.fingerprint,
      settings.nodeCount,
      settings.diameter,
      settings.instanceRounds,
      settings.roundMs,
      +settings.survey,
      Math.floor(((board.getTime() - startSeconds) * 1000) / settings.roundMs),
      roster || "",
    ]);

  handle.keepLog = (keep) => {
    flush();
    stored = undefined;
    try {
      if (keep && logBytes && self >= 0)
        stored = openStoredLog(storage, crc32, logBytes, settings.nodeCount, handle.describe());
    } catch (error) {
      shut(error);
    }
  };

  handle.stop = () => {
    if (handle.node) handle.node.stop();
    handle.node = undefined;
    handle.keepLog(false);
  };
  handle.assign = (id) => {
    handle.stop();
    storage.write(ID_FILE, "" + id);
    // The code that starts a node is let go of after boot.
    board.load();
  };

  if (settings.keyed) shutBluetoothConsole(board);
  if (self < 0) board.print("Rootlock: no roster id; run rootlock.assign(id)");
  else {
    handle.watched = true;
    handle.keepLog(true);
    try {
      handle.node = startNode({
        settings,
        self,
        board,
        createClock,
        createRadio: firmware.createRadio,
        createConsensus: firmware.createConsensus,
        application: firmware.application,
        log,
        health: handle,
      });
      handle.dropped = handle.node.counters;
    } catch (error) {
      log.fault("the node did not start: " + error);
    }
    handle.watched = false;
    board.print(handle.describe());
  }
  return handle;
}
