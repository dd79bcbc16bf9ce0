/** OpenWSN Mercator: senders take turns to send a burst, and each frame received is a row. */
import { addEdge, forgetNodes, silentGraphs } from "../../model/graphs.js";
import { traceOf, untestedAmong, type Trace } from "../../model/trace.js";
import { count, list } from "../../words.js";
import { checkChannel } from "./channels.js";
import { checkStray, GapFinder } from "./gaps.js";
import { checkHeldRows, checkSpan } from "../text/limits.js";
import type { ReadOptions } from "../tables/options.js";
import type { Table } from "../tables/table.js";

interface Frame {
  channel: number;
  burst: number;
  packet: number;
  src: number;
  dst: number;
}

export async function readMercator(
  table: Table,
  { channel, bothWays }: ReadOptions,
): Promise<Trace> {
  const { source } = table;
  const all: Frame[] = [];
  let burstLength = 0;
  const lengths = new GapFinder();
  await table.read((row) => {
    const dst = row.node("dst");
    // Nothing that a damaged frame says of itself can be trusted, its sender least of all.
    if (!row.flag("received", true) || !row.flag("expected", true)) return;
    const packet = row.whole("packet");
    const length = row.has("burstLength") ? row.whole("burstLength") : packet + 1;
    if (packet < 0 || packet >= length) throw row.bad("packet", "a packet of the burst");
    lengths.add(length, row.line);
    burstLength = Math.max(burstLength, length);
    const channel = row.has("channel") ? row.whole("channel") : 0;
    all.push({ channel, burst: row.whole("burst"), packet, src: row.node("src"), dst });
    checkHeldRows(source.name, row.line, all.length);
  });
  if (all.length === 0) throw source.error(null, "every row has crc or expected 0");
  all.sort((a, b) => a.channel - b.channel || a.burst - b.burst);
  const channels = [...new Set(all.map((frame) => frame.channel))];
  checkChannel(source, channel, channels);

  const frames = all.filter((frame) => frame.channel === (channel ?? frame.channel));
  const sweeps = numberSweeps(frames);
  const sweepCount = sweeps[sweeps.length - 1] + 1;
  const rounds = sweepCount * burstLength;
  const { nodes, place } = table.row.roster.sorted();
  const warnings = checkStray(source, lengths.find(), "packet number", sweepCount * nodes.length);
  const deaf = table.row.roster.neverAs("dst");
  if (deaf.length > 0)
    warnings.push(
      `${source.name}: no row has ${list(deaf)} as its receiver, which may be a log that was lost; --nodes can leave them out`,
    );
  checkSpan(source.name, null, rounds, nodes.length);
  const graphs = silentGraphs(nodes.length, rounds);
  frames.forEach(({ packet, src, dst }, at) =>
    addEdge(graphs, sweeps[at] * burstLength + packet, place[src], place[dst]),
  );
  if (!bothWays) forgetNodes(graphs, table.row.roster.neverReceivers());
  const senders = new Set(frames.map(({ src }) => place[src]));
  const where =
    channel === undefined && channels.length > 1
      ? `${count(channels.length, "channel")} one after another`
      : `channel ${channel ?? channels[0]}`;
  return traceOf(graphs, {
    nodes,
    ...untestedAmong(nodes.filter((_, node) => !senders.has(node))),
    origin: "spliced",
    derivation: `Senders took turns, on ${where}. A round is spliced from the same packet of each sender's burst, so losses that strike many links at once are missing.`,
    warnings: [...table.warnings(), ...warnings],
  });
}

/**
 * The sweep of each frame: a sweep gives every sender one burst on one channel. Later versions of
 * Mercator number the sweeps. Earlier ones number the bursts, and a sweep ends when a sender recurs.
 */
function numberSweeps(frames: Frame[]): number[] {
  const sameBurst = (a: Frame, b: Frame): boolean => a.channel === b.channel && a.burst === b.burst;
  const numbered = frames.some(
    (frame, at) => at > 0 && sameBurst(frame, frames[at - 1]) && frame.src !== frames[at - 1].src,
  );
  const senders = new Set<number>();
  let sweep = 0;
  return frames.map((frame, at) => {
    const before = frames[Math.max(at - 1, 0)];
    const anew = numbered || frame.channel !== before.channel || senders.has(frame.src);
    if (anew && !sameBurst(frame, before)) {
      sweep++;
      senders.clear();
    }
    senders.add(frame.src);
    return sweep;
  });
}
