/** Starts a node on an Espruino board, with its logs. `rootlock build` generates the call. */
import type { Application } from "./app/application.js";
import { createClock } from "./board/clock.js";
import type { ConsensusFactory } from "./consensus/consensus.js";
import type { Espruino } from "./board/espruino.js";
import { formatLine, LineKind } from "./log/lines.js";
import { createLog } from "./log/node-log.js";
import type { Console as LogConsole } from "./log/node-log.js";
import { startNode } from "./node.js";
import type { Node } from "./node.js";
import { ID_FILE } from "./board/platform.js";
import { lowerUartPriority } from "./board/uart.js";
import type { RadioFactory } from "./radios/radio.js";
import type { NodeSettings } from "./settings.js";
import type { StateUser } from "./state/state.js";
import { shutBluetoothConsole, shutTelnetConsole } from "./key/shut-console.js";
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
export interface Console extends LogConsole {
  node?: Node;
  dropped?: Counters;
  /** What the radio's latest self-test found wrong, if anything. */
  radioFault?: string;
  /** The node keeps silent for so many rounds, to hear any board that sends in its slot. */
  silentRounds?: number;
  /** Under `state`: asks for a command, and tells whether it took effect. */
  offer?: StateUser["offer"];
  /** Stores this board's place on the roster, and starts the firmware afresh. */
  assign(id: number): void;
  stop(): void;
}

export function boot(board: Espruino, firmware: Firmware): Console {
  const handle = {} as Console;
  const crc32 = board.E.CRC32;
  const storage = board.require("Storage");
  const { settings, roster, logBytes } = firmware;
  const storedId = parseInt(storage.read(ID_FILE) || "", 10);
  const self = storedId >= 0 && storedId < settings.nodeCount ? storedId : -1;
  const startSeconds = board.getTime();
  const log = createLog({ settings, self, board, handle, logBytes });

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

  lowerUartPriority(board, settings);
  if (settings.keyed) shutBluetoothConsole(board);
  if (settings.keyed && settings.hasTelnet) shutTelnetConsole(board);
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
      if (settings.stateFields) handle.offer = (handle.node.state as StateUser).offer;
    } catch (error) {
      log.fault("the node did not start: " + error);
    }
    handle.watched = false;
    board.print(handle.describe());
  }
  return handle;
}
