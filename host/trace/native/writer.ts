/**
 * Our own trace format, as docs/reference/formats.md lays it down: writing. Every piece is whole
 * lines.
 */
import { isKnown, rowAt, type Graphs } from "../../model/graphs.js";
import type { Trace, TraceEvent } from "../../model/trace.js";

export const MAGIC = "rootlock-trace";
export const VERSION = 1;

export type TraceHeader = Pick<
  Trace,
  "nodes" | "origin" | "roundMs" | "untested" | "usedLinksOnly" | "reportSeconds"
>;

export function digitsPerSet(nodeCount: number): number {
  return Math.ceil(nodeCount / 4);
}

export function formatHeader(header: TraceHeader): string {
  const { nodes, origin, roundMs, untested, usedLinksOnly, reportSeconds } = header;
  const fields = { nodes, origin, roundMs, untested, usedLinksOnly, reportSeconds };
  return `${MAGIC} ${VERSION}\n${JSON.stringify(fields)}\n`;
}

/** The line for round `index` of `graphs`, under the round number `label`. */
export function formatRound(graphs: Graphs, index: number, label: number): string {
  let line = String(label);
  for (let node = 0; node < graphs.nodeCount; node++) {
    const at = rowAt(graphs, index, node);
    line += " ";
    if (!isKnown(graphs, index, node)) line += "?";
    else
      for (let digit = digitsPerSet(graphs.nodeCount) - 1; digit >= 0; digit--)
        line += "0123456789abcdef"[(graphs.heard[at + (digit >> 3)] >>> (4 * digit)) & 15];
  }
  return `${line}\n`;
}

export function formatEvent(event: TraceEvent): string {
  return `${JSON.stringify(event)}\n`;
}

/** A whole trace, each event after its round. */
export function* formatTrace(trace: Trace): Generator<string> {
  const events = trace.events.toSorted((a, b) => a.round - b.round);
  let next = 0;
  yield formatHeader(trace);
  for (let index = 0; index < trace.graphs.rounds; index++) {
    const round = trace.firstRound + index;
    yield formatRound(trace.graphs, index, round);
    while (next < events.length && events[next].round <= round) yield formatEvent(events[next++]);
  }
  yield* events.slice(next).map(formatEvent);
}
