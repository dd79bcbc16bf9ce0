/**
 * What the page of a network shows, whether it was simulated or is live: lists of what happened, in
 * order of time. The host and the browser keep one each, with the same code.
 */
import type { Reading } from "../../model/reports.js";
import type { NamedValue } from "../../project/named-values.js";
import type { Point } from "../drawing/layout.js";

/** Milliseconds count from the start of a run, or from 1970 for a live network. */
export interface Timed {
  atMs: number;
}

export interface Description {
  title: string;
  summary: string;
  live: boolean;
  /** The paper's algorithms go by roots, and `quorum` by a majority. */
  isQuorum: boolean;
  /** A name for each seat. */
  nodes: string[];
  positions: Point[] | null;
  state: NamedValue[];
  readings: NamedValue[];
  roundMs: number;
  /** From the start of a round. Null where only their order is known. */
  slots: { firstMs: number; eachMs: number; passes: number } | null;
}

/** `starting` has yet to end a round, `down` is known to have no power, and `silent` is taken for dead. */
export type Presence = "starting" | "up" | "down" | "silent" | "unknown";

/** A record of the state, or a decision, which has the instance's number as its version. */
export interface Told extends Timed {
  version: number;
  values: Record<string, Reading>;
  /** Under `state`: the set of seats that vote. */
  members?: number;
}

export interface Mark extends Timed {
  kind: "press" | "print" | "fault" | "note";
  text: string;
}

export interface Sample extends Timed {
  batteryVolts: number | null;
  readings: Record<string, Reading | null>;
}

export interface NodeTracks {
  presence: (Timed & { is: Presence })[];
  samples: Sample[];
  /** The share of each seat's messages that this node hears. */
  links: (Timed & { hears: (number | null)[] })[];
  told: Told[];
  marks: Mark[];
}

/** Sets have bit i for seat i. */
export interface Round extends Timed {
  awake: number;
  sent: number;
  /** 1 if the slots went from the last seat to the first. */
  backwards: number;
  /** How many roots the nodes that were awake had, or 0 if unknown, and the nodes in them. */
  rootCount: number;
  inRoot: number;
  /** For each node the set that it heard, or 0 if that is unknown. Empty where that was not kept. */
  heard: number[];
}

export interface Problem extends Timed {
  /** The same for each spell of one problem. */
  key: string;
  untilMs: number | null;
  message: string;
  advice: string;
}

export interface History {
  about: Description;
  fromMs: number;
  toMs: number;
  nodes: NodeTracks[];
  rounds: Round[];
  problems: Problem[];
  /** What could not be judged, or was left out. */
  notes: string[];
}

/** What the server of a live page adds to its history, and sends on. */
export type Update =
  | {
      [T in keyof NodeTracks]: { track: T; node: number; item: NodeTracks[T][0] };
    }[keyof NodeTracks]
  | { track: "rounds"; item: Round }
  | ({ track: "health" } & Pick<History, "toMs" | "notes"> & Partial<Pick<History, "problems">>);

/** In each list of a live history, so that weeks of it take no more memory than days. */
export const MOST_ITEMS = 2000;

export function emptyHistory(about: Description, atMs: number): History {
  const nodes = about.nodes.map(() => ({
    presence: [],
    samples: [],
    links: [],
    told: [],
    marks: [],
  }));
  return { about, fromMs: atMs, toMs: atMs, nodes, rounds: [], problems: [], notes: [] };
}

/** How many items are not later than `atMs`. */
export function countUntil(track: Timed[], atMs: number): number {
  let [low, high] = [0, track.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (track[middle].atMs <= atMs) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function latest<Item extends Timed>(track: Item[], atMs: number): Item | undefined {
  return track[countUntil(track, atMs) - 1];
}

export function presenceAt({ presence }: NodeTracks, atMs: number): Presence {
  return latest(presence, atMs)?.is ?? "unknown";
}

export function applyUpdate(history: History, update: Update): void {
  if (update.track === "health") {
    const { toMs, notes, problems = history.problems } = update;
    return void Object.assign(history, { toMs, problems, notes });
  }
  const { item } = update;
  const track: Timed[] =
    update.track === "rounds" ? history.rounds : history.nodes[update.node][update.track];
  track.splice(countUntil(track, item.atMs), 0, item);
  history.fromMs = Math.min(history.fromMs, item.atMs);
  history.toMs = Math.max(history.toMs, item.atMs);
  if (track.length <= MOST_ITEMS) return;
  // A curve keeps its shape without its most crowded old point. Events cannot be thinned so.
  const isCurve = update.track === "samples" || update.track === "links";
  track.splice(isCurve ? mostCrowded(track, MOST_ITEMS * 0.75) : 0, 1);
}

function mostCrowded(track: Timed[], among: number): number {
  const roomAt = (at: number): number => track[at + 1].atMs - track[at - 1].atMs;
  let best = 1;
  for (let at = 2; at < among; at++) if (roomAt(at) < roomAt(best)) best = at;
  return best;
}
