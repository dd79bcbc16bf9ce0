/**
 * Storage whose power can fail in mid-write. After Espruino's jsflash.c, a write marks the old file
 * as trash, compacts if it must, lays down a header, and then programs word after word.
 */
import { randomBelow, type Random } from "../../model/random.js";
import { HEADER_BYTES, storedBytes } from "../../project/storage-size.js";
import { ERASED, VirtualStorage, type StoredFile } from "./storage.js";

const WORD_BYTES = 4;
/** A compaction takes far longer than the other steps, so it counts as this many. */
const COMPACTION_STEPS = 20;

export interface Interruption {
  /** Asked as each write begins: whether the power fails before it returns. */
  strikes(): boolean;
  random: Random;
  /** `inCompaction` if the cut may have harmed other files than the one being written. */
  onCut(inCompaction: boolean): void;
}

/** What flash holds if the power fails at one step of a write. */
interface Remains {
  files: StoredFile[];
  inCompaction: boolean;
}

/**
 * Nothing can stop the code that called `write`, which goes on as if all were well. `reset` then puts
 * back what the cut left, and whoever watches the board must disregard it while `isCut`.
 */
export class InterruptibleStorage extends VirtualStorage {
  interruption?: Interruption;
  /** Of the write that is being cut. */
  private steps?: { random: Random; remains: Remains[] };
  private left?: StoredFile[];

  get isCut(): boolean {
    return this.left !== undefined;
  }

  /** The board has lost its power. */
  reset(): void {
    this.laidDown = this.left ?? this.laidDown;
    this.left = undefined;
  }

  override write(...given: Parameters<VirtualStorage["write"]>): boolean {
    const { interruption } = this;
    if (this.isCut || !interruption?.strikes()) return super.write(...given);
    const { random, onCut } = interruption;
    const remains: Remains[] = [];
    this.steps = { random, remains };
    try {
      this.mayStop();
      return super.write(...given);
    } finally {
      this.mayStop();
      this.steps = undefined;
      const { files, inCompaction } = remains[randomBelow(random, remains.length)];
      this.left = files;
      onCut(inCompaction);
    }
  }

  override erase(name: string): void {
    super.erase(name);
    this.mayStop();
  }

  /** Pages are erased and written anew in order, so all that lies past the cut is lost. */
  override compact(): void {
    const fromByte = this.firstPageWithTrash * this.pageBytes;
    super.compact();
    if (!this.steps) return;
    const endByte = this.capacityBytes - this.getFree();
    const cutByte = fromByte + randomBelow(this.steps.random, endByte - fromByte);
    const files: StoredFile[] = [];
    let startByte = 0;
    for (const file of this.copy()) {
      const keptBytes = cutByte - startByte - HEADER_BYTES;
      if (keptBytes >= 0)
        files.push({
          ...file,
          bytes: file.bytes.fill(ERASED, Math.min(keptBytes, file.bytes.length)),
        });
      startByte += storedBytes(file.bytes.length);
    }
    this.steps.remains.push(
      ...Array<Remains>(COMPACTION_STEPS).fill({ files, inCompaction: true }),
    );
  }

  /** Of the word at the cut, only some bits have been cleared. */
  protected override program(file: Uint8Array, offset: number, bytes: Uint8Array): void {
    if (this.steps) {
      const { random } = this.steps;
      const cutWord = Math.floor((offset + randomBelow(random, bytes.length)) / WORD_BYTES);
      this.mayStop();
      bytes.forEach((byte, at) => {
        const word = Math.floor((offset + at) / WORD_BYTES);
        if (word < cutWord) file[offset + at] = byte;
        if (word === cutWord) file[offset + at] = byte | randomBelow(random, 256);
      });
      this.mayStop();
    }
    super.program(file, offset, bytes);
  }

  private mayStop(): void {
    this.steps?.remains.push({ files: this.copy(), inCompaction: false });
  }

  private copy(): StoredFile[] {
    return this.laidDown.map(({ name, bytes }) => ({ name, bytes: bytes.slice() }));
  }
}
