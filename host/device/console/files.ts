/** The files that Rootlock keeps in a board's Storage, and those that get in its way. */
import { KeyFile } from "../../../firmware/board/platform.js";

/** The bundle goes in a file that Espruino does not run by itself… */
export const PROGRAM_FILE = "rootlock.js";
/** …and a loader, which is written last of all, starts it. */
export const BOOT_FILE = ".bootcde";
/** Where Espruino keeps a saved program. Each of them would run instead of ours, or under it. */
export const SAVED_FILES = [BOOT_FILE, ".bootrst", ".varimg"];

export const LOADERS = {
  /** Functions stay in flash through `eval`, and cost no variables. */
  flash: `eval(require("Storage").read("${PROGRAM_FILE}"))`,
  /** Joining makes a copy, so that no function points into Storage when that is compacted. */
  ram: `eval(" "+require("Storage").read("${PROGRAM_FILE}"))`,
};

/** What `KeyFile.Name` holds, with a character for each byte. */
export function storedKey(key: Uint8Array): string {
  return KeyFile.Start + String.fromCharCode(...key);
}
