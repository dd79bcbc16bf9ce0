/** Explores every state that a small network of the firmware's own nodes can reach. */
import { Level } from "../../../firmware/consensus/quorum.js";
import { roundsPerVote } from "../../../firmware/consensus/voting.js";
import { InputError, oneOf, wholeNumber } from "../../errors.js";
import { counterexampleOf, type Counterexample } from "../../harness/replay/counterexample.js";
import { needsOf } from "../../harness/replay/guarantees.js";
import {
  isQuorum,
  isVoting,
  settingsFor,
  type Settings,
  type SettingsOptions,
} from "../../harness/replay/settings.js";
import { STAR_ROUNDS } from "../../model/check-voting.js";
import { timeCalms } from "./calms.js";
import { executionOf } from "./execution.js";
import { GRAPH_CLASSES, type GraphClass } from "./graph-classes.js";
import { Means, type Limit, type MeansOptions } from "./means.js";
import { Search, type Limits } from "./search.js";
import { MAX_VALUES, Space, type Problem } from "./space.js";

export interface VerifyOptions extends SettingsOptions, MeansOptions {
  /** n, from 2 to 4. Defaults to 2. */
  nodes?: number;
  /** D. Defaults to n-1, which every rooted sequence keeps. */
  diameter?: number;
  /** Each node's input is any number below this. Defaults to 2. */
  values?: number;
  /**
   * Defaults to `admissible`; under `quorum` and the `unanimous` rule to `all`; and for Algorithm 2 to
   * `non-split`, where a step is a whole voting round.
   */
  graphs?: GraphClass;
  /**
   * x: the steps with one root after which all must decide, or under `quorum` the rounds in which
   * a calm majority must. Defaults to what the algorithm needs.
   */
  stability?: number;
  /** Under `quorum`: go no further once a node is above this level. Defaults to none; for 4 nodes, to 8. */
  maxLevel?: number;
  /** Whether states that differ only in the nodes' names count as one. On `all` graphs, only under `quorum`. */
  symmetry?: boolean;
}

export interface VerifyResult {
  /** Whether every reachable state was explored and nothing was found. */
  complete: boolean;
  /** What ended the search early, if anything did. */
  stoppedBy: "counterexample" | "max-level" | Limit | null;
  /** Distinct states, and steps taken between them. */
  states: number;
  steps: number;
  /** Agreement and validity hold in every execution of up to this many rounds; null if in all. */
  depth: number | null;
  /**
   * The rounds allowed from the end of a stable period to the last decision; null if unchecked.
   * Under `quorum`, those allowed to a majority that hears each other and nobody else.
   */
  deadline: number | null;
  /** The most that it took. In a complete search, the exact worst case. */
  slowestDecision: number | null;
  counterexample: Counterexample | null;
  settings: Settings;
  graphs: GraphClass;
  values: number;
  stability: number | null;
  /** Null if the search had no limit on levels. */
  maxLevel: number | null;
  symmetry: boolean;
  seconds: number;
}

/** Five nodes have a million graphs. */
const MAX_NODES = 4;
/** Four nodes have too many states for all levels. This many take seconds. */
const FOUR_NODE_LEVEL = 8;

export function verify(options: VerifyOptions = {}): VerifyResult {
  const { problem, wait, calmRounds } = problemFor(options);
  const { settings, rules, values, roundsPerStep, symmetry } = problem;
  const means = new Means(options);
  const maxLevel = maxLevelFor(settings, options);
  const within = (limits: Limits): Search => {
    const search = new Search(new Space(problem), wait, limits, maxLevel ?? Infinity).run();
    return calmRounds === null || search.witness ? search : timeCalms(search, calmRounds, limits);
  };
  const deadline = wait === null ? calmRounds : wait * roundsPerStep;
  let search = within(means.firstLook());
  if (!search.complete && !search.witness && means.allowAnother())
    search = within(means.all(deadline !== null));

  const { space, witness, complete, cutAtLevel } = search;
  const execution = witness && executionOf(space, witness, roundsPerStep, wait ?? 0);
  return {
    complete: complete && !cutAtLevel,
    stoppedBy: witness
      ? "counterexample"
      : !complete
        ? means.spent
        : cutAtLevel
          ? "max-level"
          : null,
    states: space.size,
    steps: space.steps,
    depth: search.depth === null ? null : search.depth * roundsPerStep,
    deadline,
    slowestDecision: deadline === null || witness ? null : search.slowest * roundsPerStep,
    counterexample: execution && counterexampleOf(witness.fault, { ...execution, settings }),
    settings,
    graphs: rules.graphs,
    values,
    stability: rules.stability ?? calmRounds,
    maxLevel,
    symmetry,
    seconds: means.elapsed(),
  };
}

function maxLevelFor(
  { algorithm, nodeCount }: Settings,
  { maxLevel }: VerifyOptions,
): number | null {
  if (maxLevel === undefined) return isQuorum(algorithm) && nodeCount > 3 ? FOUR_NODE_LEVEL : null;
  if (!isQuorum(algorithm)) throw new InputError("--max-level is for --algorithm quorum");
  return wholeNumber("--max-level", maxLevel, 0, Level.Top);
}

function problemFor(options: VerifyOptions): {
  problem: Problem;
  wait: number | null;
  calmRounds: number | null;
} {
  const nodeCount = wholeNumber("--nodes", options.nodes ?? 2, 2, MAX_NODES);
  const values = wholeNumber("--values", options.values ?? 2, 1, MAX_VALUES);
  const inputs = Array<number>(nodeCount).fill(values - 1);
  const settings = settingsFor(inputs, options.diameter ?? nodeCount - 1, options);
  const { algorithm, bound, diameter, decide } = settings;
  const votes = isVoting(algorithm);
  const quorum = isQuorum(algorithm);
  const usual = votes ? "non-split" : quorum || decide === "unanimous" ? "all" : "admissible";
  const graphs = oneOf("--graphs", options.graphs ?? usual, GRAPH_CLASSES);
  const byVotingRound = graphs === "non-split";
  if (byVotingRound && !votes)
    throw new InputError("--graphs non-split gives voting rounds, so it needs --algorithm voting");

  if (quorum && graphs !== "all")
    throw new InputError(`quorum needs nothing of the graphs, so it is searched on --graphs all`);

  const timed = byVotingRound || (graphs === "admissible" && decide !== "unanimous");
  if (!timed && !quorum && options.stability !== undefined)
    throw new InputError(
      `--stability is for checking termination, which is not promised ${graphs === "admissible" ? "under --decide unanimous" : `on --graphs ${graphs}`}`,
    );
  const needs = byVotingRound
    ? { stability: STAR_ROUNDS, wait: 1 }
    : needsOf(algorithm, bound, diameter);
  const stability = wholeNumber("--stability", options.stability ?? needs.stability, 1, 1000);
  return {
    wait: timed ? needs.wait : null,
    calmRounds: quorum ? stability : null,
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
      symmetry: (quorum || graphs !== "all") && (options.symmetry ?? true),
    },
  };
}
