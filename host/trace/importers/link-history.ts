/** What a file of ratios over time says of a link between, before and after its measurements. */
import { percentiles } from "../../model/percentile.js";

export interface Measurement {
  line: number;
  micros: number;
  src: number;
  dst: number;
  /** Empty for all channels. */
  channels: number[];
  ratio: number;
}

/** Receivers report one burst within seconds of each other. */
const BURST_MICROS = 60e6;
/** A ratio is trusted for this many of the usual intervals, or this share of the file's time. */
const TRUSTED_INTERVALS = 3;
const TRUSTED_SHARE = 0.1;
/** A node that logs its own traffic may now and then have used two neighbours. */
const MOSTLY = 0.75;

function groupBy(
  all: Measurement[],
  keyOf: (one: Measurement) => number,
): Map<number, Measurement[]> {
  const groups = new Map<number, Measurement[]>();
  for (const one of all) if (!groups.get(keyOf(one))?.push(one)) groups.set(keyOf(one), [one]);
  return groups;
}

/** Each link's measurements, in the order given, under a number that is the link's alone. */
export function byLink(all: Measurement[], nodeCount: number): Map<number, Measurement[]> {
  return groupBy(all, ({ src, dst }) => src * nodeCount + dst);
}

/** One sender's rows, in groups that were measured together. */
function burstsOf(sent: Measurement[]): Measurement[][] {
  const bursts: Measurement[][] = [];
  for (let at = 0; at < sent.length;) {
    const from = at;
    const heardAt = new Map<number, number>();
    for (; at < sent.length && sent[at].micros - sent[from].micros <= BURST_MICROS; at++) {
      const { dst, micros } = sent[at];
      if ((heardAt.get(dst) ?? micros) !== micros) break;
      heardAt.set(dst, micros);
    }
    bursts.push(sent.slice(from, at));
  }
  return bursts;
}

/**
 * Where a file leaves out what was not heard, a burst that a receiver does not report was lost to
 * it. If no burst has two receivers, links were measured one by one, and a row says nothing of
 * another link.
 */
export function withDeadLinks(all: Measurement[]): Measurement[] {
  const senders = [...groupBy(all, ({ src }) => src).values()].map((sent) => {
    // Rows for many channels beside rows for one are their averages, and no bursts of their own.
    const single = sent.filter(({ channels }) => channels.length === 1);
    return burstsOf(single.length > 0 ? single : sent);
  });
  const shared = senders.some((bursts) =>
    bursts.some((burst) => burst.some(({ dst }) => dst !== burst[0].dst)),
  );
  if (!shared) return all;
  const dead: Measurement[] = [];
  for (const bursts of senders) {
    let before = new Set(bursts.flat().map(({ dst }) => dst));
    for (const burst of bursts) {
      const heard = new Set(burst.map(({ dst }) => dst));
      for (const dst of before) if (!heard.has(dst)) dead.push({ ...burst[0], dst, ratio: 0 });
      before = heard;
    }
  }
  return all.concat(dead).sort((a, b) => a.micros - b.micros);
}

/**
 * A survey hears one burst at several receivers, and tries both directions. A network that logs its
 * own traffic has a receiver at a time, and says nothing of a direction that it does not use.
 */
export function listsUsedLinksOnly(all: Measurement[], nodeCount: number): boolean {
  const bursts = [...groupBy(all, ({ src }) => src).values()].flatMap(burstsOf);
  const single = bursts.filter((burst) => burst.every(({ dst }) => dst === burst[0].dst));
  const links = byLink(all, nodeCount);
  const lacksWayBack = ([{ src, dst }]: Measurement[]): boolean =>
    !links.has(dst * nodeCount + src);
  return single.length > MOSTLY * bursts.length && [...links.values()].some(lacksWayBack);
}

function widthOf({ channels }: Measurement): number {
  return channels.length || Infinity;
}

/** A row for many channels is their average, and gives way to a row of the same time for fewer. */
export function narrowest(link: Measurement[]): Measurement[] {
  if (link.length === 1) return link;
  const least = new Map<number, number>();
  for (const one of link)
    least.set(one.micros, Math.min(least.get(one.micros) ?? Infinity, widthOf(one)));
  return link.filter((one) => widthOf(one) === least.get(one.micros));
}

/** How far from its measurement a ratio still holds: for ever, if no link is measured twice. */
export function trustedMicros(links: Measurement[][], spanMicros: number): number {
  const intervals = links
    .flatMap((link) => link.slice(1).map((next, at) => next.micros - link[at].micros))
    .filter((interval) => interval > 0);
  const usual = percentiles(intervals)?.median ?? Infinity;
  return Math.max(TRUSTED_INTERVALS * usual, TRUSTED_SHARE * spanMicros);
}
