/** The states of a whole network, and the steps between them. */
import { Value } from "../../../firmware/consensus/consensus.js";
import type { Property } from "../../harness/replay/counterexample.js";
import type { Settings } from "../../harness/replay/settings.js";
import { lowestBit } from "../../model/graphs.js";
import { freeSteps } from "./free-steps.js";
import { NodeStates } from "./node-states.js";
import { FORBIDDEN, Referee, type Rules } from "./referee.js";
import { Renamings } from "./renamings.js";
import { Store } from "./store.js";

export interface Problem {
  settings: Settings;
  rules: Rules;
  /** Inputs are all the ways to give each node a number below this. */
  values: number;
  roundsPerStep: number;
  symmetry: boolean;
}

const enum Note {
  /** The state from which this one was first reached; for a first state, ~ its inputs' number. */
  Origin,
  Mark,
  Count,
}

export const MAX_VALUES = 8;

/** A step, in the names of the state that it leaves. `renaming` leads to those of the next. */
export interface Step {
  graph: number[];
  renaming: number;
}

/**
 * States go by number, in order of discovery. A state is each node's state, and then one word with
 * the referee's past and the set of inputs. Of the states that differ only in names, the least is kept.
 */
export class Space {
  readonly renamings: Renamings;
  /** Steps taken so far, whether or not they led to a new state. */
  steps = 0;
  readonly nodeCount: number;
  private readonly referee: Referee;
  readonly nodeStates: NodeStates;
  /** Whether any graph may follow any other, so that each node hears whom it likes. */
  private readonly isFree: boolean;
  private readonly store: Store;
  private readonly inputs: number[][] = [];
  private readonly current: Int32Array;
  private readonly candidate: Int32Array;
  private readonly key: Int32Array;
  /** In `expand`: what each node becomes on hearing each set, or -1 if not yet worked out. */
  private readonly outcomes: Int32Array;
  /** The renaming that the last call of `add` applied. */
  private renaming = 0;

  constructor({ settings, rules, values, roundsPerStep, symmetry }: Problem) {
    const nodeCount = (this.nodeCount = settings.nodeCount);
    this.renamings = new Renamings(nodeCount, symmetry);
    this.referee = new Referee(rules, this.renamings);
    this.nodeStates = new NodeStates(settings, roundsPerStep, this.renamings);
    this.isFree = rules.graphs === "all";
    this.store = new Store(nodeCount + 1, Note.Count);
    this.current = new Int32Array(nodeCount);
    this.candidate = new Int32Array(nodeCount);
    this.key = new Int32Array(nodeCount + 1);
    this.outcomes = new Int32Array(nodeCount << nodeCount);
    // All zeros comes last, so that a search meets differing inputs first.
    for (let code = 1; code <= values ** nodeCount; code++)
      this.addFirst(
        Array.from(this.current, (_, node) => Math.floor(code / values ** node) % values),
      );
  }

  get size(): number {
    return this.store.size;
  }

  /** Hands each state that can follow `state` to `visit`, adding those that are new. */
  expand(state: number, visit?: (next: number, graph: number[], renaming: number) => void): void {
    const { nodeCount, current, candidate, outcomes, referee } = this;
    this.load(state, current);
    const inputSet = this.inputSet(state);
    if (this.isFree && !visit) {
      this.steps += referee.graphs.length;
      return freeSteps(this.nodeStates, current, candidate, () => this.add(0, inputSet, state));
    }
    const pasts = referee.next(this.past(state));
    outcomes.fill(-1);
    for (let index = 0; index < pasts.length; index++) {
      if (pasts[index] === FORBIDDEN) continue;
      const graph = referee.graphs[index];
      for (let node = 0; node < nodeCount; node++) {
        const at = (node << nodeCount) | graph[node];
        if (outcomes[at] < 0) outcomes[at] = this.nodeStates.next(current, node, graph[node]);
        candidate[node] = outcomes[at];
      }
      const next = this.add(pasts[index], inputSet, state);
      this.steps++;
      visit?.(next, graph, this.renaming);
    }
  }

  /** Copies each node's state into `states`. */
  load(state: number, states: Int32Array): void {
    for (let node = 0; node < this.nodeCount; node++) states[node] = this.store.word(state, node);
  }

  /** The highest level of an undecided node. */
  level(state: number): number {
    let level = 0;
    for (let node = 0; node < this.nodeCount; node++)
      level = Math.max(level, this.nodeStates.level(this.store.word(state, node)));
    return level;
  }

  /** The safety property that a state breaks, if any. */
  fault(state: number): Property | null {
    let agreed: number = Value.None;
    for (let node = 0; node < this.nodeCount; node++) {
      const nodeState = this.store.word(state, node);
      if (this.nodeStates.hasRecanted(nodeState)) return "irrevocability";
      const decision = this.nodeStates.decision(nodeState);
      if (decision === Value.None) continue;
      if (decision >>> 0 >= MAX_VALUES || !(this.inputSet(state) & (1 << decision)))
        return "validity";
      if (agreed !== Value.None && decision !== agreed) return "agreement";
      agreed = decision;
    }
    return null;
  }

  undecidedNodes(state: number): number {
    let undecided = 0;
    for (let node = 0; node < this.nodeCount; node++)
      if (this.nodeStates.decision(this.store.word(state, node)) === Value.None) undecided++;
    return undecided;
  }

  /** Whether the graphs that led to the state end with a stable period. */
  isStable(state: number): boolean {
    return this.referee.isStable(this.past(state));
  }

  /** A word for a search to keep with each state. It starts as 0. */
  mark(state: number): number {
    return this.store.note(state, Note.Mark);
  }

  setMark(state: number, mark: number): void {
    this.store.setNote(state, Note.Mark, mark);
  }

  /** The states by which `state` was first reached, from a first state up to itself. */
  pathTo(state: number): number[] {
    const path: number[] = [];
    for (let at = state; at >= 0; at = this.store.note(at, Note.Origin)) path.push(at);
    return path.reverse();
  }

  inputsOf(firstState: number): number[] {
    return this.inputs[~this.store.note(firstState, Note.Origin)];
  }

  stepBetween(from: number, to: number): Step {
    const steps: Step[] = [];
    this.expand(from, (next, graph, renaming) => {
      if (next === to) steps.push({ graph, renaming });
    });
    return steps[0];
  }

  private past(state: number): number {
    return this.store.word(state, this.nodeCount) >> MAX_VALUES;
  }

  private inputSet(state: number): number {
    return this.store.word(state, this.nodeCount) & ((1 << MAX_VALUES) - 1);
  }

  private addFirst(inputs: number[]): void {
    inputs.forEach((input, node) => (this.candidate[node] = this.nodeStates.initial(node, input)));
    const inputSet = inputs.reduce((set, input) => set | (1 << input), 0);
    this.add(0, inputSet, ~this.inputs.length);
    this.inputs.push(this.renamings.backward[this.renaming].map((node) => inputs[node]));
  }

  /** Adds the least renaming of `candidate`. */
  private add(past: number, inputSet: number, origin: number): number {
    const { nodeCount, candidate, key, nodeStates, store } = this;
    const { backward } = this.renamings;
    const pasts = this.referee.renamed(past);
    let rank = nodeStates.rank(candidate[0]);
    let contenders = nodeStates.rankedBy(candidate[0]);
    for (let node = 1; node < nodeCount; node++) {
      const other = nodeStates.rank(candidate[node]);
      if (other < rank) contenders = 0;
      if (other <= rank) contenders |= nodeStates.rankedBy(candidate[node]);
      rank = Math.min(rank, other);
    }
    let least = -1;
    for (; contenders; contenders &= contenders - 1) {
      const renaming = lowestBit(contenders);
      const from = backward[renaming];
      let order = least < 0 ? -1 : 0;
      for (let node = 1; node < nodeCount && order === 0; node++)
        order = nodeStates.renamed(candidate[from[node]], renaming) - key[node];
      if ((order || pasts[renaming] - pasts[least]) >= 0) continue;
      least = renaming;
      for (let node = 0; node < nodeCount; node++)
        key[node] = nodeStates.renamed(candidate[from[node]], renaming);
    }
    key[nodeCount] = (pasts[least] << MAX_VALUES) | inputSet;
    this.renaming = least;
    const known = store.size;
    const state = store.add(key);
    if (state === known) store.setNote(state, Note.Origin, origin);
    return state;
  }
}
