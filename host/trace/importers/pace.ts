/** Signs that a file's rounds are not those in which its nodes sent. */
import { percentiles } from "../../model/percentile.js";
import { MAX_NODES } from "../../model/trace.js";
import { count } from "../../words.js";

/** A round may be this many times longer or shorter than the sending period, without a warning. */
const LEEWAY = 1.25;
const MOST_SAMPLED_ROWS = 200_000;
const FEWEST_GAPS = 4;

/** Both are in milliseconds. A period of 0 is not known. */
export function paceWarnings(periodMs: number, roundMs: number): string[] {
  if (periodMs === 0) return [];
  const fitting = Number(periodMs.toPrecision(3));
  const fact = `nodes send about every ${fitting < 1000 ? `${fitting} ms` : `${fitting / 1000} s`}`;
  const remedy = `--round-ms ${fitting} gives a round to each message`;
  if (periodMs > LEEWAY * roundMs)
    return [`${fact}, so rounds of ${roundMs} ms in which they did not count as loss; ${remedy}`];
  if (roundMs <= LEEWAY * periodMs) return [];
  const held = Number((roundMs / periodMs).toPrecision(2));
  return [
    `${fact}, so a round of ${roundMs} ms holds ${count(held, "message")} of a link, and any one of them hides the loss of the rest; ${remedy}`,
  ];
}

/** Finds how often nodes send, from the times at which they were heard. */
export class PeriodFinder {
  /** By sender and then receiver. */
  private readonly times: number[][][] = [];
  private rows = 0;

  add(when: number, src: number, dst: number): void {
    if (this.rows++ < MOST_SAMPLED_ROWS) ((this.times[src] ??= [])[dst] ??= []).push(when);
  }

  /** The median over the senders, each judged by the link that loses least; 0 if too few rows show it. */
  find(): number {
    const periods = this.times.flatMap((links) =>
      periodOf(links.reduce((best, next) => (next.length > best.length ? next : best))),
    );
    return percentiles(periods)?.median ?? 0;
  }
}

/** A loss makes a gap of two periods or more, so only the short gaps count. */
function periodOf(times: number[]): number[] {
  const sorted = Float64Array.from(new Set(times)).sort();
  const gaps = sorted.subarray(1).map((time, at) => time - sorted[at]);
  if (gaps.length < FEWEST_GAPS) return [];
  const lowerQuartile = gaps.sort()[gaps.length >> 2];
  const short = gaps.filter((gap) => gap < 1.75 * lowerQuartile);
  return [short[short.length >> 1]];
}

/** Finds a round counter that starts again, so that rounds from different times share a number. */
export class RestartFinder {
  /** For each link, the round of its last row. */
  private readonly latest = new Float64Array(MAX_NODES ** 2).fill(-Infinity);
  private fall?: { line: number; from: number; to: number };

  add(round: number, src: number, dst: number, line: number): void {
    const link = src * MAX_NODES + dst;
    if (round < this.latest[link]) this.fall ??= { line, from: this.latest[link], to: round };
    this.latest[link] = round;
  }

  /**
   * `repeated` rows name one of the `distinct` deliveries again. Unsorted rows repeat none, and a
   * file that is there twice repeats each once.
   */
  warnings(file: string, { distinct, repeated }: { distinct: number; repeated: number }): string[] {
    if (!this.fall || repeated === 0 || repeated === distinct) return [];
    const { line, from, to } = this.fall;
    return [
      `${file}:${line}: the round goes back from ${from} to ${to}, and ${count(repeated, "row repeats", "rows repeat")} an earlier delivery. If the counter starts again, rounds from different times were merged, which hides loss; read the file by its times, with --columns time=… and --round-ms`,
    ];
  }
}
