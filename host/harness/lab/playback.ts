/** The lab's air when it follows a trace: a frame of round r meets the graph of round r. */
import { InputError } from "../../errors.js";
import { hears, inducedGraphs, type Graphs } from "../../model/graphs.js";
import type { Trace } from "../../model/trace.js";
import { isEmptySeat } from "../../project/seats.js";
import { count } from "../../words.js";
import type { Propagation } from "../models/air.js";

const HEADER_BYTES = 8;

/** The trace's graphs in the roster's order: by name if it has all of the names, else by place. */
export function graphsFor(trace: Trace, nodes: string[]): Graphs {
  // An empty seat has no board, so any links will do for it.
  const places = nodes.map((name, id) => (isEmptySeat(nodes, id) ? 0 : trace.nodes.indexOf(name)));
  const isInOrder = trace.nodes.every((name, id) => name === nodes[id]);
  if (trace.nodes.length === nodes.length && (isInOrder || places.includes(-1)))
    return trace.graphs;
  if (!places.includes(-1)) return inducedGraphs(trace.graphs, places);
  throw new InputError(
    `the links are those of ${count(trace.nodes.length, "node")} and the roster has ${nodes.length}; give both the same number, or name the roster's nodes after some of theirs`,
  );
}

/** The trace repeats before its first round and after its last. `rosterIds` is by antenna. */
export function playback(
  graphs: Graphs,
  firstRound: number,
  rosterIds: () => number[],
): Propagation {
  const { rounds, nodeCount } = graphs;
  return {
    reach(packet) {
      const { bytes } = packet.burst?.[0] ?? packet;
      if (bytes.length < HEADER_BYTES) return -1;
      const header = new DataView(bytes.buffer, bytes.byteOffset, HEADER_BYTES);
      const sender = rosterIds()[packet.from];
      const index = (((header.getInt32(4, true) - firstRound) % rounds) + rounds) % rounds;
      const reached = (id: number): boolean =>
        sender < nodeCount && id < nodeCount && hears(graphs, index, sender, id);
      return rosterIds().reduce(
        (set, id, antenna) => (reached(id) ? set | (1 << antenna) : set),
        0,
      );
    },
  };
}
