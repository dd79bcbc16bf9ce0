/**
 * The numbers that this node may already have used, kept across reboots: one mark above all its
 * rounds, and one above its instances of `quorum`. A journal holds them a lease ahead. Its entry is
 * three words: the two marks, and how many boots in a row have been short.
 */
import { openJournal } from "../board/journal.js";
import type { Crc32, Storage } from "../board/platform.js";
import type { NodeSettings } from "../settings.js";
import { eraseOldMarks, readOldMarks } from "./old-marks.js";

export const enum MarkFile {
  Journal = "rootlock.lease",
  /** From `flash`, in decimal digits: a number above every instance that the seat's last board entered. */
  Floor = "rootlock.floor",
}

const enum Entry {
  Version = 3,
  Bytes = 12,
  ShortBootsAt = 2,
}

export const enum MarkOn {
  Rounds,
  Instances,
}

/** A reboot skips what is left of a lease, so the first after a boot is short, and they grow. */
const enum Lease {
  FirstShareOfRounds = 256,
  FirstInstances = 4,
  Growth = 8,
}

/** A node in a loop of brown-outs would use up its numbers and its flash, so it waits to see if power lasts. */
export const enum BrownOut {
  ShortBootMs = 300000,
  ShortBoots = 100,
  WaitMs = 30000,
}

export interface MarkParts {
  storage: Storage;
  crc32: Crc32;
  nowMs(): number;
  fault(message: string): void;
}

export interface Marks {
  /** By `MarkOn`: the lowest number that was certainly unused when the node booted. */
  atBoot: number[];
  /** Puts the mark above `number` if it is not, and returns it. Returns 0 if it cannot just now. */
  raise(which: MarkOn, number: number): number;
}

export function loadMarks(settings: NodeSettings, parts: MarkParts): Marks {
  const { storage, crc32, nowMs, fault } = parts;
  const journal = openJournal(
    {
      storage,
      crc32,
      name: MarkFile.Journal,
      entryBytes: Entry.Bytes,
      stamp: Entry.Version,
    },
    fault,
  );
  let marks = new Uint32Array((journal.entry || new Uint8Array(Entry.Bytes)).buffer);
  // No release with the old marks had state, so they cover nothing that a node with state sends.
  if (!settings.stateFields) {
    if (journal.entry) eraseOldMarks(storage);
    else readOldMarks(storage, marks);
  }
  const shortBoots = marks[Entry.ShortBootsAt];
  const atBoot = [marks[MarkOn.Rounds], marks[MarkOn.Instances]];
  if (settings.onDemand && !settings.stateFields) {
    const floor = parseInt(storage.read(MarkFile.Floor) || "", 10);
    if (floor > atBoot[MarkOn.Instances]) atBoot[MarkOn.Instances] = floor;
  }
  const bootMs = nowMs();
  /** The last of each, or 0. */
  const leases = [0, 0];

  /** A leap says nothing of how fast numbers are being used, so leases begin again after one. */
  function nextLease(which: MarkOn, number: number): number {
    const isLeap = number > marks[which] + settings.leaseRounds;
    const first =
      which === MarkOn.Rounds
        ? Math.ceil(settings.leaseRounds / Lease.FirstShareOfRounds)
        : Lease.FirstInstances;
    return Math.min((isLeap ? 0 : leases[which] * Lease.Growth) || first, settings.leaseRounds);
  }

  function raise(which: MarkOn, number: number): number {
    if (number < marks[which]) return marks[which];
    // The application may have set the clock back.
    const upMs = Math.abs(nowMs() - bootMs);
    if (shortBoots >= BrownOut.ShortBoots && upMs < BrownOut.WaitMs) {
      fault("sitting out: it keeps restarting");
      return 0;
    }
    const lease = nextLease(which, number);
    const next = new Uint32Array(marks);
    next[which] = number + lease;
    next[Entry.ShortBootsAt] = upMs < BrownOut.ShortBootMs ? shortBoots + 1 : 0;
    if (!journal.write(new Uint8Array(next.buffer))) return 0;
    leases[which] = lease;
    marks = next;
    return marks[which];
  }

  return { atBoot, raise };
}
