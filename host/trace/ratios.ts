/** Delivery ratios, fixed (`src dst probability`) or over time (K7), from which rounds are drawn. */
import { addEdge, silentGraphs, type Graphs } from "../model/graphs.js";
import { seededRandom } from "../model/random.js";
import { traceOf, type Trace } from "../model/trace.js";
import { count } from "../words.js";
import { channelsOf, checkChannel } from "./channels.js";
import { checkHeldRows, checkSpan } from "./limits.js";
import type { ReadOptions } from "./options.js";
import type { Table } from "./table.js";

const DEFAULT_ROUNDS = 1000;
/** Receivers report one burst within seconds of each other. */
const BURST_MICROS = 60e6;
/** A site whose best link is below this is more likely a file in the wrong unit. */
const SUSPECT_RATIO = 0.05;

interface Measurement {
  line: number;
  micros: number;
  src: number;
  dst: number;
  /** Empty for all channels. */
  channels: number[];
  ratio: number;
}

export async function readRatios(table: Table, options: ReadOptions): Promise<Trace> {
  const { source, layout } = table;
  const { all, channels } = await readMeasurements(table);
  const { nodes, place } = table.row.roster.sorted();
  const channel = options.channel ?? channels.at(0);
  if (all.every((one) => one.channels.length > 0)) checkChannel(source, channel, channels);

  const [start, end] = [all[0].micros, all[all.length - 1].micros];
  const step = options.roundMs && end > start ? 1000 * options.roundMs : undefined;
  const rounds = options.rounds ?? (step ? Math.floor((end - start) / step) + 1 : DEFAULT_ROUNDS);
  checkSpan(source.name, null, rounds, nodes.length, "ask for fewer with --rounds");
  const timeOf = (round: number): number => start + round * (step ?? (end - start) / rounds);

  let chosen = all
    .filter(({ channels }) => channels.length === 0 || channels.includes(channel as number))
    .filter(({ src, dst }) => src !== dst)
    .map((one) => ({ ...one, src: place[one.src], dst: place[one.dst] }));
  const listsDeadLinks = all.some(({ ratio }) => ratio === 0);
  if (!listsDeadLinks) chosen = withDeadLinks(chosen);
  const links = [...groupBy(chosen, ({ src, dst }) => src * nodes.length + dst)];
  if (layout.kind === "ratios") for (const [, link] of links) refuseConflict(table, link);

  const { seed = 1, roundMs } = options;
  const graphs = silentGraphs(nodes.length, rounds);
  for (const [stream, link] of links)
    sampleLink(graphs, narrowest(link), timeOf, seededRandom(seed, stream));

  const where = channel === undefined ? "" : ` on channel ${channel}`;
  const when =
    end === start ? "" : step ? `, one every ${roundMs} ms` : ", evenly over the file's time";
  return traceOf(graphs, {
    nodes,
    origin: "sampled",
    roundMs,
    derivation: `Rounds were drawn from delivery ratios${where} with seed ${seed}${when}. Losses are independent, so real bursts are missing.`,
    warnings: [...table.warnings(), ...scaleWarnings(table, all), ...rosterWarnings(table)],
  });
}

/** In order of time, and then of content, so that the order of the file's rows has no effect. */
async function readMeasurements(table: Table): Promise<{ all: Measurement[]; channels: number[] }> {
  const all: Measurement[] = [];
  const spellings = new Map<string, number[]>();
  await table.read((row) => {
    const channels = spellings.get(row.text("channel")) ?? channelsOf(row);
    spellings.set(row.text("channel"), channels);
    if (spellings.size > 10_000) throw row.error("the file has too many different channel lists");
    const micros = table.layout.kind === "k7" ? row.time() : 0;
    const [src, dst] = [row.node("src"), row.node("dst")];
    all.push({ line: row.line, micros, src, dst, channels, ratio: row.ratio() });
    checkHeldRows(table.source.name, row.line, all.length);
  });
  all.sort((a, b) => a.micros - b.micros || a.ratio - b.ratio);
  return { all, channels: [...new Set([...spellings.values()].flat())].sort((a, b) => a - b) };
}

function groupBy(
  all: Measurement[],
  keyOf: (one: Measurement) => number,
): Map<number, Measurement[]> {
  const groups = new Map<number, Measurement[]>();
  for (const one of all) if (!groups.get(keyOf(one))?.push(one)) groups.set(keyOf(one), [one]);
  return groups;
}

/**
 * Where a file leaves out what was not heard, a burst on one channel that a receiver does not
 * report was lost to it. Rows for all channels at once are running averages, and have no bursts.
 */
function withDeadLinks(all: Measurement[]): Measurement[] {
  const dead: Measurement[] = [];
  const inBursts = all.filter(({ channels }) => channels.length === 1);
  for (const sent of groupBy(inBursts, ({ src }) => src).values()) {
    let before = new Set(sent.map(({ dst }) => dst));
    for (let at = 0; at < sent.length;) {
      const first = sent[at];
      const heardAt = new Map<number, number>();
      for (; at < sent.length && sent[at].micros - first.micros <= BURST_MICROS; at++) {
        const { dst, micros } = sent[at];
        if ((heardAt.get(dst) ?? micros) !== micros) break;
        heardAt.set(dst, micros);
      }
      for (const dst of before) if (!heardAt.has(dst)) dead.push({ ...first, dst, ratio: 0 });
      before = new Set(heardAt.keys());
    }
  }
  return all.concat(dead).sort((a, b) => a.micros - b.micros);
}

function widthOf({ channels }: Measurement): number {
  return channels.length || Infinity;
}

/** A row for many channels is their average, and gives way to a row of the same time for fewer. */
function narrowest(link: Measurement[]): Measurement[] {
  const least = new Map<number, number>();
  for (const one of link)
    least.set(one.micros, Math.min(least.get(one.micros) ?? Infinity, widthOf(one)));
  return link.filter((one) => widthOf(one) === least.get(one.micros));
}

function refuseConflict({ source, row }: Table, link: Measurement[]): void {
  const [one, ...others] = narrowest(link).sort((a, b) => a.line - b.line);
  const other = others.find(({ ratio }) => ratio !== one.ratio);
  if (!other) return;
  const { nodes } = row.roster.sorted();
  throw source.error(
    other.line,
    `the link from ${nodes[one.src]} to ${nodes[one.dst]} has another probability on line ${one.line}`,
  );
}

/** A ratio holds until the link's next measurement, and the first holds from the start. */
function sampleLink(
  graphs: Graphs,
  link: Measurement[],
  timeOf: (round: number) => number,
  random: () => number,
): void {
  const { src, dst } = link[0];
  for (let round = 0, at = 0; round < graphs.rounds; round++) {
    while (at + 1 < link.length && link[at + 1].micros <= timeOf(round)) at++;
    if (random() < link[at].ratio) addEdge(graphs, round, src, dst);
  }
}

function scaleWarnings({ source }: Table, all: Measurement[]): string[] {
  const best = all.reduce((most, { ratio }) => Math.max(most, ratio), 0);
  if (best === 0 || best >= SUSPECT_RATIO) return [];
  return [
    `${source.name}: the largest delivery ratio is ${+best.toPrecision(3)}, so the ratios may be scaled wrongly; they are used as they stand`,
  ];
}

function rosterWarnings({ source, row }: Table): string[] {
  const stated = Number(/"node_count"\s*:\s*(\d+)/.exec(source.head[0])?.[1]);
  const found = row.roster.names.length;
  if (!(stated > found)) return [];
  return [
    `${source.name}: the first line counts ${count(stated, "node")}, but the rows name ${found}`,
  ];
}
