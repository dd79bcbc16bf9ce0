/** What a node is handed by the board that it runs on, real or simulated. */

export interface Clock {
  /** Time since any fixed moment. It is never set, so a board's own calibration is left alone. */
  nowMs(): number;
  /** Calls `wake` once, at `atMs` or as soon after as the processor is free. One request at a time. */
  wakeAt(atMs: number, wake: () => void): void;
  /** Withdraws the request, which must not have been served yet. */
  cancel(): void;
}

/** The part of Espruino's `Storage` module that the firmware uses. Files are strings of bytes. */
export interface Storage {
  read(name: string, offset?: number, length?: number): string | undefined;
  /**
   * With `size` and offset 0, creates a file of that many 0xFF bytes. With an offset, fills in
   * bytes that are still 0xFF. Throws if there is no room.
   */
  write(name: string, data: string | Uint8Array, offset?: number, size?: number): boolean;
  erase(name: string): void;
}

/** Espruino's `E.CRC32`, which equals zlib's. */
export type Crc32 = (data: Uint8Array | string) => number;

/** The Storage file with this board's place on the roster, in decimal digits. */
export const ID_FILE = "rootlock.id";

/** The Storage file with the network's key: `Start`, which is the format's version, and its bytes. */
export const enum KeyFile {
  Name = "rootlock.key",
  Start = "RLK1",
  KeyBytes = 32,
}
