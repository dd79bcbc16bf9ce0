/** Which nodes each report reached, and how old it was by then. */
import type { NumberedReport } from "../../model/reports.js";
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
  private readonly entries = new Map<string, Entry>();
  private oldestSeconds = 0;

  /** Node `holder` has a new report. A neighbour may tell of one before its origin does. */
  note(holder: number, origin: number, { serial, ageSeconds }: NumberedReport, atMs: number): void {
    const key = `${origin} ${serial}`;
    const madeMs = atMs - 1000 * ageSeconds;
    const entry = this.entries.get(key) ?? { origin, madeMs, reached: new Set([origin]) };
    this.entries.set(key, entry);
    if (!entry.reached.has(holder)) this.oldestSeconds = Math.max(this.oldestSeconds, ageSeconds);
    entry.reached.add(holder);
  }

  figures(names: string[], untilMs: number): ReportFigures {
    const seats = namedSeats(names);
    const counted = [...this.entries.values()].filter(({ madeMs }) => madeMs < untilMs);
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
      oldestSeconds: this.oldestSeconds,
    };
  }
}
