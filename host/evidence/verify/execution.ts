/** Turns a path of states, each under names of its own, into one execution that `replay` can play. */
import { silentGraphs, type Graphs } from "../../model/graphs.js";
import type { Witness } from "./search.js";
import type { Space } from "./space.js";

export interface Execution {
  inputs: number[];
  graphs: Graphs;
  /** Rounds, counted from 1, after which every node is in the state that it had before them. */
  cycle: { from: number; to: number } | null;
}

/** A cycle is repeated for more than `wait` further steps, so that the trace outlasts the deadline. */
export function executionOf(
  space: Space,
  { path, loopFrom, then = [] }: Witness,
  roundsPerStep: number,
  wait: number,
): Execution {
  const { renamings } = space;
  const inputs = space.inputsOf(path[0]);
  const steps: number[][] = [];
  // From the execution's names to those of the state that it has come to.
  let renaming = 0;
  const walk = (states: number[]): void =>
    states.slice(1).forEach((state, index) => {
      const step = space.stepBetween(states[index], state);
      steps.push(renamings.ofGraph(renamings.inverse(renaming), step.graph));
      renaming = renamings.compose(renaming, step.renaming);
    });

  let cycle = null;
  if (loopFrom === undefined) walk(path);
  else {
    walk(path.slice(0, loopFrom + 1));
    // One turn may only swap the nodes' parts.
    const before = renaming;
    do walk(path.slice(loopFrom));
    while (renaming !== before);
    const loop = steps.slice(loopFrom);
    cycle = { from: loopFrom * roundsPerStep + 1, to: steps.length * roundsPerStep };
    for (let extra = 0; extra <= wait; extra += loop.length) steps.push(...loop);
  }

  steps.push(...then.map((graph) => renamings.ofGraph(renamings.inverse(renaming), graph)));

  const graphs = silentGraphs(inputs.length, steps.length * roundsPerStep);
  steps.forEach((graph, step) => {
    // Where repeating a graph carries news no further, that is the same step, and stays rooted.
    const rounds = isTransitive(graph) ? roundsPerStep : 1;
    for (let round = 0; round < rounds; round++)
      graphs.heard.set(graph, (step * roundsPerStep + round) * inputs.length);
  });
  return { inputs, graphs, cycle };
}

function isTransitive(graph: number[]): boolean {
  return graph.every((heard) => graph.every((far, node) => !(heard & (1 << node) && far & ~heard)));
}
