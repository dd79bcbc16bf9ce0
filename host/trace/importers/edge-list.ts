/** Rows that each say that dst heard src, in a round or at a time. */
import {
  addEdge,
  forgetNodes,
  forgetRow,
  hears,
  isOneWay,
  silentGraphs,
} from "../../model/graphs.js";
import { ORIGINS, selectedRounds, traceOf, untestedAmong } from "../../model/trace.js";
import type { Origin, Trace } from "../../model/trace.js";
import { checkChannel } from "./channels.js";
import { paceWarnings, PeriodFinder, RestartFinder } from "./pace.js";
import { checkGap, GapFinder } from "./gaps.js";
import { checkSpan } from "../text/limits.js";
import type { ReadOptions } from "../tables/options.js";
import type { Row } from "../tables/row.js";
import type { Table } from "../tables/table.js";

/** In the `rootlock` column of a row from a node to itself: what the node heard is not known. */
export const UNKNOWN_MARK = "unknown";
/** Likewise: the node may never have had a turn to send. */
export const UNTESTED_MARK = "untested";
/** Likewise, of the whole file: it lists only links in use. */
export const USED_LINKS_MARK = "used-links-only";

const BLOCK_ROWS = 1 << 16;
const enum Says {
  Heard,
  Nothing,
  Unknown,
}

/** Twelve bytes to a row, in blocks that are never copied. */
class Edges {
  first = Infinity;
  last = -Infinity;
  origin?: Origin;
  usedLinksOnly?: true;
  /** After `toTrace`: the deliveries in it, and the rows that named one of them again. */
  readonly deliveries = { distinct: 0, repeated: 0 };
  readonly untested = new Set<number>();
  private readonly gaps: GapFinder;
  private readonly blocks: { when: Float64Array; what: Int32Array }[] = [];
  private readonly channels = new Set<number>();
  private length = 0;

  /** A round is `step` long. With a `channel`, rows for others only declare their nodes. */
  constructor(
    private readonly step: number,
    private readonly pace: PeriodFinder | RestartFinder,
    private readonly channel?: number,
  ) {
    this.gaps = new GapFinder(step);
  }

  add(when: number, row: Row): void {
    const [src, dst] = [row.node("src"), row.node("dst")];
    const mark = row.text("mark");
    if (mark) this.origin ??= ORIGINS.find((origin) => origin === mark);
    if (mark === UNTESTED_MARK) this.untested.add(src);
    if (mark === USED_LINKS_MARK) this.usedLinksOnly = true;
    this.gaps.add(when, row.line);
    const arrived = row.flag("received", true) && !row.flag("lost", false) && this.onChannel(row);
    if (src !== dst && (arrived || this.channel === undefined))
      this.pace.add(when, src, dst, row.line);
    const says = mark === UNKNOWN_MARK ? Says.Unknown : arrived ? Says.Heard : Says.Nothing;
    const at = this.length++ % BLOCK_ROWS;
    if (at === 0)
      this.blocks.push({ when: new Float64Array(BLOCK_ROWS), what: new Int32Array(BLOCK_ROWS) });
    const block = this.blocks[this.blocks.length - 1];
    block.when[at] = when;
    block.what[at] = (says << 24) | (src << 12) | dst;
    this.first = Math.min(this.first, when);
    this.last = Math.max(this.last, when);
  }

  private onChannel(row: Row): boolean {
    if (this.channel === undefined || !row.has("channel")) return true;
    if (this.channels.size < 1000) this.channels.add(row.whole("channel"));
    return row.whole("channel") === this.channel;
  }

  /** How many rounds the rows span. */
  rounds(): number {
    return Math.floor((this.last - this.first) / this.step) + 1;
  }

  /** Only the rounds that are asked for are made. The earliest row is in round `firstRound`. */
  toTrace(table: Table, firstRound: number, options: ReadOptions): Trace {
    const { source, row } = table;
    if (this.channels.size > 0) checkChannel(source, this.channel, [...this.channels]);
    const { nodes, place } = row.roster.sorted();
    const roundOf = (when: number): number =>
      firstRound + Math.floor((when - this.first) / this.step);
    const [from, to] = selectedRounds(firstRound, roundOf(this.last), options);
    const gaps = checkGap(source, this.gaps.find(roundOf), nodes.length, options);
    const graphs = silentGraphs(nodes.length, to - from + 1);
    for (const pass of [Says.Unknown, Says.Heard])
      for (let index = 0; index < this.length; index++) {
        const block = this.blocks[Math.floor(index / BLOCK_ROWS)];
        const what = block.what[index % BLOCK_ROWS];
        if (what >> 24 !== pass) continue;
        const round = roundOf(block.when[index % BLOCK_ROWS]) - from;
        if (round < 0 || round >= graphs.rounds) continue;
        const [src, dst] = [place[(what >> 12) & 0xfff], place[what & 0xfff]];
        if (pass === Says.Unknown) forgetRow(graphs, round, dst);
        else if (src !== dst) {
          this.deliveries[hears(graphs, round, src, dst) ? "repeated" : "distinct"]++;
          addEdge(graphs, round, src, dst);
        }
      }
    return traceOf(graphs, { nodes, firstRound: from, warnings: [...table.warnings(), ...gaps] });
  }
}

export async function readRoundList(table: Table, options: ReadOptions): Promise<Trace> {
  const { name } = table.source;
  const restarts = new RestartFinder();
  const edges = new Edges(1, restarts, options.channel);
  await table.read((row) => {
    edges.add(row.whole("round"), row);
    checkSpan(name, row.line, edges.rounds(), row.roster.names.length);
  });
  const trace = edges.toTrace(table, edges.first, options);
  trace.warnings.push(...restarts.warnings(name, edges.deliveries));
  if (table.row.has("ratio") || table.row.has("loss"))
    trace.warnings.push(`${name}: each row counts as a delivery; the column of ratios is ignored`);
  const untested = [...edges.untested].map((node) => table.row.roster.names[node]);
  const { origin = "measured", usedLinksOnly } = edges;
  return { ...trace, ...untestedAmong(untested), origin, usedLinksOnly };
}

export async function readTimedList(table: Table, options: ReadOptions): Promise<Trace> {
  const { source, row, layout } = table;
  const { roundMs } = options;
  if (roundMs === undefined) {
    const guess =
      layout.by === "guess" ? `with no header, the columns look like ${layout.headings}: ` : "";
    throw source.error(
      null,
      `${guess}the rows have times and no rounds; give the length of a round with --round-ms${guess && ", or say otherwise with --columns"}`,
    );
  }
  const period = new PeriodFinder();
  const edges = new Edges(Math.round(1000 * roundMs), period, options.channel);
  await table.read(() => {
    edges.add(row.time(), row);
    const remedy = "raise --round-ms, or name the unit in the header, as in time_ms";
    checkSpan(source.name, row.line, edges.rounds(), row.roster.names.length, remedy);
  });
  const trace = edges.toTrace(table, 1, options);
  // A node that logged no reception may have kept no log.
  if (!options.bothWays) forgetNodes(trace.graphs, row.roster.neverReceivers());
  for (const text of paceWarnings(period.find() / 1000, roundMs))
    trace.warnings.push(`${source.name}: ${text}`);
  if (row.assumedSeconds && edges.first % 1e6 === 0 && edges.last % 1e6 === 0)
    trace.warnings.push(
      `${source.name}: times were read as seconds; the header or --columns can name the unit, as in time_s or time_ms`,
    );
  if (layout.by !== "header" && !options.bothWays && isOneWay(trace.graphs))
    trace.warnings.push(
      `${source.name}: no round lists a link both ways; if a row is a contact, in which each hears the other, add --both-ways`,
    );
  const derivation = `Receptions were binned into rounds of ${roundMs} ms, from the earliest on.`;
  const untested = untestedAmong(row.roster.neverAs("src"));
  return { ...trace, ...untested, origin: "binned", roundMs, derivation };
}
