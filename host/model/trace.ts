/** Graphs with the names and round numbers that the user knows them by. */
import { InputError } from "../errors.js";
import { channelsCarriedTo } from "./channels.js";
import { inducedGraphs, sliceRounds, wordsPerSet, type Graphs } from "./graphs.js";

export const ORIGINS = [
  "measured",
  "binned",
  "spliced",
  "sampled",
  "reported",
  "simulated",
] as const;
/** How a trace's rounds came about, which says how far a verdict on it can be trusted. */
export type Origin = (typeof ORIGINS)[number];

/** Something that happened in a round besides radio traffic, such as a decision. */
export interface TraceEvent {
  round: number;
  type: string;
  [detail: string]: unknown;
}

export interface Trace {
  /** Names, in the order of the graphs' node numbers. */
  nodes: string[];
  /** The file's number for the graphs' round 0. */
  firstRound: number;
  graphs: Graphs;
  origin: Origin;
  /** How an importer made the rounds, in a sentence or two. */
  derivation?: string;
  /** How long a round lasted, where the source says. */
  roundMs?: number;
  /**
   * Nodes that the source never shows sending, where it would not show a message that all missed.
   * Nobody hears them in the graphs, but they may never have had a turn.
   */
  untested?: string[];
  /** The source lists only links that carried traffic, so one that never delivers was not measured. */
  usedLinksOnly?: boolean;
  /** How often each node made one of the `report` events, if the trace was recorded with them. */
  reportSeconds?: number;
  events: TraceEvent[];
  /** What the reader noticed and went past. */
  warnings: string[];
}

export const MAX_NODES = 1024;
export const MAX_ROUNDS = 5_000_000;
const MAX_WORDS = 2 ** 27;

/** How many rounds a trace of `nodeCount` nodes may span: its graphs take 512 MiB at most. */
export function maxRounds(nodeCount: number): number {
  return Math.min(MAX_ROUNDS, Math.floor(MAX_WORDS / (nodeCount * wordsPerSet(nodeCount))));
}

const collator = new Intl.Collator("en", { numeric: true });

/** Natural order: `m3-9` before `m3-10`. */
export function compareNames(a: string, b: string): number {
  return collator.compare(a, b) || (a < b ? -1 : a > b ? 1 : 0);
}

/** Wraps generated graphs: nodes are named from 0, and rounds are numbered from 1. */
export function traceOf(graphs: Graphs, details: Partial<Trace> = {}): Trace {
  const nodes = Array.from({ length: graphs.nodeCount }, (_, node) => String(node));
  return {
    nodes,
    firstRound: 1,
    graphs,
    origin: "simulated",
    events: [],
    warnings: [],
    ...details,
  };
}

/** A trace's `untested`, which is undefined where there are none. */
export function untestedAmong(names: string[]): Pick<Trace, "untested"> {
  return { untested: names.length > 0 ? names : undefined };
}

/** What stands in a list of names for a seat that has no node. */
export function emptySeatName(id: number): string {
  return `(seat ${id})`;
}

export function isEmptySeat(nodes: string[], id: number): boolean {
  return nodes[id] === emptySeatName(id);
}

/** An empty seat would pass for a node that nobody hears. */
export function withoutEmptySeats(trace: Trace): Trace {
  const nodes = trace.nodes.filter((_, id) => !isEmptySeat(trace.nodes, id));
  return nodes.length === trace.nodes.length ? trace : selectTrace(trace, { nodes });
}

export function lastRound(trace: Trace): number {
  return trace.firstRound + trace.graphs.rounds - 1;
}

export interface Selection {
  /** Keep only these nodes. They stay in the trace's order. */
  nodes?: string[];
  /** The first and the last round to keep, in the trace's own numbers. */
  from?: number;
  to?: number;
}

/** The first and the last round that a selection keeps, of those from `first` to `last`. */
export function selectedRounds(first: number, last: number, selection: Selection): number[] {
  const from = Math.max(selection.from ?? -Infinity, first);
  const to = Math.min(selection.to ?? Infinity, last);
  if (!Number.isInteger(from) || !Number.isInteger(to) || from > to)
    throw new InputError(
      `--from and --to select no round: the trace has rounds ${first} to ${last}`,
    );
  return [from, to];
}

export function selectTrace(trace: Trace, selection: Selection): Trace {
  const [from, to] = selectedRounds(trace.firstRound, lastRound(trace), selection);
  const graphs = sliceRounds(trace.graphs, from - trace.firstRound, to - trace.firstRound + 1);
  const { from: earliest = -Infinity, to: latest = Infinity } = selection;
  const within = trace.events.filter(({ round }) => round >= earliest && round <= latest);
  const events = [...channelsCarriedTo(trace.events, earliest), ...within];
  const selected = { ...trace, firstRound: from, graphs, events };
  if (!selection.nodes) return selected;

  const wanted = new Set(selection.nodes);
  if (wanted.size === 0) throw new InputError("--nodes names no node");
  for (const name of wanted)
    if (!trace.nodes.includes(name)) {
      const some = trace.nodes.slice(0, 8).join(", ") + (trace.nodes.length > 8 ? ", …" : "");
      throw new InputError(
        `--nodes: the trace has no node ${JSON.stringify(name)}; it has ${some}`,
      );
    }
  const kept = [...trace.nodes.keys()].filter((node) => wanted.has(trace.nodes[node]));
  return {
    ...selected,
    // Reports name nodes that are left out, so from here on they are events like any other.
    reportSeconds: undefined,
    nodes: kept.map((node) => trace.nodes[node]),
    graphs: inducedGraphs(graphs, kept),
    ...untestedAmong(trace.untested?.filter((name) => wanted.has(name)) ?? []),
  };
}
