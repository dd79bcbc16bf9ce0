/** Executions that some node cannot tell apart, on which the paper's impossibility proofs rest. */
import type { DecideRule } from "../../../firmware/consensus/consensus.js";
import { createLocking } from "../../../firmware/consensus/locking.js";
import { InputError, oneOf, wholeNumber } from "../../errors.js";
import { decisionsIn, type NodeDecision } from "../../harness/replay/counterexample.js";
import { startInstance } from "../../harness/replay/instance.js";
import { createLockstep } from "../../harness/replay/lockstep.js";
import { MAX_ROSTER } from "../../project/limits.js";
import { members } from "../../model/graphs.js";
import { traceOf, type Trace } from "../../model/trace.js";
import { SCENARIOS, type ScenarioName } from "../../simulate/models.js";
import { theorem1, theorem2, type Execution, type Proof } from "./theorems.js";

export interface ScenarioOptions {
  /** D, 2 or more. Defaults to 2. */
  diameter?: number;
  /** For `theorem-1`: the N that the nodes wrongly believe. Defaults to 2. */
  bound?: number;
}

export interface ScenarioExecution {
  name: string;
  description: string;
  trace: Trace;
  inputs: number[];
  /** What the firmware's nodes decided. */
  decisions: NodeDecision[];
}

/** Two executions, and for how many rounds they are the same to one node. */
export interface Likeness {
  executions: [string, string];
  node: string;
  /** What the proof needs. */
  neededRounds: number;
  /** Measured on all that any algorithm could know, and on the firmware's memory, byte for byte. */
  sameViewRounds: number;
  sameMemoryRounds: number;
}

export interface ScenarioResult {
  scenario: ScenarioName;
  nodes: string[];
  diameter: number;
  bound: number;
  decide: DecideRule;
  executions: ScenarioExecution[];
  likenesses: Likeness[];
  /** Whether every pair is alike for as long as the proof needs. */
  indistinguishable: boolean;
}

const MAX_DIAMETER = 7;

export function scenario(name: ScenarioName, options: ScenarioOptions = {}): ScenarioResult {
  const proof = proofFor(oneOf("--scenario", name, SCENARIOS), options);
  const { diameter, bound, decide, nodeCount } = proof.settings;
  const nodes = Array.from(Array(nodeCount), (_, node) => `p${node + 1}`);
  const views = new Map<string, number>();
  const runs = new Map(proof.executions.map((some) => [some.name, play(proof, some, views)]));
  const runOf = (execution: string): Run => runs.get(execution) as Run;
  const likenesses = proof.pairs.map(({ executions, node, rounds }): Likeness => {
    const [a, b] = executions.map(runOf);
    return {
      executions,
      node: nodes[node],
      neededRounds: rounds,
      sameViewRounds: sameRounds(a.views, b.views, node),
      sameMemoryRounds: sameRounds(a.memories, b.memories, node),
    };
  });
  return {
    scenario: name,
    nodes,
    diameter,
    bound,
    decide,
    executions: proof.executions.map(({ graphs, ...rest }) => ({
      ...rest,
      trace: traceOf(graphs, { nodes }),
      decisions: runOf(rest.name).decisions,
    })),
    likenesses,
    indistinguishable: likenesses.every(
      (some) => Math.min(some.sameViewRounds, some.sameMemoryRounds) >= some.neededRounds,
    ),
  };
}

function proofFor(name: ScenarioName, options: ScenarioOptions): Proof {
  const diameter = wholeNumber("--diameter", options.diameter ?? 2, 2, MAX_DIAMETER);
  if (name === "theorem-1")
    return theorem1(diameter, wholeNumber("--bound", options.bound ?? 2, 2, MAX_ROSTER));
  if (options.bound !== undefined)
    throw new InputError("--bound is for --scenario theorem-1; in theorem-2 the nodes know n");
  return theorem2(diameter);
}

/** By round, from round 1, and then by node. */
interface Run {
  views: number[][];
  memories: string[][];
  decisions: NodeDecision[];
}

/** A view is a node's input, or the views that it heard in a round. `known` numbers them. */
function play({ settings }: Proof, { graphs, inputs }: Execution, known: Map<string, number>): Run {
  const numberOf = (view: string): number =>
    known.get(view) ?? (known.set(view, known.size).get(view) as number);
  const network = createLockstep(createLocking, settings);
  const instance = startInstance(network, inputs);
  const views = [inputs.map((input, node) => numberOf(`${node} starts with ${input}`))];
  const memories: string[][] = [];
  for (let at = 0; at < graphs.heard.length; at += inputs.length) {
    const heard = graphs.heard.subarray(at, at + inputs.length);
    const before = views[views.length - 1];
    const viewOf = (set: number, node: number): number =>
      numberOf(`${node} hears ${members([set]).map((sender) => before[sender])}`);
    views.push(Array.from(heard, viewOf));
    // An instance stops once all have decided, but the nodes go on.
    if (instance.outcome().decidedIn.includes(0)) instance.play(heard);
    else network.step(heard, 0);
    memories.push(network.nodes.map(({ memory }) => memory.join()));
  }
  return { views: views.slice(1), memories, decisions: decisionsIn(instance.outcome()) };
}

function sameRounds<T>(a: T[][], b: T[][], node: number): number {
  const differs = a.findIndex((round, index) => round[node] !== b[index][node]);
  return differs < 0 ? a.length : differs;
}
