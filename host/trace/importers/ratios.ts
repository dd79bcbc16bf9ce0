/** Delivery ratios, fixed (`src dst probability`) or over time (K7), from which rounds are drawn. */
import { forgetNodes, silentGraphs } from "../../model/graphs.js";
import { seededRandom } from "../../model/random.js";
import { traceOf, untestedAmong, type Trace } from "../../model/trace.js";
import { count, list } from "../../words.js";
import { channelsOf, checkChannel } from "./channels.js";
import { checkStray, GapFinder } from "./gaps.js";
import { checkHeldRows, checkSpan } from "../text/limits.js";
import {
  byLink,
  listsUsedLinksOnly,
  narrowest,
  trustedMicros,
  withDeadLinks,
} from "./link-history.js";
import type { Measurement } from "./link-history.js";
import type { ReadOptions } from "../tables/options.js";
import { Sampler } from "./sampler.js";
import type { Table } from "../tables/table.js";

const DEFAULT_ROUNDS = 1000;
/** A site whose best link is below this is more likely a file in the wrong unit. */
const SUSPECT_RATIO = 0.05;

export async function readRatios(table: Table, options: ReadOptions): Promise<Trace> {
  const { all, channels } = await readMeasurements(table);
  return sampleRatios(table, all, channels, options);
}

/** `all` is in order of time, and `channels` are those that it names. */
export function sampleRatios(
  table: Table,
  all: Measurement[],
  channels: number[],
  options: ReadOptions,
): Trace {
  const { source, layout } = table;
  if (all.length === 0) throw source.error(null, "no row has a ratio");
  const { nodes, place } = table.row.roster.sorted();
  const channel = options.channel ?? channels.at(0);
  if (channels.length > 0 && all.every((one) => one.channels.length > 0))
    checkChannel(source, channel, channels);

  const [start, end] = [all[0].micros, all[all.length - 1].micros];
  const step = options.roundMs && end > start ? 1000 * options.roundMs : undefined;
  const rounds = options.rounds ?? (step ? Math.floor((end - start) / step) + 1 : DEFAULT_ROUNDS);
  const roundMicros = step ?? (end - start) / rounds;
  const strays =
    end > start ? strayTimes(table, all, roundMicros, options.rounds ? 0 : nodes.length) : [];
  checkSpan(source.name, null, rounds, nodes.length, "ask for fewer with --rounds");

  const chosen = all
    .filter(({ channels }) => channels.length === 0 || channels.includes(channel as number))
    .filter(({ src, dst }) => src !== dst)
    .map((one) => ({ ...one, src: place[one.src], dst: place[one.dst] }));
  const omitsDeadLinks = end > start && !all.some(({ ratio }) => ratio === 0);
  const filled = omitsDeadLinks ? withDeadLinks(chosen) : chosen;
  const links = [...byLink(filled, nodes.length)];
  if (layout.kind === "ratios") for (const [, link] of links) refuseConflict(table, link);

  const { seed = 1, roundMs } = options;
  const trusted =
    end > start ? trustedMicros([...byLink(chosen, nodes.length).values()], end - start) : Infinity;
  const sampler = new Sampler(silentGraphs(nodes.length, rounds), start, roundMicros, trusted);
  for (const [stream, link] of links) sampler.add(narrowest(link), seededRandom(seed, stream));
  const stale = sampler.stale.map(({ src, dst }) => `${nodes[src]} → ${nodes[dst]}`);

  const where = channel === undefined ? "" : ` on channel ${channel}`;
  const when =
    end === start ? "" : step ? `, one every ${roundMs} ms` : ", evenly over the file's time";
  const sentences = [
    `Rounds were drawn from delivery ratios${where} with seed ${seed}${when}. Losses are independent, so real bursts are missing.`,
  ];
  if (filled.length > chosen.length)
    sentences.push("A link counts as dead while its sender is reported without it.");
  if (stale.length > 0)
    sentences.push(
      `${count(stale.length, "live link")} (${list(stale, 3)}) went unreported for long, and what the receiver heard then is unknown.`,
    );
  const graphs = sampler.finish();
  const usedLinksOnly = omitsDeadLinks && listsUsedLinksOnly(chosen, nodes.length);
  // Where a link that is not listed is dead, a node that is no receiver hears nobody.
  const unobserved = table.row.roster
    .neverReceivers()
    .filter((node) => usedLinksOnly || table.unmeasuredReceivers.has(nodes[node]));
  if (!options.bothWays) forgetNodes(graphs, unobserved);
  return traceOf(graphs, {
    ...(usedLinksOnly && { usedLinksOnly }),
    nodes,
    origin: "sampled",
    ...untestedAmong(table.row.roster.neverAs("src")),
    roundMs: step && roundMs,
    derivation: sentences.join(" "),
    warnings: [
      ...table.warnings(),
      ...strays,
      ...scaleWarnings(table, all),
      ...rosterWarnings(table),
    ],
  });
}

function strayTimes({ source }: Table, all: Measurement[], step: number, cost: number): string[] {
  const gaps = new GapFinder(step);
  for (const { micros, line } of all) gaps.add(micros, line);
  const gap = gaps.find((micros) => Math.floor((micros - all[0].micros) / step));
  // A site is often measured in a few sweeps far apart, so it takes few rows to look mistyped.
  return checkStray(
    source,
    gap && 10 * gap.rows < all.length && gap.rows <= 3 ? gap : undefined,
    "time",
    cost,
  );
}

/** In order of time, and then of content, so that the order of the file's rows has no effect. */
async function readMeasurements(table: Table): Promise<{ all: Measurement[]; channels: number[] }> {
  const all: Measurement[] = [];
  const spellings = new Map<string, number[]>();
  await table.read((row) => {
    const ratio = row.ratio();
    if (ratio === undefined) return table.leaveOut(row.line, row.text("dst"));
    const channels = spellings.get(row.text("channel")) ?? channelsOf(row);
    spellings.set(row.text("channel"), channels);
    if (spellings.size > 10_000) throw row.error("the file has too many different channel lists");
    const micros = table.layout.kind === "k7" ? row.time() : 0;
    const [src, dst] = [row.node("src"), row.node("dst")];
    all.push({ line: row.line, micros, src, dst, channels, ratio });
    checkHeldRows(table.source.name, row.line, all.length);
  });
  all.sort((a, b) => a.micros - b.micros || a.ratio - b.ratio);
  return { all, channels: [...new Set([...spellings.values()].flat())].sort((a, b) => a - b) };
}

function refuseConflict({ source, row }: Table, link: Measurement[]): void {
  const [one, ...others] = narrowest(link).toSorted((a, b) => a.line - b.line);
  const other = others.find(({ ratio }) => ratio !== one.ratio);
  if (!other) return;
  const { nodes } = row.roster.sorted();
  throw source.error(
    other.line,
    `the link from ${nodes[one.src]} to ${nodes[one.dst]} has another probability on line ${one.line}`,
  );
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
