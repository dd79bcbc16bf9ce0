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
import { shuffled, spreadStarts, workOfRound } from "./starts.js";
import type { Sample } from "./waiting.js";

/** What a plan chooses, under the names that rootlock.json has for it. */
export interface Setting {
  algorithm: Algorithm;
  diameter: number;
  repeats: number;
  decide: DecideRule;
}

/** Rounds here are the setting's own, each made of `repeats` rounds of the trace. */
export interface TrialResult extends Setting {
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
  /** The rounds that an instance is given on the board, and how much of that the trace has room for. */
  instanceRounds: number;
  allowedRounds: number;
  /** Whether agreement is certain on this trace, whatever the start and the inputs. */
  safe: boolean;
}

/** The decision rule under `locking`, and otherwise the algorithm. */
export function ruleOf({ algorithm, decide }: Pick<Setting, "algorithm" | "decide">): string {
  return algorithm === "locking" ? decide : algorithm;
}

/** Whether agreement is certain on any trace. */
export function cannotSplit({ algorithm, decide }: Setting): boolean {
  return algorithm === "quorum" || decide === "unanimous";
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

type Timing = Pick<TrialResult, "roundMs" | "misfit" | "instanceRounds">;

export class Trial {
  /** So far, in units of `workOfRound`. */
  work = 0;
  private readonly network: Lockstep;
  private readonly starts: number[];
  private readonly timing: Timing;
  private readonly allowedRounds: number;
  private readonly times: number[] = [];
  private played = 0;
  private disagreements = 0;

  /** `graphs` have the repeats merged in already. */
  constructor(
    readonly config: Config,
    readonly graphs: Graphs,
    readonly options: { starts: number; seed: number; safe: boolean },
  ) {
    this.timing = timingOf(config);
    // Every start gets the same time, so a short trace is shared between starts and that time.
    this.allowedRounds = Math.min(this.timing.instanceRounds, Math.ceil(graphs.rounds / 2));
    this.starts = spreadStarts(graphs.rounds - this.allowedRounds + 1, options.starts);
    this.network = createLockstep(FACTORIES[config.algorithm], config);
  }

  get remaining(): number {
    return this.starts.length - this.played;
  }

  get sample(): Sample {
    return { starts: this.played, rounds: this.times };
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
    const finished = instance.play(sliceRounds(graphs, start, start + this.allowedRounds).heard);
    const { roundsPlayed, statuses } = instance.outcome();
    const values = new Set(statuses.map(({ decision }) => decision));
    values.delete(Value.None);
    if (values.size > 1) this.disagreements++;
    if (finished) this.times.push(roundsPlayed);
    this.work += roundsPlayed * workOfRound(network);
  }

  /** `config` may set another pace than the trial had. A shorter instance loses the slow starts. */
  result(config = this.config): TrialResult {
    const { algorithm, diameter, repeats, decide } = config;
    const { played, disagreements } = this;
    const timing = config === this.config ? this.timing : timingOf(config);
    const { roundMs } = timing;
    const allowedRounds = Math.min(this.allowedRounds, timing.instanceRounds);
    const times = this.times.filter((time) => time <= allowedRounds);
    return {
      ...{ algorithm, diameter, repeats, decide },
      starts: played,
      decided: times.length,
      decidedShare: times.length / played,
      disagreements,
      rounds: percentiles(times),
      seconds: roundMs === null ? null : percentiles(times.map((time) => (time * roundMs) / 1000)),
      ...timing,
      allowedRounds,
      safe: this.options.safe,
    };
  }
}

function timingOf(config: Config): Timing {
  const needed = defaultInstanceRounds(config);
  // An instance of `quorum` has no deadline, but keeps a sleeping node awake for no longer.
  const onDemand = config.algorithm === "quorum";
  try {
    const { roundMs, wakeRounds, instanceRounds: period } = checkFit(config);
    const instanceRounds = onDemand ? needed : wakeRounds ? Math.min(period, needed) : period;
    return { roundMs, misfit: null, instanceRounds };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const instanceRounds = onDemand ? needed : (config.instanceRounds ?? needed);
    return { roundMs: null, misfit: error.message, instanceRounds };
  }
}
