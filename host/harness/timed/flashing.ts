/** What a virtual board's Storage holds once it has been flashed. */
import { ID_FILE, KeyFile } from "../../../firmware/board/platform.js";
import { LogFile } from "../../../firmware/log/stored.js";
import { PROGRAM_FILE, storedKey } from "../../device/console/files.js";
import { randomBelow, type Random } from "../../model/random.js";
import type { Config } from "../../project/config.js";
import { FLOOR_FILE, instanceFloor } from "../../device/flash/instance-floor.js";
import { blankFiles, foundingFiles, hasState } from "../../project/stored-state.js";
import { storedBytes } from "../../project/storage-size.js";
import type { VirtualStorage } from "../models/storage.js";

/** What stands in for the bundle in Storage, so that a node has no more room than on a board. */
const PROGRAM_BYTES = 18 * 1024;
/** The date on which every run begins. */
const START_MS = Date.UTC(2026, 0, 1);

export interface Flashing {
  /** The settings of this board's node. */
  config: Config;
  /** The key's file, if the network has one. */
  key?: Uint8Array | string;
  seat: number;
  /** The set of seats that found the network, or the true time at which this board comes later. */
  origin: { founders: number } | { atMs: number };
}

/** The key is the run's own, so that no result depends on the project's. */
export function drawKey(random: Random): Flashing["key"] {
  const anyByte = (): number => randomBelow(random, 256);
  return storedKey(Uint8Array.from({ length: +KeyFile.KeyBytes }, anyByte));
}

/** Makes it a new board. Its wear counts from here. */
export function flash(storage: VirtualStorage, { config, key, seat, origin }: Flashing): void {
  const takeRoom = (name: string, bytes: number): void => {
    if (bytes > 0 && storedBytes(bytes) < storage.getFree()) storage.write(name, " ", 0, bytes);
  };
  const isFounder = "founders" in origin;
  storage.eraseAll();
  storage.write(ID_FILE, String(seat));
  if (key) storage.write(KeyFile.Name, key);
  if (!isFounder) storage.write(FLOOR_FILE, String(instanceFloor(START_MS + origin.atMs)));
  takeRoom(PROGRAM_FILE, PROGRAM_BYTES);
  if (hasState(config)) {
    const files = isFounder ? foundingFiles(config, origin.founders).files : blankFiles(config);
    for (const [name, text] of Object.entries(files)) storage.write(name, text as string);
  }
  takeRoom(LogFile.Name, config.logKb * 1024);
  storage.writes = storage.erasedPages = 0;
}
