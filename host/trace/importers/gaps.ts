/** Finds the gap that one mistyped round or time leaves, before memory and work are spent on it. */
import type { Selection } from "../../model/trace.js";
import { count } from "../../words.js";
import type { Source } from "../text/source.js";

const LEAST_GAP_ROUNDS = 100;
/** Rounds times nodes. This many keep `links` busy for about a quarter of a second. */
const COSTLY_ROWS = 500_000;

/** Rows whose rounds are close together. */
interface Cluster {
  first: number;
  last: number;
  firstLine: number;
  lastLine: number;
  rows: number;
}

export interface Gap {
  /** The rounds on either side, which have rows. */
  before: number;
  after: number;
  /** The side with fewer rows, how many it has, and its line that is nearest to the gap. */
  side: "before" | "after";
  rows: number;
  line: number;
  /** Whether those rows are so few that they look mistyped, and not like another session. */
  stray: boolean;
}

export class GapFinder {
  private readonly clusters = new Map<number, Cluster>();
  private latest?: Cluster;

  /** `step` is the length of a round, in the unit of the values. */
  constructor(private readonly step = 1) {}

  add(value: number, line: number): void {
    // Most rows are in the round of the one before, and this runs for each.
    if (value === this.latest?.last) return void this.latest.rows++;
    const key = Math.floor(value / this.step / LEAST_GAP_ROUNDS);
    const near = (this.latest = this.clusters.get(key));
    if (!near) {
      this.clusters.set(key, {
        first: value,
        last: value,
        firstLine: line,
        lastLine: line,
        rows: 1,
      });
      return;
    }
    near.rows++;
    if (value < near.first) [near.first, near.firstLine] = [value, line];
    if (value > near.last) [near.last, near.lastLine] = [value, line];
  }

  /** The gap nearest to the bulk of the rows that is far longer than the bulk itself. */
  find(roundOf: (value: number) => number = (value) => value): Gap | undefined {
    const all = [...this.clusters.values()]
      .map((one) => ({ ...one, first: roundOf(one.first), last: roundOf(one.last) }))
      .sort((a, b) => a.first - b.first);
    let total = 0;
    const rowsUpTo = all.map(({ rows }) => (total += rows));
    const few = Math.max(3, total / 100);
    const bulkFrom = all[rowsUpTo.findIndex((rows) => rows > few)]?.first ?? Infinity;
    const bulkTo = all[rowsUpTo.findIndex((rows) => total - rows <= few)]?.last;
    const gaps = all.slice(1).flatMap((next, at): Gap[] => {
      const [before, after] = [all[at].last, next.first];
      const late = 2 * rowsUpTo[at] >= total;
      const rows = late ? total - rowsUpTo[at] : rowsUpTo[at];
      const bulk = late ? before - Math.min(bulkFrom, before) : Math.max(bulkTo, after) - after;
      const least = LEAST_GAP_ROUNDS * (10 * rows < total ? 1 : 10);
      if (after - before <= Math.max(least, 3 * bulk)) return [];
      const extent = late ? all[all.length - 1].last - after : before - all[0].first;
      const [side, line] = late
        ? (["after", next.firstLine] as const)
        : (["before", all[at].lastLine] as const);
      return [{ before, after, side, rows, line, stray: rows <= few || extent === 0 }];
    });
    return gaps.sort((a, b) => Number(b.stray) - Number(a.stray) || b.rows - a.rows)[0];
  }
}

/**
 * Refuses stray rows whose gap would be costly, and otherwise returns a warning. A gap that
 * `--from` or `--to` leaves out gets neither, and one that they take in is not refused.
 */
export function checkGap(
  source: Source,
  gap: Gap | undefined,
  nodeCount: number,
  { from, to }: Selection,
  costlyRows = COSTLY_ROWS,
): string[] {
  if (!gap || (to ?? Infinity) <= gap.before || (from ?? -Infinity) >= gap.after) return [];
  const { before, after, side, line, stray } = gap;
  const late = side === "after";
  const rounds = after - before - 1;
  const fact = `a gap of ${count(rounds, "round")} with no rows, between rounds ${before} and ${after}, ${late ? "ends" : "begins"} at this line`;
  const [leaveOut, keep] = late
    ? [`--to ${before}`, `--to ${after} or later`]
    : [`--from ${after}`, `--from ${before} or earlier`];
  if (stray && rounds * nodeCount >= costlyRows && (late ? to : from) === undefined)
    throw source.error(
      line,
      `${fact}. If its number is mistyped, correct it or leave it out with ${leaveOut}; ${keep} reads the gap`,
    );
  return [source.error(line, `${fact}; ${leaveOut} leaves it out`).message];
}

/** For formats in which `--from` and `--to` cannot take a stray value out. Returns warnings. */
export function checkStray(
  source: Source,
  gap: Gap | undefined,
  what: string,
  cost: number,
): string[] {
  if (!gap?.stray) return [];
  const fault = source.error(
    gap.line,
    `this ${what} leaves a gap of ${count(gap.after - gap.before - 1, "round")} to the others, and may be mistyped`,
  );
  if ((gap.after - gap.before) * cost < COSTLY_ROWS) return [fault.message];
  fault.message += "; correct the line or remove it";
  throw fault;
}
