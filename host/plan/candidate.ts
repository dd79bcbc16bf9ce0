/** A setting that was tried, in a user's terms: waiting, a dead node, a partition, the battery. */
import type { Config } from "../project/config.js";
import { estimateEnergy } from "../project/energy.js";
import { scheduleFor } from "../project/schedule.js";
import { OneDown } from "./one-down.js";
import { works } from "./search.js";
import { cannotSplit, type Trial, type TrialResult } from "./trial.js";
import { waitSeconds, type Rhythm, type Sample } from "./waiting.js";

/** How often instances are held, and how often an idle network meets. Null is the default. */
export interface Pace {
  everySeconds: number | null;
  wakeSeconds: number | null;
}

/** The times and the battery are null for a setting that does not work or does not fit the board. */
export interface Candidate extends TrialResult, Pace {
  /** Whether agreement is certain on any trace. */
  partitionSafe: boolean;
  /** From an event at any moment until all have decided. */
  eventSeconds: { median: number; p95: number } | null;
  /** The median of that with the worst node dead, or null for never. */
  oneDownSeconds: number | null;
  /** Null too if the board's file has no currents. */
  batteryDays: number | null;
  /** Whether the wait and the battery are from the timed simulator, and not estimates. */
  timed: boolean;
}

export interface Usage {
  target: number;
  /** Under `quorum`, each is a request. */
  eventsPerDay: number;
}

/** In units of `workOfRound`: for a setting that may be recommended, and for any other. */
export const enum Work {
  Finalist = 2e9,
  Other = 2e7,
}

/** Estimates for a setting, from the rounds that its instances took in lock step. */
export class Outlook {
  private deaths?: OneDown;

  constructor(
    readonly trial: Trial,
    private readonly usage: Usage,
    private readonly work = Work.Finalist,
  ) {}

  get oneDown(): OneDown {
    return (this.deaths ??= new OneDown(this.trial, this.work));
  }

  /** By default at the pace that the trial had. */
  candidate(pace?: Pace): Candidate {
    const config = pace ? paced(this.trial.config, pace) : this.trial.config;
    const result = this.trial.result(config);
    const plain = {
      ...result,
      everySeconds: config.everySeconds ?? null,
      wakeSeconds: config.wakeSeconds ?? null,
      partitionSafe: cannotSplit(config),
      ...{ eventSeconds: null, oneDownSeconds: null, batteryDays: null, timed: false },
    };
    if (result.misfit || !works(result, this.usage.target)) return plain;

    const alive = this.trial.sample;
    const oneDown = [...this.oneDown.samples.values()];
    const rhythm = rhythmOf(config, result);
    const [median, p95] = [0.5, 0.95].map((share) => waitSeconds(alive, rhythm, share));
    const worst = Math.max(...oneDown.map((some) => waitSeconds(some, rhythm, 0.5) ?? Infinity));
    const energy = estimateEnergy(config, {
      requestsPerDay: this.usage.eventsPerDay,
      roundsPerInstance: meanRounds(alive, rhythm.limit),
    });
    return {
      ...plain,
      eventSeconds: median === null || p95 === null ? null : { median, p95 },
      oneDownSeconds: Number.isFinite(worst) ? worst : null,
      batteryDays: energy?.batteryDays ?? null,
    };
  }
}

export function paced(config: Config, { everySeconds, wakeSeconds }: Pace): Config {
  return {
    ...config,
    instanceRounds: undefined,
    everySeconds: everySeconds ?? undefined,
    wakeSeconds: wakeSeconds ?? undefined,
  };
}

/** A request waits for the next round or waking. Under the paper's algorithms an event waits for the next instance. */
function rhythmOf(config: Config, { instanceRounds: limit }: TrialResult): Rhythm {
  const { roundMs, wakeRounds, instanceRounds } = scheduleFor(config);
  if (config.algorithm !== "quorum")
    return { roundMs, gap: instanceRounds, limit, retry: instanceRounds };
  const gap = wakeRounds || 1;
  return { roundMs, gap, limit, retry: Math.max(gap, limit) };
}

function meanRounds({ starts, rounds }: Sample, limit: number): number {
  const spared = rounds.reduce((sum, some) => sum + Math.max(0, limit - some), 0);
  return limit - spared / starts;
}
