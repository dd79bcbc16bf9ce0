/** The trace in the browser, with its roots found by the same code as on the host. */
import type { Graphs } from "../../model/graphs.js";
import {
  findRoots,
  stableRuns,
  type RootSequence,
  type StableRun,
} from "../../model/rootedness.js";
import type { PageData } from "./data.js";

/** Rounds here count from 0. */
export interface Site extends Omit<PageData, "heard"> {
  graphs: Graphs;
  sequence: RootSequence;
  /** The runs of D+1 rounds or more with one root. */
  windows: StableRun[];
}

export async function unpack({ heard, ...data }: PageData): Promise<Site> {
  const text = atob(heard);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Response(bytes).body?.pipeThrough(new DecompressionStream("gzip"));
  const graphs = {
    nodeCount: data.nodes.length,
    rounds: data.rounds,
    heard: new Int32Array(await new Response(stream).arrayBuffer()),
  };
  const sequence = findRoots(graphs);
  const windows = [...stableRuns(sequence)].filter(({ from, to }) => to - from >= data.diameter);
  return { ...data, graphs, sequence, windows };
}
