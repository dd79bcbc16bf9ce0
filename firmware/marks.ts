/**
 * Which instances this node may already have taken part in, kept across reboots.
 *
 * Each reference numbers its own rounds, so there is a mark for each: the first round that is
 * certainly unused. Flash holds the marks rounded up to whole leases, which spares it a write for
 * each instance, at the price of sitting out the rest of a lease after a reboot.
 */
import { alignUp } from "./consensus/packing.js";
import type { Storage } from "./platform.js";
import type { NodeSettings } from "./settings.js";

/** Storage erases a file before it writes it again, so a second copy covers a loss of power. */
export const MARK_FILES = ["rootlock.marks", "rootlock.marks2"];

const enum File {
  /** Little-endian words: this version, and then each reference's mark. */
  Version = 1,
}

export interface Marks {
  of(reference: number): number;
  /** Whether the instance that begins in `round` is unused. If so it is now used, in flash too. */
  claim(reference: number, round: number): boolean;
}

export function loadMarks(settings: NodeSettings, storage: Storage): Marks {
  const files = MARK_FILES.map((name) => storage.read(name) || "");
  // A longer file is from a larger roster, whose marks are kept.
  const length = Math.max(settings.nodeCount + 1, files[0].length >> 2, files[1].length >> 2);
  const stored = new Int32Array(length);
  const marks = new Int32Array(length);
  files.forEach((file) => {
    const bytes = new Uint8Array(marks.buffer).fill(0);
    for (let at = 0; at < Math.min(file.length, bytes.length); at++)
      bytes[at] = file.charCodeAt(at);
    // Flash that was never written reads as -1, which loses to any mark.
    for (let word = 1; word < length; word++) stored[word] = Math.max(stored[word], marks[word]);
  });
  stored[0] = File.Version;
  marks.set(stored);

  function claim(reference: number, round: number): boolean {
    const word = reference + 1;
    if (!(round >= marks[word])) return false;
    if (round >= stored[word]) {
      const next = new Int32Array(stored);
      next[word] = alignUp(round + 1, settings.leaseRounds);
      MARK_FILES.forEach((name) => {
        if (!storage.write(name, new Uint8Array(next.buffer))) throw "cannot write " + name;
      });
      stored.set(next);
    }
    marks[word] = round + 1;
    return true;
  }

  return { of: (reference) => marks[reference + 1], claim };
}
