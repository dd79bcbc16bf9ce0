/** Which nodes each report reached, and how old it was by then. */
import { namedSeats } from "../../project/seats.js";

export interface ReportFigures {
  /** The reports that were made at least a period before the end, which are those that count. */
  made: number;
  /** Of the arrivals that there could have been, at every other node. Null if there were none. */
  deliveredShare: number | null;
  /** The two nodes between which the fewest arrived. */
  worst: { from: string; to: string; share: number } | null;
  /** The greatest age at which a report reached a node. */
  oldestSeconds: number;
}

interface Entry {
  origin: number;
  madeMs: number;
  reached: Set<number>;
}

export class ReportLedger {
  private readonly entries: Entry[] = [];
  private readonly bySerial = new Map<string, Entry>();
  private oldestMs = 0;

  /** Node `holder` has a new report. Its origin is always the first to. */
  note(holder: number, origin: number, serial: number, atMs: number): void {
    const key = `${origin} ${serial}`;
    if (holder === origin) {
      const made = { origin, madeMs: atMs, reached: new Set([origin]) };
      this.entries.push(made);
      this.bySerial.set(key, made);
    }
    const entry = this.bySerial.get(key);
    if (!entry || entry.reached.has(holder)) return;
    entry.reached.add(holder);
    this.oldestMs = Math.max(this.oldestMs, atMs - entry.madeMs);
  }

  figures(names: string[], untilMs: number): ReportFigures {
    const seats = namedSeats(names);
    const counted = this.entries.filter(({ madeMs }) => madeMs < untilMs);
    const pairs = seats.flatMap((from) => {
      const its = counted.filter(({ origin }) => origin === from);
      return seats
        .filter((to) => to !== from && its.length > 0)
        .map((to) => {
          const arrived = its.filter(({ reached }) => reached.has(to)).length;
          return { from: names[from], to: names[to], share: arrived / its.length };
        });
    });
    const arrivals = counted.reduce((sum, { reached }) => sum + reached.size - 1, 0);
    return {
      made: counted.length,
      deliveredShare: pairs.length ? arrivals / (counted.length * (seats.length - 1)) : null,
      worst: pairs.sort((a, b) => a.share - b.share)[0] ?? null,
      oldestSeconds: Math.round(this.oldestMs / 100) / 10,
    };
  }
}
