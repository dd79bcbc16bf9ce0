/** How steady a site is, link by link and as a whole. */
import { wholeNumber } from "../errors.js";
import { blame, type Blame } from "./blame.js";
import { graphsByChannel } from "./channels.js";
import { smallestDiameter } from "./diameter.js";
import { countLinks, deliveryRatio, describeLink, pairs, type Link } from "./links.js";
import { percentiles, type Percentiles } from "./percentile.js";
import {
  countIncompleteRounds,
  findRoots,
  RoundKind,
  stableRuns,
  type StableRun,
} from "./rootedness.js";
import { MAX_NODES, type Origin, type Trace } from "./trace.js";

export interface LinkStatsOptions {
  /** D, for the wait for a window. Defaults to the smallest that holds. */
  diameter?: number;
}

export interface ChannelStats {
  channel: number;
  rounds: number;
  /** The share delivered on it, over all of `links`. */
  ratio: number | null;
}

export interface LinkStats {
  nodes: string[];
  origin: Origin;
  derivation?: string;
  rounds: number;
  /** Both directions of every pair of nodes between which anything was delivered. */
  links: Link[];
  /** Empty unless the trace says which channel each round was on. */
  channels: ChannelStats[];
  /** Nodes that are known to be heard by no other, and nodes that are known to hear none. */
  unheard: string[];
  deaf: string[];
  /** Nodes that may never have had a turn to send. */
  untested: string[];
  /** Nodes of which it is never known what they heard. */
  unobserved: string[];
  /** The source lists only links that carried traffic, and the others have a ratio of null. */
  usedLinksOnly: boolean;
  /** The share of rounds that are rooted for certain. */
  rootedShare: number;
  unrootedRounds: number;
  /** Rounds whose unknown rows decide if they are rooted, and rounds with any unknown row. */
  openRounds: number;
  incompleteRounds: number;
  /** How many runs with one root there are, and their lengths in rounds. */
  stableRunCount: number;
  stableRuns: Percentiles | null;
  diameter: number;
  /** The rounds from a start until D+1 rounds with one root have passed, over all starts. */
  windowWait: Percentiles | null;
  /** Starts after which the trace has no such window. `windowWait` leaves them out. */
  startsWithoutWindow: number;
  blame: Blame;
  warnings: string[];
}

export function linkStats(trace: Trace, options: LinkStatsOptions = {}): LinkStats {
  const { graphs, nodes } = trace;
  const sequence = findRoots(graphs);
  const diameter = options.diameter ?? smallestDiameter(graphs, sequence);
  wholeNumber("--diameter", diameter, 1, MAX_NODES);
  const counts = countLinks(graphs, trace.usedLinksOnly);
  const links: Link[] = [];
  for (const [src, dst] of pairs(nodes.length))
    if (deliveryRatio(counts, src, dst) || deliveryRatio(counts, dst, src))
      links.push(describeLink(counts, nodes, src, dst));
  const withAllOthers = (test: (node: number, other: number) => boolean): string[] =>
    nodes.filter(
      (_, node) =>
        nodes.length > 1 && nodes.every((_, other) => other === node || test(node, other)),
    );
  const roundsOf = (wanted: RoundKind): number =>
    sequence.kinds.reduce((sum, kind) => sum + Number(kind === wanted), 0);
  const runs = [...stableRuns(sequence)];
  const waits = windowWaits(runs, diameter);
  return {
    nodes,
    origin: trace.origin,
    derivation: trace.derivation,
    rounds: graphs.rounds,
    links,
    channels: byChannel(trace, links),
    unheard: withAllOthers((node, other) => deliveryRatio(counts, node, other) === 0),
    deaf: withAllOthers((node, other) => deliveryRatio(counts, other, node) === 0),
    untested: trace.untested ?? [],
    unobserved: nodes.filter((_, node) => counts.known[node] === 0),
    usedLinksOnly: trace.usedLinksOnly ?? false,
    rootedShare: (roundsOf(RoundKind.Rooted) + roundsOf(RoundKind.RootUnknown)) / graphs.rounds,
    unrootedRounds: roundsOf(RoundKind.Unrooted),
    openRounds: roundsOf(RoundKind.Open),
    incompleteRounds: countIncompleteRounds(graphs, sequence),
    stableRunCount: runs.length,
    stableRuns: percentiles(runs.map(({ from, to }) => to - from + 1)),
    diameter,
    windowWait: percentiles(waits),
    startsWithoutWindow: graphs.rounds - waits.length,
    blame: blame(trace, sequence, counts),
    warnings: trace.warnings,
  };
}

/** Gives each of `links` its `channelRatios` on the way. */
function byChannel({ graphs, firstRound, events, nodes }: Trace, links: Link[]): ChannelStats[] {
  const ids = new Map(nodes.map((name, id) => [name, id]));
  return graphsByChannel(graphs, firstRound, events).map(([channel, its]) => {
    const counts = countLinks(its);
    let [delivered, tried] = [0, 0];
    for (const link of links) {
      const [src, dst] = [link.src, link.dst].map((name) => ids.get(name) as number);
      const onChannel = describeLink(counts, nodes, src, dst);
      link.channelRatios = { ...link.channelRatios, [channel]: onChannel.ratio };
      delivered += onChannel.delivered;
      tried += onChannel.rounds;
    }
    return { channel, rounds: its.rounds, ratio: tried ? delivered / tried : null };
  });
}

/** The wait from each round in turn, the start and the window included, while there is one. */
function windowWaits(runs: StableRun[], diameter: number): number[] {
  const waits: number[] = [];
  for (const { from, to } of runs.filter((run) => run.to - run.from >= diameter))
    for (let start = waits.length; start <= to - diameter; start++)
      waits.push(Math.max(from - start, 0) + diameter + 1);
  return waits;
}
