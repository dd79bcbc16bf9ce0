/**
 * A few bytes that are rewritten often, and that last through a loss of power at any moment.
 *
 * A file is `JournalFile.Start` and then slots, which are filled in one after another, so that a write
 * erases nothing. When it is full the journal's other file takes its place. A slot is:
 *
 *     word 0      erased, until a later entry supersedes this one
 *     word 1…     the entry
 *     last word   the CRC-32 of the entry, XOR a stamp that tells what kind of entry it is
 *
 * Espruino compacts Storage from the lowest address up, so a loss of power then can cut off a file's
 * newest entries. Word 0 keeps an older one from passing for the newest.
 */
import type { Crc32, Storage } from "./platform.js";

export const enum JournalFile {
  /** The format and its version. */
  Start = "RLJ1",
  /** The other file has this after the journal's name. */
  Other = "2",
  Slots = 16,
  /** A slot's first and last words. */
  SlotOverheadBytes = 8,
  PastTheEnd = 0x10000,
  ErasedWord = "\xff\xff\xff\xff",
}

const enum Patience {
  Tries = 3,
  FirstRefusals = 8,
}

export interface JournalParts {
  storage: Storage;
  crc32: Crc32;
  name: string;
  /** A multiple of 4. */
  entryBytes: number;
  stamp: number;
}

export interface Journal {
  /** What was last written, or undefined if nothing ever was. */
  entry?: Uint8Array;
  /** Returns whether `entry` is now in flash. */
  write(entry: Uint8Array): boolean;
}

export interface Found {
  entry: Uint8Array;
  file: string;
  slotAt: number;
}

/**
 * The entries that are whole and not superseded, of which the last counts. There are two if the
 * power went between a write's steps. Nothing relied on the later, so either will do.
 */
export function findEntries(parts: JournalParts): Found[] {
  const found: Found[] = [];
  const lastWord = parts.entryBytes / 4 + 1;
  for (let turn = 0; turn < 2 && !found.length; turn++) {
    const file = turn ? parts.name + JournalFile.Other : parts.name;
    const words = new Int32Array(parts.storage.readArrayBuffer(file) || new ArrayBuffer(4));
    for (let at = 1; at + lastWord < words.length; at += lastWord + 1) {
      const entry = new Uint8Array(words.buffer, 4 * at + 4, parts.entryBytes);
      if (words[at] === -1 && words[at + lastWord] === (parts.crc32(entry) ^ parts.stamp))
        found.push({ entry: new Uint8Array(entry), file, slotAt: 4 * at });
    }
  }
  return found;
}

export function openJournal(parts: JournalParts, fault: (message: string) => void): Journal {
  const { storage, crc32, name, stamp } = parts;
  const slotBytes = parts.entryBytes + JournalFile.SlotOverheadBytes;
  const erasedSlotSum = crc32(new Uint8Array(slotBytes).fill(255));
  /** Where the entry that counts is. */
  let liveFile = name + JournalFile.Other;
  let liveAt = 0;
  /** The slot that was last tried. With no entry it is past the end, so that a file is made. */
  let file = liveFile;
  let slotAt: number = JournalFile.PastTheEnd;
  /** Flash that fails is tried ever more rarely, since each try uses some up. */
  let refusals = 0;
  let refusalsLeft = 0;

  const isLive = (): boolean => storage.read(liveFile, liveAt, 4) === JournalFile.ErasedWord;

  /** Makes the entry that was last tried the one that counts. */
  function supersede(): void {
    if (liveFile !== file) storage.erase(liveFile);
    if (isLive()) storage.write(liveFile, "\0\0\0\0", liveAt);
    if (isLive()) throw "it does not read back";
    liveFile = file;
    liveAt = slotAt;
  }

  /** Passes over what writes that lost their power have left. */
  function findErasedSlot(): void {
    let slot: string | undefined;
    do {
      slotAt += slotBytes;
      slot = storage.read(file, slotAt, slotBytes);
    } while (slot && crc32(slot) !== erasedSlotSum);
    if (!slot) {
      file = liveFile === name ? name + JournalFile.Other : name;
      slotAt = 4;
      storage.write(file, JournalFile.Start, 0, slotAt + JournalFile.Slots * slotBytes);
    }
  }

  function append(entry: Uint8Array): void {
    const sealed = new Uint8Array(
      new Int32Array(slotBytes / 4 - 1).fill(crc32(entry) ^ stamp).buffer,
    );
    sealed.set(entry);
    findErasedSlot();
    storage.write(file, sealed, slotAt + 4);
    // On nRF52 a write that times out is reported as done.
    if (crc32(storage.read(file, slotAt + 4, sealed.length) || "") !== crc32(sealed))
      throw "it does not read back";
    supersede();
  }

  const journal: Journal = {
    write(entry) {
      if (refusalsLeft > 0) {
        refusalsLeft--;
        return false;
      }
      for (let tries = 1; tries <= Patience.Tries; tries++)
        try {
          append(entry);
          journal.entry = new Uint8Array(entry);
          refusals = 0;
          return true;
        } catch (error) {
          if (tries === Patience.Tries) fault("sitting out: cannot write " + name + ": " + error);
        }
      refusals = refusalsLeft = 2 * refusals + Patience.FirstRefusals;
      return false;
    },
  };
  const found = findEntries(parts);
  for (let at = 0; at < found.length; at++) {
    journal.entry = found[at].entry;
    file = found[at].file;
    slotAt = found[at].slotAt;
    supersede();
  }
  return journal;
}
