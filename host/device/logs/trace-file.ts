/** A trace that is written as it arrives. However the process ends, its lines so far can be read. */
import { accessSync, closeSync, constants, fdatasyncSync, ftruncateSync, openSync } from "node:fs";
import { readSync, statSync, writeSync } from "node:fs";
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

/** More than a header, or a report, of 32 nodes takes. */
const END_BYTES = 65_536;
const OPEN_FLAGS = { refuse: "wx", replace: "w", add: "a" };

function isJson(text: string): boolean {
  try {
    return Boolean(JSON.parse(text));
  } catch {
    return false;
  }
}

export class GrowingFile {
  private file?: number;
  private bytes = 0;
  private syncedMs = 0;

  /** The file is left as it is until there is something to write. */
  constructor(
    private readonly path: string,
    private readonly ifThere: keyof typeof OPEN_FLAGS,
  ) {
    checkWritable(path);
    // Nothing can be read after a gzip member that was cut off.
    const refuses = ifThere === "refuse" || (ifThere === "add" && this.isPacked);
    if (refuses && statSync(path, { throwIfNoEntry: false }))
      throw fileError(path, null, "already exists; choose another name, or --force replaces it");
  }

  private get isPacked(): boolean {
    return /\.gz$/i.test(this.path);
  }

  /** Whether there is a file to add to. It must have this header, and loses a last line that was cut off. */
  goesOnFrom(header: string): boolean {
    const size = statSync(this.path, { throwIfNoEntry: false })?.size;
    if (this.ifThere !== "add" || !size) return false;
    try {
      const file = (this.file = openSync(this.path, "a+"));
      const [head, tail] = [0, Math.max(size - END_BYTES, 0)].map((offset) => {
        const bytes = Buffer.alloc(END_BYTES);
        return bytes.subarray(0, readSync(file, bytes, 0, END_BYTES, offset));
      });
      if (
        !head
          .toString()
          .replace(/^\ufeff|\r/g, "")
          .startsWith(header)
      )
        throw fileError(
          this.path,
          null,
          "is not a recording by --reports of these nodes at this period; choose another name",
        );
      const rest = tail.subarray(tail.lastIndexOf("\n") + 1);
      const isWhole = isJson(rest.toString());
      this.bytes = isWhole ? size : size - rest.length;
      ftruncateSync(file, this.bytes);
      if (isWhole) this.append("\n");
      return true;
    } catch (error) {
      throw explainFileError(this.path, error);
    }
  }

  /** Adds all of `text`, or none of it. */
  append(text: string): void {
    // Gzip members that follow one another unpack as one file.
    const data = this.isPacked ? gzipSync(text) : Buffer.from(text);
    try {
      this.file ??= openSync(this.path, OPEN_FLAGS[this.ifThere]);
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
