/** The trace in the browser, with its roots found by the same code as on the host. */
import type { Graphs } from "../../model/graphs.js";
import { countLinks, type LinkCounts } from "../../model/links.js";
import {
  findRoots,
  stableRuns,
  type RootSequence,
  type StableRun,
} from "../../model/rootedness.js";
import { unpacked } from "../drawing/dom.js";
import type { PageData } from "./data.js";

/** Rounds here count from 0. */
export interface Site extends Omit<PageData, "heard"> {
  graphs: Graphs;
  counts: LinkCounts;
  sequence: RootSequence;
  /** The runs of D+1 rounds or more with one root. */
  windows: StableRun[];
}

export async function unpack({ heard, ...data }: PageData): Promise<Site> {
  const graphs = {
    nodeCount: data.nodes.length,
    rounds: data.rounds,
    heard: new Int32Array(await unpacked(heard).arrayBuffer()),
  };
  const sequence = findRoots(graphs);
  const windows = [...stableRuns(sequence)].filter(({ from, to }) => to - from >= data.diameter);
  return { ...data, graphs, counts: countLinks(graphs, data.usedLinksOnly), sequence, windows };
}
