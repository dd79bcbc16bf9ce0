/** A model of Espruino's `Storage` module, which a test holds against the real interpreter. */
import type { Storage } from "../../../firmware/board/platform.js";
import { HEADER_BYTES, storedBytes } from "../../project/storage-size.js";

const NAME_CHARACTERS = 28;
export const ERASED = 0xff;

export interface StoredFile {
  /** Null for trash. */
  name: string | null;
  bytes: Uint8Array;
}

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
  /** What is in flash, in order. */
  protected laidDown: StoredFile[] = [];
  protected readonly pageBytes: number;

  constructor(
    readonly capacityBytes = 40 * 1024,
    pageKb = 4,
  ) {
    this.pageBytes = pageKb * 1024;
  }

  read(name: string, offset = 0, length = 0): string | undefined {
    const from = Math.max(offset, 0);
    const bytes = this.find(name)?.bytes.subarray(from, length > 0 ? from + length : undefined);
    return bytes && Buffer.from(bytes).toString("latin1");
  }

  readArrayBuffer(name: string): ArrayBuffer | undefined {
    const file = this.find(name)?.bytes;
    return file && new Uint8Array(file).buffer;
  }

  write(name: string, data: string | ArrayLike<number>, offset = 0, size = 0): boolean {
    if (offset < 0 || size < 0) return false;
    const bytes = typeof data === "string" ? Buffer.from(data, "latin1") : Buffer.from(data as []);
    const fileBytes = size || bytes.length;
    if (fileBytes === 0) throw new Error("Can't create zero length file");
    let file = this.find(name)?.bytes;
    if (offset === 0 && !(file?.length === fileBytes && isErased(file))) {
      if (file?.length === fileBytes && bytes.equals(file)) return true;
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
    const file = this.find(name);
    if (file) file.name = null;
  }

  eraseAll(): void {
    this.laidDown = [];
  }

  list(pattern?: RegExp | string): string[] {
    const names = this.laidDown.flatMap(({ name }) => name ?? []);
    return names.filter((name) => pattern === undefined || name.match(pattern));
  }

  /** Erases every page from the first with trash to the last in use, and writes the files back. */
  compact(): void {
    if (!this.laidDown.some(isTrash)) return;
    const pages = Math.ceil(sizeOf(this.laidDown) / this.pageBytes) - this.firstPageWithTrash;
    this.laidDown = this.laidDown.filter((file) => !isTrash(file));
    this.compactions++;
    this.erasedPages += pages;
    this.onErase(pages);
  }

  /** What can be written without compacting. */
  getFree(): number {
    return this.getStats().freeBytes;
  }

  getStats(): StorageStats {
    const trash = this.laidDown.filter(isTrash);
    const [usedBytes, trashBytes] = [sizeOf(this.laidDown), sizeOf(trash)];
    return {
      totalBytes: this.capacityBytes,
      freeBytes: this.capacityBytes - usedBytes,
      fileBytes: usedBytes - trashBytes,
      fileCount: this.laidDown.length - trash.length,
      trashBytes,
      trashCount: trash.length,
    };
  }

  protected get firstPageWithTrash(): number {
    const before = this.laidDown.slice(0, this.laidDown.findIndex(isTrash));
    return Math.floor(sizeOf(before) / this.pageBytes);
  }

  /** The one step that changes a file's bytes, which a test can have fail or cut short. */
  protected program(file: Uint8Array, offset: number, bytes: Uint8Array): void {
    file.set(bytes, offset);
  }

  private find(name: string): StoredFile | undefined {
    const wanted = stored(name);
    return this.laidDown.findLast((file) => file.name === wanted);
  }

  private create(name: string, fileBytes: number): Uint8Array | undefined {
    const needed = storedBytes(fileBytes);
    const { freeBytes, trashBytes, trashCount } = this.getStats();
    if (needed > freeBytes) {
      // The interpreter leaves the headers of trash out of this estimate.
      if (needed >= freeBytes + trashBytes - HEADER_BYTES * trashCount) return undefined;
      this.compact();
    }
    const bytes = new Uint8Array(fileBytes).fill(ERASED);
    this.laidDown.push({ name: stored(name), bytes });
    return bytes;
  }
}

function stored(name: string): string {
  return name.slice(0, NAME_CHARACTERS);
}

function isTrash({ name }: StoredFile): boolean {
  return name === null;
}

function sizeOf(files: StoredFile[]): number {
  return files.reduce((sum, { bytes }) => sum + storedBytes(bytes.length), 0);
}

function isErased(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === ERASED);
}
