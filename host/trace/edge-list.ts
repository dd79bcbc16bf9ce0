/** Rows that each say that dst heard src, in a round or at a time. */
import { addEdge, rowAt, silentGraphs } from "../model/graphs.js";
import { ORIGINS, traceOf, type Origin, type Trace } from "../model/trace.js";
import { checkChannel } from "./channels.js";
import { checkSpan } from "./limits.js";
import type { ReadOptions } from "./options.js";
import type { Row } from "./row.js";
import type { Table } from "./table.js";

/** In the `rootlock` column of a row from a node to itself: what the node heard is not known. */
export const UNKNOWN_MARK = "unknown";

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
  private readonly blocks: { when: Float64Array; what: Int32Array }[] = [];
  private readonly channels = new Set<number>();
  private length = 0;

  /** With a `channel`, rows for other channels only declare their nodes. */
  constructor(private readonly channel?: number) {}

  add(when: number, row: Row): void {
    const [src, dst] = [row.node("src"), row.node("dst")];
    const mark = row.text("mark");
    if (mark) this.origin ??= ORIGINS.find((origin) => origin === mark);
    const arrived = row.flag("received", true) && !row.flag("lost", false) && this.onChannel(row);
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

  /** How many rounds the rows span, if a round is `step` long. */
  rounds(step: number): number {
    return Math.floor((this.last - this.first) / step) + 1;
  }

  toTrace(table: Table, step: number): Trace {
    if (this.channels.size > 0) checkChannel(table.source, this.channel, [...this.channels]);
    const { nodes, place } = table.row.roster.sorted();
    const graphs = silentGraphs(nodes.length, this.rounds(step));
    for (const pass of [Says.Unknown, Says.Heard])
      for (let index = 0; index < this.length; index++) {
        const block = this.blocks[Math.floor(index / BLOCK_ROWS)];
        const what = block.what[index % BLOCK_ROWS];
        if (what >> 24 !== pass) continue;
        const round = Math.floor((block.when[index % BLOCK_ROWS] - this.first) / step);
        const [src, dst] = [place[(what >> 12) & 0xfff], place[what & 0xfff]];
        if (pass === Says.Unknown)
          graphs.heard.fill(0, rowAt(graphs, round, dst), rowAt(graphs, round, dst + 1));
        else if (src !== dst) addEdge(graphs, round, src, dst);
      }
    return traceOf(graphs, { nodes, warnings: table.warnings() });
  }
}

export async function readRoundList(table: Table, { channel }: ReadOptions): Promise<Trace> {
  const { name } = table.source;
  const edges = new Edges(channel);
  await table.read((row) => {
    edges.add(row.whole("round"), row);
    checkSpan(name, row.line, edges.rounds(1), row.roster.names.length);
  });
  const trace = edges.toTrace(table, 1);
  if (table.row.has("ratio") || table.row.has("loss"))
    trace.warnings.push(`${name}: each row counts as a delivery; the column of ratios is ignored`);
  return { ...trace, firstRound: edges.first, origin: edges.origin ?? "measured" };
}

export async function readTimedList(
  table: Table,
  { roundMs, channel }: ReadOptions,
): Promise<Trace> {
  const { source, row } = table;
  if (roundMs === undefined)
    throw source.error(
      null,
      "the rows have times and no rounds; give the length of a round with --round-ms",
    );
  const step = Math.round(1000 * roundMs);
  const edges = new Edges(channel);
  await table.read(() => {
    edges.add(row.time(), row);
    const remedy = "raise --round-ms, or name the unit in the header, as in time_ms";
    checkSpan(source.name, row.line, edges.rounds(step), row.roster.names.length, remedy);
  });
  const trace = edges.toTrace(table, step);
  if (row.assumedSeconds && edges.first % 1e6 === 0 && edges.last % 1e6 === 0)
    trace.warnings.push(
      `${source.name}: times were read as seconds; the header can name the unit, as in time_s or time_ms`,
    );
  const derivation = `Receptions were binned into rounds of ${roundMs} ms, from the earliest on.`;
  return { ...trace, origin: "binned", roundMs, derivation };
}
