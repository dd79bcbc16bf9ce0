/** What a virtual board's Storage holds once it has been flashed. */
import { ID_FILE, KeyFile } from "../../../firmware/board/platform.js";
import { LogFile } from "../../../firmware/log/stored.js";
import { PROGRAM_FILE, storedKey } from "../../device/console/files.js";
import { randomBelow, type Random } from "../../model/random.js";
import type { Config } from "../../project/config.js";
import { namedSeats } from "../../project/seats.js";
import { foundingFiles, hasState } from "../../project/stored-state.js";
import { storedBytes } from "../../project/storage-size.js";
import type { VirtualStorage } from "../models/storage.js";

/** What stands in for the bundle in Storage, so that a node has no more room than on a board. */
const PROGRAM_BYTES = 18 * 1024;

export interface Flashing {
  /** The settings of this board's node. */
  config: Config;
  /** The key's file, if the network has one. */
  key?: Uint8Array | string;
  seat: number;
}

/** The key is the run's own, so that no result depends on the project's. */
export function drawKey(random: Random): Flashing["key"] {
  const anyByte = (): number => randomBelow(random, 256);
  return storedKey(Uint8Array.from({ length: +KeyFile.KeyBytes }, anyByte));
}

/** Makes it a new board. Its wear counts from here. */
export function flash(storage: VirtualStorage, { config, key, seat }: Flashing): void {
  storage.eraseAll();
  storage.write(ID_FILE, String(seat));
  if (key) storage.write(KeyFile.Name, key);
  const members = namedSeats(config.nodes).reduce((set, id) => set | (1 << id), 0);
  if (hasState(config))
    for (const [name, text] of Object.entries(foundingFiles(config, members).files))
      storage.write(name, text as string);
  for (const [name, bytes] of [
    [PROGRAM_FILE, PROGRAM_BYTES],
    [LogFile.Name, config.logKb * 1024],
  ] as const)
    if (bytes > 0 && storedBytes(bytes) < storage.getFree()) storage.write(name, " ", 0, bytes);
  storage.writes = storage.erasedPages = 0;
}
