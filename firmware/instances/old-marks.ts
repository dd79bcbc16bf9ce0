/**
 * The marks as earlier releases kept them, in little-endian words after the version. In version 1
 * each is a mark on rounds. In version 2 a record is both marks, and a word that brings their sum to
 * `OldMarks.Sum`.
 */
import type { Storage } from "../board/platform.js";

export const OLD_MARK_FILES = ["rootlock.marks", "rootlock.marks2"];

const enum OldMarks {
  Sum = 0xffffffff,
  RecordWords = 3,
  /** In version 1 a word that is above this was not written. */
  Largest = 0x7fffffff,
}

/** Raises `marks` to the highest that it finds. */
export function readOldMarks(storage: Storage, marks: Uint32Array): void {
  OLD_MARK_FILES.forEach((file) => {
    const words = new Uint32Array(storage.readArrayBuffer(file) || new ArrayBuffer(4));
    const isFirst = words[0] === 1;
    for (let at = 1; at < words.length; at += isFirst ? 1 : OldMarks.RecordWords) {
      const isWhole = isFirst
        ? words[at] <= OldMarks.Largest
        : words[at] + words[at + 1] + words[at + 2] === OldMarks.Sum;
      if (isWhole) marks[0] = Math.max(marks[0], words[at]);
      if (isWhole && !isFirst) marks[1] = Math.max(marks[1], words[at + 1]);
    }
  });
}

export function eraseOldMarks(storage: Storage): void {
  OLD_MARK_FILES.forEach((file) => storage.erase(file));
}
