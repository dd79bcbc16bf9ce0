import { InputError } from "../../errors.js";
import type { Board } from "../../project/boards.js";
import { loadConfig } from "../../project/config.js";
import { DEFAULT_BAUD } from "./ports.js";

/** The speed of a board's serial console as it comes. */
export function baudFor(board: Board): number {
  return board.espruinoBoard.startsWith("ESP32") ? 115_200 : DEFAULT_BAUD;
}

/** For commands that need no rootlock.json, but can take a hint from one in this folder. */
export async function baudInFolder(): Promise<number> {
  try {
    return baudFor((await loadConfig()).board);
  } catch (error) {
    if (error instanceof InputError) return DEFAULT_BAUD;
    throw error;
  }
}
