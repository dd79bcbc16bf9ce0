/** A model of Espruino's `Storage` module, which a test holds against the real interpreter. */
import type { Storage } from "../../../firmware/board/platform.js";
import { HEADER_BYTES, storedBytes } from "../../project/storage-size.js";

const NAME_CHARACTERS = 28;
const ERASED = 0xff;

export interface StorageStats {
  totalBytes: number;
  freeBytes: number;
  fileBytes: number;
  fileCount: number;
  trashBytes: number;
  trashCount: number;
}

/**
 * Files are appended to flash. One that is erased or replaced stays there as trash until a write
 * finds no room and compacts the rest, which on a board erases pages and takes up to seconds.
 */
export class VirtualStorage implements Storage {
  /** Measures of wear. */
  writes = 0;
  compactions = 0;
  erasedPages = 0;
  onWrite: (name: string) => void = () => {};
  onErase: (pages: number) => void = () => {};
  /** What is in flash, in order: files, and the trash that they became. */
  private laidDown: Buffer[] = [];
  private readonly files = new Map<string, Buffer>();
  private trashBytes = 0;
  private trashCount = 0;

  constructor(
    readonly capacityBytes = 40 * 1024,
    private readonly pageKb = 4,
  ) {}

  read(name: string, offset = 0, length = 0): string | undefined {
    const from = Math.max(offset, 0);
    return this.files
      .get(stored(name))
      ?.toString("latin1", from, length > 0 ? from + length : undefined);
  }

  readArrayBuffer(name: string): ArrayBuffer | undefined {
    const file = this.files.get(stored(name));
    return file && new Uint8Array(file).buffer;
  }

  write(name: string, data: string | ArrayLike<number>, offset = 0, size = 0): boolean {
    if (offset < 0 || size < 0) return false;
    const bytes = typeof data === "string" ? Buffer.from(data, "latin1") : Buffer.from(data as []);
    const fileBytes = size || bytes.length;
    if (fileBytes === 0) throw new Error("Can't create zero length file");
    let file = this.files.get(stored(name));
    if (offset === 0 && !(file?.length === fileBytes && isErased(file))) {
      if (file?.length === fileBytes && file.equals(bytes)) return true;
      this.erase(name);
      file = this.create(name, fileBytes);
    }
    if (!file) throw new Error("Unable to find or create file");
    if (offset + bytes.length > file.length) throw new Error("Too much data for file size");
    if (!isErased(file.subarray(offset, offset + bytes.length)))
      throw new Error("File already written with different data");
    this.program(file, offset, bytes);
    this.writes++;
    this.onWrite(name);
    return true;
  }

  erase(name: string): void {
    const file = this.files.get(stored(name));
    if (!file) return;
    this.files.delete(stored(name));
    this.trashBytes += storedBytes(file.length);
    this.trashCount++;
  }

  eraseAll(): void {
    this.files.clear();
    this.laidDown = [];
    this.trashBytes = this.trashCount = 0;
  }

  list(pattern?: RegExp | string): string[] {
    return [...this.files.keys()].filter((name) => pattern === undefined || name.match(pattern));
  }

  /** Erases every page from the first with trash to the last in use, and writes the files back. */
  compact(): void {
    if (this.trashCount === 0) return;
    const live = new Set(this.files.values());
    const pageAfter = (files: Buffer[]): number =>
      files.reduce((sum, { length }) => sum + storedBytes(length), 0) / 1024 / this.pageKb;
    const firstTrash = this.laidDown.findIndex((file) => !live.has(file));
    const pages =
      Math.ceil(pageAfter(this.laidDown)) -
      Math.floor(pageAfter(this.laidDown.slice(0, firstTrash)));
    this.laidDown = this.laidDown.filter((file) => live.has(file));
    this.compactions++;
    this.erasedPages += pages;
    this.onErase(pages);
    this.trashBytes = this.trashCount = 0;
  }

  /** What can be written without compacting. */
  getFree(): number {
    return this.getStats().freeBytes;
  }

  getStats(): StorageStats {
    const { capacityBytes: totalBytes, trashBytes, trashCount } = this;
    let fileBytes = 0;
    for (const file of this.files.values()) fileBytes += storedBytes(file.length);
    const freeBytes = totalBytes - fileBytes - trashBytes;
    return { totalBytes, freeBytes, fileBytes, fileCount: this.files.size, trashBytes, trashCount };
  }

  /** The one step that changes a file's bytes, which a test can have fail or cut short. */
  protected program(file: Uint8Array, offset: number, bytes: Uint8Array): void {
    file.set(bytes, offset);
  }

  private create(name: string, fileBytes: number): Buffer | undefined {
    const needed = storedBytes(fileBytes);
    if (needed > this.getFree()) {
      // The interpreter leaves the headers of trash out of this estimate.
      if (needed >= this.getFree() + this.trashBytes - HEADER_BYTES * this.trashCount)
        return undefined;
      this.compact();
    }
    const file = Buffer.alloc(fileBytes, ERASED);
    this.files.set(stored(name), file);
    this.laidDown.push(file);
    return file;
  }
}

function stored(name: string): string {
  return name.slice(0, NAME_CHARACTERS);
}

function isErased(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === ERASED);
}
