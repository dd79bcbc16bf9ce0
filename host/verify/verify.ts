/** Explores every state that a small network of the firmware's own nodes can reach. */
import { totalmem } from "node:os";
import { roundsPerVote } from "../../firmware/consensus/voting.js";
import { InputError, numberBetween, oneOf, wholeNumber } from "../errors.js";
import { counterexampleOf, type Counterexample } from "../harness/counterexample.js";
import { needsOf } from "../harness/guarantees.js";
import { isVoting, settingsFor, type Settings, type SettingsOptions } from "../harness/settings.js";
import { STAR_ROUNDS } from "../model/check-voting.js";
import { executionOf } from "./execution.js";
import { GRAPH_CLASSES, type GraphClass } from "./graph-classes.js";
import { Search, type IsSpent } from "./search.js";
import { MAX_VALUES, Space, type Problem } from "./space.js";

export interface VerifyOptions extends SettingsOptions {
  /** n, from 2 to 4. Defaults to 2. */
  nodes?: number;
  /** D. Defaults to n-1, which every rooted sequence keeps. */
  diameter?: number;
  /** Each node's input is any number below this. Defaults to 2. */
  values?: number;
  /**
   * Defaults to `admissible`; under the `unanimous` rule to `all`; and for Algorithm 2 to
   * `non-split`, where a step is a whole voting round.
   */
  graphs?: GraphClass;
  /** x: the steps with one root after which all must decide. Defaults to what the algorithm needs. */
  stability?: number;
  /** Whether states that differ only in the nodes' names count as one. Never on `all` graphs. */
  symmetry?: boolean;
  /** When to stop. They default to 60 seconds and 250,000,000 states. */
  seconds?: number;
  maxStates?: number;
  /** Called about once a second. */
  onProgress?: (progress: { states: number; seconds: number }) => void;
}

export interface VerifyResult {
  /** Whether every reachable state was explored and nothing was found. */
  complete: boolean;
  /** What ended the search early, if anything did. */
  stoppedBy: "counterexample" | "seconds" | "max-states" | "memory" | null;
  /** Distinct states, and steps taken between them. */
  states: number;
  steps: number;
  /** Agreement and validity hold in every execution of up to this many rounds; null if complete. */
  depth: number | null;
  /** The rounds allowed from the end of a stable period to the last decision; null if unchecked. */
  deadline: number | null;
  /** The most that it took. In a complete search, the exact worst case. */
  slowestDecision: number | null;
  counterexample: Counterexample | null;
  settings: Settings;
  graphs: GraphClass;
  values: number;
  stability: number | null;
  symmetry: boolean;
  seconds: number;
}

/** Five nodes have a million graphs. */
const MAX_NODES = 4;
const MAX_STATES = 250_000_000;
/** A short first search finds a plain failure to terminate before the long one goes wide. */
const FIRST_LOOK_STATES = 40_000;

export function verify(options: VerifyOptions = {}): VerifyResult {
  const { problem, wait } = problemFor(options);
  const { settings, rules, values, roundsPerStep, symmetry } = problem;
  const means = new Means(options);
  const searchUpTo = (states: number): Search =>
    new Search(new Space(problem), wait, means.upTo(states)).run();

  const maxStates = wholeNumber("--max-states", options.maxStates ?? MAX_STATES, 1, MAX_STATES);
  let search = searchUpTo(Math.min(FIRST_LOOK_STATES, maxStates));
  if (
    !search.complete &&
    !search.witness &&
    means.spent === "max-states" &&
    maxStates > FIRST_LOOK_STATES
  )
    search = searchUpTo(maxStates);

  const { space, witness, complete } = search;
  const execution = witness && executionOf(space, witness, roundsPerStep, wait ?? 0);
  return {
    complete,
    stoppedBy: witness ? "counterexample" : complete ? null : means.spent,
    states: space.size,
    steps: space.steps,
    depth: complete ? null : search.depth * roundsPerStep,
    deadline: wait === null ? null : wait * roundsPerStep,
    slowestDecision: wait === null || witness ? null : search.slowest * roundsPerStep,
    counterexample: execution && counterexampleOf(witness.fault, { ...execution, settings }),
    settings,
    graphs: rules.graphs,
    values,
    stability: rules.stability,
    symmetry,
    seconds: means.elapsed(),
  };
}

function problemFor(options: VerifyOptions): { problem: Problem; wait: number | null } {
  const nodeCount = wholeNumber("--nodes", options.nodes ?? 2, 2, MAX_NODES);
  const values = wholeNumber("--values", options.values ?? 2, 1, MAX_VALUES);
  const inputs = Array<number>(nodeCount).fill(values - 1);
  const settings = settingsFor(inputs, options.diameter ?? nodeCount - 1, options);
  const { algorithm, bound, diameter, decide } = settings;
  const votes = isVoting(algorithm);
  const usual = votes ? "non-split" : decide === "unanimous" ? "all" : "admissible";
  const graphs = oneOf("--graphs", options.graphs ?? usual, GRAPH_CLASSES);
  const byVotingRound = graphs === "non-split";
  if (byVotingRound && !votes)
    throw new InputError("--graphs non-split gives voting rounds, so it needs --algorithm voting");

  const timed = byVotingRound || (graphs === "admissible" && decide !== "unanimous");
  if (!timed && options.stability !== undefined)
    throw new InputError(
      `--stability is for checking termination, which is not promised ${graphs === "admissible" ? "under --decide unanimous" : `on --graphs ${graphs}`}`,
    );
  const needs = byVotingRound
    ? { stability: STAR_ROUNDS, wait: 1 }
    : needsOf(algorithm, bound, diameter);
  const stability = wholeNumber("--stability", options.stability ?? needs.stability, 1, 1000);
  return {
    wait: timed ? needs.wait : null,
    problem: {
      settings,
      values,
      rules: {
        nodeCount,
        graphs,
        diameter: votes ? nodeCount - 1 : diameter,
        stability: timed ? stability : null,
      },
      roundsPerStep: byVotingRound ? roundsPerVote(bound) : 1,
      // Of two roots a node takes the one with the lowest member, so there names matter.
      symmetry: graphs !== "all" && (options.symmetry ?? true),
    },
  };
}

/** Time, states and memory. */
class Means {
  /** What ran out last. */
  spent: VerifyResult["stoppedBy"] = null;
  private readonly began = performance.now();
  private readonly seconds: number;
  /** A third of the machine's, since a store needs twice its size while it grows. */
  private readonly bytes = Math.min(totalmem(), process.constrainedMemory() || Infinity) / 3;
  private bytesUsed = 0;
  private nextLook = 1;

  constructor(private readonly options: VerifyOptions) {
    this.seconds = numberBetween("--seconds", options.seconds ?? 60, 0, 1_000_000);
  }

  elapsed(): number {
    return Math.round(performance.now() - this.began) / 1000;
  }

  upTo(maxStates: number): IsSpent {
    return (states, share) => {
      const seconds = this.elapsed();
      if (seconds >= this.nextLook) {
        this.nextLook = seconds + 1;
        this.bytesUsed = process.memoryUsage.rss();
        this.options.onProgress?.({ states, seconds });
      }
      if (seconds >= share * this.seconds) this.spent = "seconds";
      else if (this.bytesUsed >= share * this.bytes) this.spent = "memory";
      else if (states >= share * maxStates) this.spent = "max-states";
      else return false;
      return true;
    };
  }
}
