/** Runs the firmware's consensus code over many seeds, on all cores, and shrinks what fails. */
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { InputError, wholeNumber } from "../../errors.js";
import {
  counterexampleOf,
  type Counterexample,
  type Property,
} from "../../harness/replay/counterexample.js";
import { type DesktopAlgorithm, type SettingsOptions } from "../../harness/replay/settings.js";
import { MAX_ROSTER } from "../../project/limits.js";
import { packageFile } from "../../package.js";
import type { Model } from "../../simulate/models.js";
import { modelFor, type SimulateOptions } from "../../simulate/simulate.js";
import { checkSeed, MAX_SEED } from "../../model/random.js";
import { judge } from "./judge.js";
import { shrink } from "./shrink.js";
import { addTallies, emptyTally, runTrials, trialFor, type Recipe, type Tally } from "./trials.js";

/** n, D, N, the rule, the inputs and their size are drawn for each seed, unless they are given. */
export interface SweepOptions extends SimulateOptions, SettingsOptions {
  /** How many seeds, counting up from `seed`. */
  runs: number;
  /** Without `nodes`, n is drawn from 2 to this. Defaults to 8. */
  maxNodes?: number;
  /** Runs only every `count`th seed, starting with number `index`, which counts from 1. */
  shard?: { index: number; count: number };
  /** Threads. Defaults to one for each core. The result does not depend on it. */
  jobs?: number;
  onProgress?: (progress: { runs: number; of: number; failures: number }) => void;
}

export interface SweepResult extends Tally {
  model: Model;
  algorithm: DesktopAlgorithm;
  leastNodes: number;
  mostNodes: number;
  /** The failure with the lowest seed, shrunk. */
  counterexample: Counterexample | null;
  seconds: number;
}

const MAX_JOBS = 256;
const MAX_BATCH = 200;

export async function sweep(options: SweepOptions): Promise<SweepResult> {
  const began = performance.now();
  const { runs, maxNodes, shard, jobs, onProgress, ...given } = options;
  const recipe = { ...given, ...nodeRange(given, maxNodes), model: modelFor(given, "admissible") };
  const seeds = new Seeds(checkSeed(options.seed), runs, shard);
  const threads = wholeNumber(
    "--jobs",
    jobs ?? Math.min(availableParallelism(), MAX_JOBS),
    1,
    MAX_JOBS,
  );
  const batch = Math.min(MAX_BATCH, Math.ceil(seeds.count / (100 * threads)));

  let tally = emptyTally();
  const drain = async (run: (some: number[]) => Promise<Tally>): Promise<void> => {
    for (let some; (some = seeds.take(batch)).length > 0;) {
      const more = await run(some);
      tally = addTallies(tally, more);
      onProgress?.({ runs: tally.runs, of: seeds.count, failures: tally.failures });
    }
  };
  if (threads === 1) await drain(async (some) => runTrials(recipe, some));
  else await inThreads(Math.min(threads, seeds.count), recipe, drain);

  return {
    ...tally,
    model: recipe.model,
    algorithm: recipe.algorithm ?? "locking",
    leastNodes: recipe.leastNodes,
    mostNodes: recipe.mostNodes,
    counterexample: tally.failures > 0 ? shrunk(recipe, tally.failingSeeds[0]) : null,
    seconds: Math.round(performance.now() - began) / 1000,
  };
}

function nodeRange(
  { nodes, positions, bound }: SimulateOptions,
  maxNodes: number | undefined,
): Pick<Recipe, "leastNodes" | "mostNodes"> {
  const fixed = nodes ?? positions?.length;
  if (fixed === undefined) {
    const most = maxNodes ?? Math.max(2, Math.min(8, bound ?? 8));
    return { leastNodes: 2, mostNodes: wholeNumber("--max-nodes", most, 2, MAX_ROSTER) };
  }
  if (maxNodes !== undefined)
    throw new InputError("--max-nodes does not go with --nodes or --positions, which fix n");
  return { leastNodes: wholeNumber("--nodes", fixed, 2, MAX_ROSTER), mostNodes: fixed };
}

/** The seeds of one shard, handed out in order. */
class Seeds {
  readonly count: number;
  private readonly first: number;
  private readonly step: number;
  private taken = 0;

  constructor(seed: number, runs: number, shard = { index: 1, count: 1 }) {
    wholeNumber("--sweep", runs, 1, MAX_SEED - seed + 1);
    this.step = wholeNumber("the n of --shard i/n", shard.count, 1, runs);
    const offset = wholeNumber("the i of --shard i/n", shard.index, 1, shard.count) - 1;
    this.first = seed + offset;
    this.count = Math.ceil((runs - offset) / this.step);
  }

  take(most: number): number[] {
    const length = Math.min(most, this.count - this.taken);
    return Array.from({ length }, () => this.first + this.step * this.taken++);
  }
}

async function inThreads(
  count: number,
  recipe: Recipe,
  drain: (run: (seeds: number[]) => Promise<Tally>) => Promise<void>,
): Promise<void> {
  const file = packageFile("dist/host/evidence/sweep/worker.js");
  const workers = Array.from(Array(count), () => new Worker(file, { workerData: recipe }));
  try {
    await Promise.all(
      workers.map((worker) =>
        drain(async (seeds) => {
          worker.postMessage(seeds);
          return (await once(worker, "message"))[0];
        }),
      ),
    );
  } catch (error) {
    // An error keeps its name on the way from a thread, but not its class.
    const { name, message } = error as Error;
    throw name === "InputError" ? new InputError(message) : error;
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

function shrunk(recipe: Recipe, seed: number): Counterexample {
  const trial = trialFor(recipe, seed);
  const property = judge(trial).broken as Property;
  return counterexampleOf(
    property,
    shrink(trial, (smaller) => judge(smaller).broken === property),
  );
}
