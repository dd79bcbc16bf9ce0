/** The nodes' own reports in a recording: delivery ratios over days, from which rounds are drawn. */
import { forgetNodes, silentGraphs, unknownNodes } from "../../model/graphs.js";
import { seededRandom } from "../../model/random.js";
import { STALE_PERIODS } from "../../model/reports.js";
import { isEmptySeat, maxRounds, traceOf, type Trace, type TraceEvent } from "../../model/trace.js";
import { count, list } from "../../words.js";
import { Sampler } from "../importers/sampler.js";
import { checkSpan } from "../text/limits.js";
import type { ReadOptions } from "../tables/options.js";

/** The fields of a `report` event that are read. */
interface ReportEvent extends TraceEvent {
  node: string;
  /** ISO 8601. */
  madeAt: string;
  hears: Record<string, number>;
}

/** With several to a period, a link that fails for a period does so for longer than a burst. */
const ROUNDS = { perPeriod: 20, fewest: 1000, most: 100_000 };
/** A time without a zone would be read differently on each computer. */
const ISO_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/;

/** Why a `report` event cannot be read, if it cannot. */
export function faultInReport(event: TraceEvent, nodes: string[]): string | undefined {
  const { node, madeAt, hears } = event;
  if (!nodes.includes(node as string)) return 'a report needs a "node" that is in the header';
  if (!ISO_TIME.test(String(madeAt)) || Number.isNaN(Date.parse(String(madeAt))))
    return 'a report needs "madeAt", a time such as 2024-05-31T14:02:07Z';
  const isFigure = ([name, ratio]: [string, unknown]): boolean =>
    nodes.includes(name) && typeof ratio === "number" && ratio >= 0 && ratio <= 1;
  if (!hears || typeof hears !== "object" || !Object.entries(hears).every(isFigure))
    return 'a report needs "hears", with a ratio from 0 to 1 for nodes that are in the header';
  return undefined;
}

/** Rounds say more than ratios, but not if most of them lack a row, as they do through one board. */
export function hasUsefulRounds({ graphs, nodes }: Trace): boolean {
  let whole = 0;
  for (let round = 0; round < graphs.rounds; round++)
    whole += Number(unknownNodes(graphs, round).every((node) => isEmptySeat(nodes, node)));
  return 2 * whole > graphs.rounds;
}

function microsOf(time: unknown): number {
  return 1e3 * Date.parse(String(time));
}

/** Only a report has a time, so any other event goes with the report before it. */
function placed(events: TraceEvent[], roundAt: (micros: number) => number): TraceEvent[] {
  let round = 1;
  return events.map((event) => {
    if (event.type === "report") round = roundAt(microsOf(event.madeAt));
    return { ...event, round };
  });
}

/** `recording` has a report, and each has passed `faultInReport`. */
export function sampleReports(
  file: string,
  recording: Trace,
  periodSeconds: number,
  options: ReadOptions,
): Trace {
  const { nodes } = recording;
  const { seed = 1 } = options;
  const period = periodSeconds * 1e6;
  // A figure is for the period before its report.
  const reports = (recording.events.filter(({ type }) => type === "report") as ReportEvent[])
    .map(({ node, madeAt, hears }) => ({ node, hears, micros: microsOf(madeAt) - period }))
    .sort((a, b) => a.micros - b.micros);
  const [start, end] = [reports[0].micros, reports[reports.length - 1].micros + period];
  const fitting = Math.max(Math.round((ROUNDS.perPeriod * (end - start)) / period), ROUNDS.fewest);
  const rounds = options.rounds ?? Math.min(fitting, ROUNDS.most, maxRounds(nodes.length));
  checkSpan(file, null, rounds, nodes.length, "ask for fewer with --rounds");

  const roundMicros = (end - start) / rounds;
  const graphs = silentGraphs(nodes.length, rounds);
  const sampler = new Sampler(graphs, start, roundMicros, STALE_PERIODS * period);
  const silent: number[] = [];
  const unjudged: string[] = [];
  for (const [dst, receiver] of nodes.entries()) {
    const own = reports.filter(({ node, hears }) => node === receiver && Object.keys(hears).length);
    if (own.length === 0) silent.push(dst);
    for (const [src, sender] of own.length > 0 ? nodes.entries() : []) {
      if (src === dst || isEmptySeat(nodes, src)) continue;
      const figures = own.filter(({ hears }) => Object.hasOwn(hears, sender));
      const link = figures.map(({ hears, micros }) => ({ src, dst, micros, ratio: hears[sender] }));
      if (link.length > 0) sampler.add(link, seededRandom(seed, src * nodes.length + dst));
      else unjudged.push(`${sender} → ${receiver}`);
    }
  }
  forgetNodes(sampler.finish(), silent);

  const minute = (micros: number): string =>
    new Date(micros / 1e3).toISOString().slice(0, 16).replace("T", " ");
  const whose = recording.origin === "simulated" ? "simulated boards" : "the nodes";
  const sentences = [
    `Rounds were drawn with seed ${seed} from ${count(reports.length, "report")} of ${whose}, evenly from ${minute(start)} to ${minute(end)} UTC. Losses are independent, so real bursts are missing.`,
  ];
  const stale = [...new Set(sampler.stale.map(({ dst }) => nodes[dst]))];
  if (stale.length > 0)
    sentences.push(
      `No report came from ${list(stale)} for a time, and what they heard then is unknown.`,
    );
  const doubt = `${file}: no report has a figure yet for ${list(unjudged, 4)}, and they count as dead; a longer recording would show them`;
  return traceOf(graphs, {
    nodes,
    origin: "reported",
    events: placed(recording.events, (micros) =>
      Math.min(Math.ceil((micros - start) / roundMicros), rounds),
    ),
    derivation: sentences.join(" "),
    warnings: [...recording.warnings, ...(unjudged.length > 0 ? [doubt] : [])],
  });
}
