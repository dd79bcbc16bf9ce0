/** A trace that is written as it arrives. However the process ends, its lines so far can be read. */
import { accessSync, closeSync, constants, fdatasyncSync, ftruncateSync, openSync } from "node:fs";
import { statSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { explainFileError, fileError } from "../../errors.js";

/** The most that a loss of power on this computer can take. */
const SYNC_MS = 5000;

/** Refuses now what could only fail later, when there is something to lose. */
export function checkWritable(path: string): void {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw fileError(path, null, "is a folder, not a file");
    accessSync(stats ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw explainFileError(path, error);
  }
}

export class GrowingFile {
  private file?: number;
  private bytes = 0;
  private syncedMs = 0;

  /** The file is left as it is until there is something to write. */
  constructor(
    private readonly path: string,
    private readonly replace: boolean,
  ) {
    checkWritable(path);
    if (!replace && statSync(path, { throwIfNoEntry: false }))
      throw fileError(path, null, "already exists; choose another name, or --force replaces it");
  }

  /** Adds all of `text`, or none of it. */
  append(text: string): void {
    // Gzip members that follow one another unpack as one file.
    const data = /\.gz$/i.test(this.path) ? gzipSync(text) : Buffer.from(text);
    try {
      this.file ??= openSync(this.path, this.replace ? "w" : "wx");
      for (let done = 0; done < data.length;) done += writeSync(this.file, data, done);
    } catch (error) {
      this.ifPossible((file) => ftruncateSync(file, this.bytes));
      throw explainFileError(this.path, error);
    }
    this.bytes += data.length;
    if (performance.now() - this.syncedMs < SYNC_MS) return;
    this.syncedMs = performance.now();
    this.ifPossible(fdatasyncSync);
  }

  close(): void {
    this.ifPossible(fdatasyncSync);
    this.ifPossible(closeSync);
    this.file = undefined;
  }

  private ifPossible(action: (file: number) => void): void {
    try {
      if (this.file !== undefined) action(this.file);
    } catch {
      // A pipe or a device cannot be cut or synced, and a reader gets past a cut-off last line.
    }
  }
}
