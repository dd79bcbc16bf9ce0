/**
 * The numbers that this node may already have used, kept across reboots: one mark above all its
 * rounds, and one above its instances of `quorum`. Flash holds them a lease ahead.
 *
 * A file is little-endian words: the version, and then records that are filled in one after another,
 * which erases nothing. A record is the two marks and a word that brings their sum to 2^32-1.
 * Writing only clears bits, so one that lost its power sums to more. When a file is full the other
 * is made anew, and so the newest record is never at risk.
 */
import type { Crc32, Storage } from "../board/platform.js";
import type { NodeSettings } from "../settings.js";

export const MARK_FILES = ["rootlock.marks", "rootlock.marks2"];

export const enum MarkFile {
  Start = "\x02\0\0\0",
  Blank = "\xff\xff\xff\xff",
  RecordWords = 3,
  /** The version and 42 records. */
  Words = 127,
  Sum = 0xffffffff,
  /** In version 1 each word after the first is a mark on rounds, or above this if not written. */
  LargestOldMark = 0x7fffffff,
}

export const enum MarkOn {
  Rounds,
  Instances,
}

const enum Lease {
  /** A reboot skips what is left of a lease, so the first after a boot is short, and they grow. */
  FirstShare = 64,
  Growth = 8,
  Tries = 3,
}

export interface Marks {
  /** By `MarkOn`: the lowest number that was certainly unused when the node booted. */
  atBoot: number[];
  /** Puts the mark above `number` if it is not, and returns it. Returns 0 if flash fails. */
  raise(which: MarkOn, number: number): number;
}

export function loadMarks(
  settings: NodeSettings,
  storage: Storage,
  crc32: Crc32,
  fault: (message: string) => void,
): Marks {
  let marks = [0, 0];
  /** The file with the newest record, and the file and the word for the next. */
  let newest = 1;
  let file = 0;
  let end: number = MarkFile.Words;
  const firstLease = Math.ceil(settings.leaseRounds / Lease.FirstShare);
  const leases = [firstLease, firstLease];
  /** Flash that fails is tried ever more rarely, since each try uses some up. */
  let rest = 0;
  let resting = 0;

  for (let each = 0; each < 2; each++) {
    const words = new Uint32Array(storage.readArrayBuffer(MARK_FILES[each]) || new ArrayBuffer(4));
    const isOld = words[0] === 1;
    for (let at = 1; at < words.length; at += isOld ? 1 : MarkFile.RecordWords) {
      const found = [words[at], isOld ? 0 : words[at + 1]];
      const sound = isOld
        ? found[0] <= MarkFile.LargestOldMark
        : found[0] + found[1] + words[at + 2] === MarkFile.Sum;
      if (sound && found[0] >= marks[0] && found[1] >= marks[1]) {
        marks = found;
        newest = file = each;
        end = isOld ? MarkFile.Words : at + MarkFile.RecordWords;
      }
    }
  }

  /** On nRF52 a write that times out is reported as done, so it is read back. */
  function append(record: Uint8Array): void {
    // A file whose last word is not blank is full, or was never made, or has been erased.
    if (
      end >= MarkFile.Words ||
      storage.read(MARK_FILES[file], 4 * MarkFile.Words - 4) !== MarkFile.Blank
    ) {
      file = newest ^ 1;
      storage.write(MARK_FILES[file], MarkFile.Start, 0, 4 * MarkFile.Words);
      end = 1;
    }
    const offset = 4 * end;
    end += MarkFile.RecordWords;
    storage.write(MARK_FILES[file], record, offset);
    if (
      crc32(storage.read(MARK_FILES[file], offset, 4 * MarkFile.RecordWords) || "") !==
      crc32(record)
    )
      throw "it does not read back";
    newest = file;
  }

  function raise(which: MarkOn, number: number): number {
    if (number < marks[which]) return marks[which];
    if (resting > 0) {
      resting--;
      return 0;
    }
    const next = marks.slice();
    next[which] = number + leases[which];
    const record = new Uint32Array([next[0], next[1], MarkFile.Sum - next[0] - next[1]]);
    for (let tries = 1; tries <= Lease.Tries; tries++)
      try {
        append(new Uint8Array(record.buffer));
        leases[which] = Math.min(leases[which] * Lease.Growth, settings.leaseRounds);
        rest = 0;
        marks = next;
        return marks[which];
      } catch (error) {
        if (tries === Lease.Tries) fault("sitting out: cannot write a mark: " + error);
      }
    resting = rest = 2 * rest + Lease.Growth;
    return 0;
  }

  return { atBoot: marks, raise };
}
