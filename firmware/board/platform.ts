/** What a node is handed by the board that it runs on, real or simulated. */

export interface Clock {
  /** The board's time. */
  nowMs(): number;
  /**
   * Calls `wake` once, at `atMs` or as soon after as the processor is free, and tells it how late
   * that is. One request at a time, and `wake` must make the next.
   */
  wakeAt(atMs: number, wake: (lateMs: number) => void): void;
  /** Withdraws the request. */
  cancel(): void;
  /** Gives back all that it holds of the board. */
  stop(): void;
  /** Set by the clock's user. The board's time has been set, and the request has moved with it. */
  onSet(byMs: number): void;
  /** Something tried to end the request, in vain. */
  onCleared(why: string): void;
  /** There is no request, because the code that was to make it did not finish. */
  onLost(why: string): void;
}

/** The part of Espruino's `Storage` module that the firmware uses. Files are strings of bytes. */
export interface Storage {
  read(name: string, offset?: number, length?: number): string | undefined;
  readArrayBuffer(name: string): ArrayBuffer | undefined;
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
