/** The lab's air when it follows a trace: a frame of round r meets the graph of round r. */
import { InputError } from "../../errors.js";
import { hears, inducedGraphs, type Graphs } from "../../model/graphs.js";
import type { Trace } from "../../model/trace.js";
import { count } from "../../words.js";
import type { Propagation } from "../models/air.js";

const HEADER_BYTES = 8;

/** The trace's graphs in the roster's order: by name if it has all of the names, else by place. */
export function graphsFor(trace: Trace, nodes: string[]): Graphs {
  const places = nodes.map((name) => trace.nodes.indexOf(name));
  if (!places.includes(-1)) return inducedGraphs(trace.graphs, places);
  if (trace.nodes.length === nodes.length) return trace.graphs;
  throw new InputError(
    `the trace has ${count(trace.nodes.length, "node")} and the lab has ${nodes.length}; give both the same number, or name the lab's nodes after some of the trace's`,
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
