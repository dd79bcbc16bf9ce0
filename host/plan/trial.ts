/** One setting on trial: the firmware's consensus code, started at many points of a trace. */
import { Value, type DecideRule } from "../../firmware/consensus/consensus.js";
import type { Config } from "../project/config.js";
import { checkFit } from "../project/fit.js";
import { defaultInstanceRounds } from "../project/schedule.js";
import { InputError } from "../errors.js";
import { startInstance } from "../harness/replay/instance.js";
import { createLockstep, type Lockstep } from "../harness/replay/lockstep.js";
import { FACTORIES } from "../harness/replay/settings.js";
import { type Algorithm } from "../project/limits.js";
import { sliceRounds, unknownGraphs, type Graphs } from "../model/graphs.js";
import { percentiles, type Percentiles } from "../model/percentile.js";
import { randomBelow, seededRandom } from "../model/random.js";

/** What a plan chooses, under the names that rootlock.json has for it. */
export interface Setting {
  algorithm: Algorithm;
  diameter: number;
  repeats: number;
  decide: DecideRule;
}

/** Rounds here are the setting's own, each made of `repeats` rounds of the trace. */
export interface Candidate extends Setting {
  /** How many instances were run. A setting that cannot win gets few, if they are costly. */
  starts: number;
  /** Those in which every node decided within `allowedRounds`. */
  decided: number;
  decidedShare: number;
  /** Those in which two nodes decided differently. */
  disagreements: number;
  /** Until the last node decided, over the starts that did; null if none did. */
  rounds: Percentiles | null;
  /** The same on the board; also null if the setting does not fit. */
  seconds: Percentiles | null;
  roundMs: number | null;
  /** Why the board cannot run it, or null if it can. */
  misfit: string | null;
  /** The length of an instance on the board, and how much of that the trace has room for. */
  instanceRounds: number;
  allowedRounds: number;
  /** Whether agreement is certain on this trace, whatever the start and the inputs. */
  safe: boolean;
}

/** With `repeats` tries in a round, a message arrives if any of them does. Up to 32 nodes. */
export function withRepeats(graphs: Graphs, repeats: number): Graphs {
  if (repeats === 1) return graphs;
  const { nodeCount, heard } = graphs;
  const merged = unknownGraphs(nodeCount, Math.floor(graphs.rounds / repeats));
  for (let round = 0; round < merged.rounds * repeats; round++)
    for (let node = 0; node < nodeCount; node++)
      merged.heard[Math.floor(round / repeats) * nodeCount + node] |=
        heard[round * nodeCount + node];
  return merged;
}

/** A call of `receive` costs about as much as merging this many bytes. */
const CALL_BYTES = 200;

export class Trial {
  /** Roughly the bytes merged so far: a measure of effort that is the same on every machine. */
  work = 0;
  private readonly network: Lockstep;
  private readonly starts: number[];
  private readonly fixed: Pick<
    Candidate,
    "roundMs" | "misfit" | "instanceRounds" | "allowedRounds"
  >;
  private readonly times: number[] = [];
  private played = 0;
  private disagreements = 0;

  /** `graphs` have the repeats merged in already. */
  constructor(
    private readonly config: Config,
    private readonly graphs: Graphs,
    private readonly options: { starts: number; seed: number; safe: boolean },
  ) {
    const instanceRounds = config.instanceRounds ?? defaultInstanceRounds(config);
    // Every start gets the same time, so a short trace is shared between starts and that time.
    const allowedRounds = Math.min(instanceRounds, Math.ceil(graphs.rounds / 2));
    this.fixed = { ...timingOf(config), instanceRounds, allowedRounds };
    this.starts = spreadStarts(graphs.rounds - allowedRounds + 1, options.starts);
    this.network = createLockstep(FACTORIES[config.algorithm], config);
  }

  get remaining(): number {
    return this.starts.length - this.played;
  }

  /** Whether it could still end with this share of starts decided, and no disagreement. */
  canReach(share: number): boolean {
    const best = (this.times.length + this.remaining) / this.starts.length;
    return this.disagreements === 0 && best >= share;
  }

  /** Runs the next instance. All inputs differ, which is the hardest case. */
  playNext(): void {
    const { graphs, network } = this;
    const start = this.starts[this.played++];
    const instance = startInstance(network, shuffled(graphs.nodeCount, this.options.seed, start));
    const finished = instance.play(
      sliceRounds(graphs, start, start + this.fixed.allowedRounds).heard,
    );
    const { roundsPlayed, statuses } = instance.outcome();
    const values = new Set(statuses.map(({ decision }) => decision));
    values.delete(Value.None);
    if (values.size > 1) this.disagreements++;
    if (finished) this.times.push(roundsPlayed);
    this.work +=
      roundsPlayed * graphs.nodeCount ** 2 * (CALL_BYTES + network.nodes[0].outbox.length);
  }

  result(): Candidate {
    const { algorithm, diameter, repeats, decide } = this.config;
    const { times, played, disagreements, fixed } = this;
    const { roundMs } = fixed;
    return {
      ...{ algorithm, diameter, repeats, decide },
      starts: played,
      decided: times.length,
      decidedShare: times.length / played,
      disagreements,
      rounds: percentiles(times),
      seconds: roundMs === null ? null : percentiles(times.map((time) => (time * roundMs) / 1000)),
      ...fixed,
      safe: this.options.safe,
    };
  }
}

function timingOf(config: Config): Pick<Candidate, "roundMs" | "misfit"> {
  try {
    return { roundMs: checkFit(config).roundMs, misfit: null };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { roundMs: null, misfit: error.message };
  }
}

/** Evenly spaced, in the golden ratio's order, so that any first few span the whole trace too. */
function spreadStarts(possible: number, wanted: number): number[] {
  const amount = Math.min(possible, wanted);
  const turn = (index: number): number => (index * 0.6180339887498949) % 1;
  return [...Array(amount).keys()]
    .sort((a, b) => turn(a) - turn(b))
    .map((index) => Math.floor((index * possible) / amount));
}

/** Not `randomOrder`, which makes another order of the same draws: a seed's plan must not change. */
function shuffled(length: number, seed: number, stream: number): number[] {
  const random = seededRandom(seed, stream);
  const values: number[] = [];
  for (let value = 0; value < length; value++)
    values.splice(randomBelow(random, value + 1), 0, value);
  return values;
}
