/** The links that a model's flags give a project's nodes, for `simulate --timed` and `lab`. */
import type { Trace } from "../model/trace.js";
import type { Config } from "../project/config.js";
import { RADIOS } from "../project/radios.js";
import { nodeId } from "../project/seats.js";
import { simulate, type SimulateOptions } from "../simulate/simulate.js";

export interface ModelFlags extends Omit<SimulateOptions, "cut"> {
  /** By name or id. */
  cut?: string[];
}

/** The nodes are named as in `positions` if there are any, and else as in `config`. */
export function modelledLinks(flags: ModelFlags, config: Config, rounds: number): Trace {
  const { diameter, bound, algorithm } = config;
  const nodes = flags.positions ? flags.nodes : config.nodeCount;
  const cut = flags.cut?.map((node) => nodeId("--cut", node, config.nodes));
  const { dataRateKbps, powerDbm } = config;
  const tuning = RADIOS[config.radio].wired && { dataRateKbps, powerDbm };
  const trace = simulate({ ...flags, ...tuning, nodes, cut, rounds, diameter, bound, algorithm });
  return flags.positions ? trace : { ...trace, nodes: config.nodes };
}
