/** An execution that breaks a property, in the form in which `replay` reproduces it. */
import { Value } from "../../../firmware/consensus/consensus.js";
import type { Graphs } from "../../model/graphs.js";
import { traceOf, type Trace } from "../../model/trace.js";
import { runOnNode } from "./engines.js";
import type { Outcome } from "./instance.js";
import type { Settings } from "./settings.js";

/** `irrevocability` is that no node changes its decision. */
export type Property = "agreement" | "validity" | "irrevocability" | "termination";

/** All that a run depends on. */
export interface Trial {
  graphs: Graphs;
  inputs: number[];
  settings: Settings;
}

/** Both are null while a node is undecided. */
export interface NodeDecision {
  value: number | null;
  round: number | null;
}

export function decisionsIn({ statuses, decidedIn }: Outcome): NodeDecision[] {
  return statuses.map(({ decision }, node) => ({
    value: decision === Value.None ? null : decision,
    round: decidedIn[node] || null,
  }));
}

export interface Counterexample {
  property: Property;
  trace: Trace;
  inputs: number[];
  settings: Settings;
  /** What each node had decided by the end of the trace, and in which round. */
  decisions: NodeDecision[];
  /** Rounds that bring every node back to the state it had before them, and so can go on for ever. */
  cycle: { from: number; to: number } | null;
}

export function counterexampleOf(
  property: Property,
  { graphs, inputs, settings, cycle = null }: Trial & Partial<Pick<Counterexample, "cycle">>,
): Counterexample {
  const decisions = decisionsIn(runOnNode({ settings, inputs, heard: graphs.heard }));
  return { property, trace: traceOf(graphs), inputs, settings, decisions, cycle };
}
