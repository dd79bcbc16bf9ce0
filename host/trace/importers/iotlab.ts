/** Makes rounds of an IoT-LAB log, whose nodes each send once a period, at a moment of their own. */
import { addEdge, forgetRow, silentGraphs, sliceRounds, type Graphs } from "../../model/graphs.js";
import { percentiles } from "../../model/percentile.js";
import { traceOf, untestedAmong, type Trace } from "../../model/trace.js";
import { count, list } from "../../words.js";
import { checkStray, GapFinder } from "./gaps.js";
import { readLog, type Log, type Message } from "./iotlab-log.js";
import { paceWarnings } from "./pace.js";
import { checkSpan } from "../text/limits.js";
import type { ReadOptions } from "../tables/options.js";
import type { Delimiter } from "../text/records.js";
import type { Source } from "../text/source.js";

/** Two sends are up to two periods apart, so only a longer silence shows that something stopped. */
const SILENT_PERIODS = 3;

export async function readIotLab(
  source: Source,
  delimiter: Delimiter,
  options: ReadOptions,
): Promise<Trace> {
  const log = await readLog(source, delimiter);
  const { messages, roster } = log;
  if (messages.length === 0) throw source.error(null, "the log has no line that says a node sent");
  const sent = roster.names.map((): Message[] => []);
  for (const message of messages) sent[message.sender].push(message);
  const period = sendingPeriod(sent);
  const seconds = options.roundMs === undefined ? period : options.roundMs / 1000;
  if (!seconds) throw source.error(null, "the log is too short to show a period; give --round-ms");

  const start = messages[0].seconds;
  const binOf = (time: number): number => Math.floor((time - start) / seconds + 1e-6);
  const inStep = Math.abs(period / seconds - 1) < 0.1;
  const rounds = sent.map((own) => {
    const bins = own.map((message) => binOf(message.seconds));
    return inStep ? oneToARound(bins) : bins;
  });
  const length = Math.max(...rounds.map((own) => own.at(-1) ?? 0)) + 1;
  const { nodes, place } = roster.sorted();
  const gaps = new GapFinder(seconds);
  for (const message of messages) gaps.add(message.seconds, message.line);
  const strays = checkStray(source, gaps.find(binOf), "time", nodes.length);
  checkSpan(source.name, null, length, nodes.length, "raise --round-ms");

  const graphs = silentGraphs(nodes.length, length);
  sent.forEach((own, sender) =>
    own.forEach(({ receivers }, at) => {
      for (const dst of receivers) addEdge(graphs, rounds[sender][at], place[sender], place[dst]);
    }),
  );
  const silence = SILENT_PERIODS * Math.max(period, seconds);
  const end = messages[messages.length - 1].seconds;
  log.activity.forEach((times, node) =>
    markSilences(graphs, place[node], [start, ...times, end], silence, binOf),
  );

  const senders = roster.names
    .map((name, node) => ({ name, first: rounds[node][0], last: rounds[node].at(-1) as number }))
    .filter(({ name, first }) => first !== undefined && (options.nodes?.includes(name) ?? true));
  const { from, to, warning } = whileAllSend(senders, length, silence / seconds);
  const roundMs = options.roundMs ?? Number((1000 * seconds).toPrecision(3));
  const warnings = [...warning, ...paceWarnings(1000 * period, roundMs), ...logWarnings(log)];
  return traceOf(sliceRounds(graphs, from, to + 1), {
    nodes,
    firstRound: from + 1,
    origin: "binned",
    ...untestedAmong(nodes.filter((name) => sent[roster.names.indexOf(name)].length === 0)),
    roundMs,
    derivation: inStep
      ? `Nodes sent about every ${roundMs} ms, without slots. A round holds one message of each.`
      : `Messages were binned into rounds of ${roundMs} ms, by the time of sending.`,
    warnings: [
      ...warnings.map((text) => `${source.name}: ${text}`),
      ...strays,
      ...source.warnings(),
    ],
  });
}

/** The mean time between two sends of one node, breaks left out; 0 if no node sent twice. */
function sendingPeriod(sent: Message[][]): number {
  const gaps = sent.flatMap((own) =>
    own.slice(1).map((next, at) => next.seconds - own[at].seconds),
  );
  const median = percentiles(gaps)?.median ?? 0;
  const usual = gaps.filter((gap) => gap <= SILENT_PERIODS * median);
  return usual.reduce((sum, gap) => sum + gap, 0) / (usual.length || 1);
}

/**
 * Plain bins would catch two of a node's messages here and none there, which would read as loss.
 * So each message takes the round after the last one, as long as that is within one of its bin.
 */
function oneToARound(bins: number[]): number[] {
  let round = bins[0] - 1;
  return bins.map((bin) => (round = bin > round + 2 ? bin : Math.min(round + 1, bin + 1)));
}

/** Makes a node's rows unknown wherever it logged nothing for long. */
function markSilences(
  graphs: Graphs,
  node: number,
  times: number[],
  silence: number,
  binOf: (time: number) => number,
): void {
  for (let at = 1; at < times.length; at++) {
    if (times[at] - times[at - 1] <= silence) continue;
    const last = at === times.length - 1 ? Infinity : binOf(times[at]);
    const first = Math.max(binOf(times[at - 1]), 0);
    for (let round = first; round <= last && round < graphs.rounds; round++)
      forgetRow(graphs, round, node);
  }
}

/** Before a node's first message and after its last, the log measures nothing of its links. */
function whileAllSend(
  senders: { name: string; first: number; last: number }[],
  length: number,
  slack: number,
): { from: number; to: number; warning: string[] } {
  const from = Math.max(0, ...senders.map(({ first }) => first));
  const to = Math.min(length - 1, ...senders.map(({ last }) => last));
  if (from > to)
    return { from: 0, to: length - 1, warning: ["there is no round in which all nodes send"] };
  const partial = senders
    .filter(({ first, last }) => first > slack || last < length - 1 - slack)
    .sort((a, b) => a.last - a.first - (b.last - b.first))
    .map(({ name, first, last }) => `${name} (${first + 1} to ${last + 1})`);
  const warning = `kept rounds ${from + 1} to ${to + 1} of ${length}, in which all nodes send; to get more, use --nodes to leave out ${list(partial, 4)}`;
  return { from, to, warning: partial.length > 0 ? [warning] : [] };
}

function logWarnings({ orphans, damagedLines, assumedUnit }: Log): string[] {
  const warnings = assumedUnit ? [`times were read as ${assumedUnit}`] : [];
  if (orphans > 0) warnings.push(`left out ${count(orphans, "reception")} of no known sender`);
  if (damagedLines.length > 0)
    warnings.push(
      `left out ${count(damagedLines.length, "short or damaged line")}, the first being line ${damagedLines[0]}`,
    );
  return warnings;
}
