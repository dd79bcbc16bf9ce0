import type { NumberedReport } from "../../model/reports.js";

/** Boards that are apart can hold different reports of one node, and give them in any order. */
const KEPT = 8;

/** Knows a report again that comes through a second board, or through one that is attached again. */
export class RecentReports {
  private readonly serials = new Map<string, number[]>();

  /** True once for each report. */
  isNew({ node, serial }: NumberedReport): boolean {
    const seen = this.serials.get(node) ?? [];
    if (seen.includes(serial)) return false;
    this.serials.set(node, [serial, ...seen].slice(0, KEPT));
    return true;
  }
}
