/** Starts a node on an Espruino board. `rootlock build` generates the call. */
import type { Application } from "./application.js";
import { createClock } from "./clock.js";
import type { ConsensusFactory } from "./consensus/consensus.js";
import type { Espruino } from "./espruino.js";
import type { Log } from "./log/log.js";
import { startNode } from "./node.js";
import type { Node } from "./node.js";
import { ID_FILE } from "./platform.js";
import type { RadioFactory } from "./radios/radio.js";
import type { NodeSettings } from "./settings.js";

export interface Firmware {
  settings: NodeSettings;
  createRadio: RadioFactory;
  createConsensus: ConsensusFactory;
  application: Application;
}

/** The global `rootlock`, for the console. */
export interface Console {
  node?: Node;
  /** Stores this board's place on the roster, and starts the node. */
  assign(id: number): void;
  stop(): void;
}

export function boot(board: Espruino, firmware: Firmware): Console {
  const storage = board.require("Storage");
  const { settings, createRadio, createConsensus, application } = firmware;
  const log: Log = {
    round() {},
    relayed() {},
    outcome() {},
    fault: (message) => board.print(message),
  };
  const handle = {} as Console;

  function start(): void {
    const self = parseInt(storage.read(ID_FILE) || "", 10);
    if (!(self >= 0 && self < settings.nodeCount))
      return board.print(
        "Rootlock: no roster id; run rootlock.assign(id), 0 to " + (settings.nodeCount - 1),
      );
    const clock = createClock(board);
    const crc32 = board.E.CRC32;
    handle.node = startNode({
      settings,
      self,
      clock,
      crc32,
      storage,
      createRadio,
      createConsensus,
      application,
      log,
    });
  }

  handle.stop = () => {
    if (handle.node) handle.node.stop();
    handle.node = undefined;
  };
  handle.assign = (id) => {
    handle.stop();
    storage.write(ID_FILE, "" + id);
    start();
  };
  start();
  return handle;
}
