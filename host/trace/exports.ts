/** Writers for other programs' formats. Every piece is whole lines. */
import { InputError } from "../errors.js";
import { isKnown, members, rowAt, sliceRounds, wordsPerSet } from "../model/graphs.js";
import { countLinks, deliveryRatio, pairs } from "../model/links.js";
import type { Trace } from "../model/trace.js";
import { count, percent, printable } from "../words.js";
import { formatName } from "./tables/cells.js";
import { UNKNOWN_MARK, UNTESTED_MARK, USED_LINKS_MARK } from "./importers/edge-list.js";

/** `round,src,dst`. A fourth column is added only for what those three cannot say. */
export function* formatEdgeList(trace: Trace): Generator<string> {
  const { nodes, graphs, firstRound, origin, untested = [] } = trace;
  const names = nodes.map(formatName);
  const words = wordsPerSet(nodes.length);
  const marked =
    origin !== "measured" ||
    untested.length > 0 ||
    trace.usedLinksOnly ||
    countLinks(graphs).known.some((n) => n < graphs.rounds);
  const line = (round: number, src: number, dst: number, mark = ""): string =>
    `${firstRound + round},${names[src]},${names[dst]}${marked ? `,${mark}` : ""}\n`;

  yield `round,src,dst${marked ? ",rootlock" : ""}\n`;
  for (const node of nodes.keys()) yield line(0, node, node, node === 0 ? origin : "");
  for (const node of untested.map((name) => nodes.indexOf(name)))
    yield line(0, node, node, UNTESTED_MARK);
  if (trace.usedLinksOnly) yield line(0, 0, 0, USED_LINKS_MARK);
  for (let round = 0; round < graphs.rounds; round++) {
    let text = "";
    for (const dst of nodes.keys()) {
      if (!isKnown(graphs, round, dst)) text += line(round, dst, dst, UNKNOWN_MARK);
      for (const src of members(graphs.heard, rowAt(graphs, round, dst), words))
        if (src !== dst) text += line(round, src, dst);
    }
    // A silent last round must still be seen to exist.
    yield text === "" && round > 0 && round === graphs.rounds - 1 ? line(round, 0, 0) : text;
  }
}

const K7_WINDOW_ROUNDS = 100;
const IEEE_802_15_4_CHANNELS = Array.from({ length: 16 }, (_, index) => 11 + index);

/** Delivery ratios for each window of rounds. Without a channel, the rows hold for all. */
export function* formatK7(trace: Trace, channel?: number): Generator<string> {
  const { nodes, graphs, roundMs = 1000 } = trace;
  const names = nodes.map(formatName);
  if (graphs.rounds * roundMs >= Date.UTC(10_000, 0))
    throw new InputError(`rounds of ${roundMs} ms take K7's dates past the year 9999`);
  const dateOf = (round: number): string => new Date(round * roundMs).toISOString().slice(0, -1);
  const header = {
    location: `rootlock, ${trace.origin}`,
    start_date: dateOf(0),
    stop_date: dateOf(graphs.rounds),
    node_count: nodes.length,
    channels: channel === undefined ? IEEE_802_15_4_CHANNELS : [channel],
    interframe_duration: roundMs,
  };
  yield `${JSON.stringify(header)}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n`;
  const overall = countLinks(graphs, trace.usedLinksOnly);
  for (let from = 0; from < graphs.rounds; from += K7_WINDOW_ROUNDS) {
    const to = Math.min(from + K7_WINDOW_ROUNDS, graphs.rounds);
    const counts = countLinks(sliceRounds(graphs, from, to));
    const date = dateOf(from);
    for (const [src, dst] of nodes.length > 1 ? pairs(nodes.length) : [[0, 0]]) {
      const ratio = deliveryRatio(counts, src, dst);
      // A link that never works is listed once, which also names every node.
      if (deliveryRatio(overall, src, dst) ? ratio === null : from > 0) continue;
      const measured = deliveryRatio(overall, src, dst) !== null;
      const pdr = measured ? Number((ratio ?? 0).toFixed(4)) : "";
      yield `${date},${names[src]},${names[dst]},${channel ?? ""},,${pdr},${counts.known[dst]}\n`;
    }
  }
}

/** One graph, whose edges carry their delivery ratio unless the trace is a single round. */
export function* formatDot({ nodes, graphs, origin }: Trace): Generator<string> {
  const counts = countLinks(graphs);
  yield `digraph trace {\n  label=${quoted(count(graphs.rounds, `${origin} round`))};\n`;
  for (const [node, name] of nodes.entries()) yield `  n${node} [label=${quoted(name)}];\n`;
  for (const [src, dst] of pairs(nodes.length)) {
    const ratio = deliveryRatio(counts, src, dst);
    if (!ratio) continue;
    const style = ` [label="${percent(ratio)}", penwidth=${(0.3 + 2 * ratio).toFixed(2)}]`;
    yield `  n${src} -> n${dst}${graphs.rounds > 1 ? style : ""};\n`;
  }
  yield "}\n";
}

/** In a label, Graphviz expands both backslash escapes and HTML entities. */
function quoted(text: string): string {
  return `"${printable(text).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")}"`;
}
