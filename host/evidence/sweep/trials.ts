/** The run that a seed stands for, and the tally of many. */
import type { Trial } from "../../harness/replay/counterexample.js";
import { needsOf } from "../../harness/replay/guarantees.js";
import { settingsFor } from "../../harness/replay/settings.js";
import { DECIDE_RULES, MAX_ROSTER, VALUE_BYTES } from "../../project/limits.js";
import type { SettingsOptions } from "../../harness/replay/settings.js";
import { PRINTED_LOCKING_LIMIT } from "../../harness/printed/locking.js";
import { randomBelow, randomBetween, seededRandom } from "../../model/random.js";
import { simulate, type SimulateOptions } from "../../simulate/simulate.js";
import { judge } from "./judge.js";

/** What is not given here is drawn afresh for each seed. */
export interface Recipe extends SimulateOptions, SettingsOptions {
  leastNodes: number;
  mostNodes: number;
}

/** Measured sites have a D up to this, so nine runs in ten do too. */
const USUAL_DIAMETER = 4;

export function trialFor(recipe: Recipe, seed: number): Trial {
  const random = seededRandom(seed, 1);
  const pick = <T>(choices: readonly T[]): T => choices[randomBelow(random, choices.length)];
  const { algorithm = "locking" } = recipe;
  const nodes = randomBetween(random, recipe.leastNodes, recipe.mostNodes);
  const mostBound = algorithm === "printed-locking" ? PRINTED_LOCKING_LIMIT : MAX_ROSTER;
  const drawn = {
    diameter: randomBetween(
      random,
      1,
      Math.min(nodes - 1, random() < 0.9 ? USUAL_DIAMETER : nodes),
    ),
    bound: Math.max(nodes, Math.min(nodes + pick([0, 0, 0, 0, 1, 3]), mostBound)),
    decide: algorithm === "locking" ? pick(DECIDE_RULES) : undefined,
    valueBytes: pick(VALUE_BYTES),
  };
  const { diameter = drawn.diameter, bound = drawn.bound } = recipe;
  const { decide = drawn.decide, valueBytes = drawn.valueBytes } = recipe;
  const largest = 256 ** valueBytes - 1;
  const values = [0, largest, randomBelow(random, largest), randomBelow(random, largest)];
  const inputs = Array.from(Array(nodes), () => pick(values));
  const settings = settingsFor(inputs, diameter, { algorithm, bound, decide, valueBytes });

  // Anywhere from the first round to after a node could have decided without it.
  const { stability, wait } = needsOf(algorithm, bound, diameter);
  const placed = recipe.model === "admissible" && recipe.rounds === undefined;
  const stableFrom =
    recipe.stableFrom ?? (placed ? randomBetween(random, 1, 2 * (wait + stability)) : undefined);
  const { graphs } = simulate({ ...recipe, seed, nodes, diameter, bound, stableFrom });
  return { graphs, inputs, settings };
}

export interface Tally {
  runs: number;
  /** The runs whose graphs meet the algorithm's model. */
  admissibleRuns: number;
  roundsPlayed: number;
  /** The fewest rounds by which a run met its deadline; null if no run had one. */
  leastSlack: number | null;
  /** How many runs broke a promise, and the lowest 10 of their seeds. */
  failures: number;
  failingSeeds: number[];
}

const MOST_SEEDS = 10;

export function emptyTally(): Tally {
  return {
    runs: 0,
    admissibleRuns: 0,
    roundsPlayed: 0,
    leastSlack: null,
    failures: 0,
    failingSeeds: [],
  };
}

/** The order in which tallies are added makes no difference. */
export function addTallies(a: Tally, b: Tally): Tally {
  const slacks = [a.leastSlack, b.leastSlack].filter((slack) => slack !== null);
  return {
    runs: a.runs + b.runs,
    admissibleRuns: a.admissibleRuns + b.admissibleRuns,
    roundsPlayed: a.roundsPlayed + b.roundsPlayed,
    leastSlack: slacks.length > 0 ? Math.min(...slacks) : null,
    failures: a.failures + b.failures,
    failingSeeds: [...a.failingSeeds, ...b.failingSeeds].sort((x, y) => x - y).slice(0, MOST_SEEDS),
  };
}

export function runTrials(recipe: Recipe, seeds: number[]): Tally {
  return seeds.reduce((tally, seed) => {
    const { broken, admissible, roundsPlayed, slack } = judge(trialFor(recipe, seed));
    return addTallies(tally, {
      runs: 1,
      admissibleRuns: Number(admissible),
      roundsPlayed,
      leastSlack: broken ? null : slack,
      failures: broken ? 1 : 0,
      failingSeeds: broken ? [seed] : [],
    });
  }, emptyTally());
}
