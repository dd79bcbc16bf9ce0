/** Waiting time against battery life: what a setting can have, and what best suits a user's needs. */
import { numberBetween } from "../errors.js";
import { MAX_WAKE_SECONDS } from "../project/config-fields.js";
import { scheduleFor } from "../project/schedule.js";
import { paced, type Candidate, type Outlook, type Pace } from "./candidate.js";

export interface NeedOptions {
  /** All must have decided this many seconds after an event, 95 times in 100. */
  within?: number;
  /** The batteries must last this long. */
  batteryDays?: number;
}

export interface Needs {
  withinSeconds: number | null;
  batteryDays: number | null;
}

/** Null if there are none. */
export function needsIn({ within, batteryDays }: NeedOptions): Needs | null {
  if (within === undefined && batteryDays === undefined) return null;
  const checked = (what: string, value?: number): number | null =>
    value === undefined ? null : numberBetween(what, value, 0.01, 1_000_000);
  return {
    withinSeconds: checked("--within", within),
    batteryDays: checked("--battery-days", batteryDays),
  };
}

/** Round numbers, no step much above a quarter, as a user would choose them. */
const SECONDS = [
  ...[1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 20, 25, 30, 35, 40, 45, 50, 55, 60, 75, 90, 110],
  ...[120, 150, 180, 240, 300, 360, 450, 600, 750, 900, 1200, 1500, 1800, 2400, 3000],
  MAX_WAKE_SECONDS,
];

function pacesFor({ trial: { config } }: Outlook): Pace[] {
  if (config.algorithm === "quorum") {
    // Requests do the work. A periodic instance is kept, for an application that makes none.
    const own = config.everySeconds;
    return [
      { everySeconds: own ?? null, wakeSeconds: null },
      ...SECONDS.map((wakeSeconds) => ({ everySeconds: own ?? MAX_WAKE_SECONDS, wakeSeconds })),
    ];
  }
  // Fewer wakings are not always cheaper, since clocks part further between them.
  const wakings = (every: number): number[] =>
    SECONDS.filter((wake) => every % wake === 0).slice(-4);
  return [
    { everySeconds: null, wakeSeconds: null },
    ...SECONDS.flatMap((everySeconds) =>
      [null, ...wakings(everySeconds)].map((wakeSeconds) => ({ everySeconds, wakeSeconds })),
    ),
  ];
}

/** The setting at each pace at which it works. */
export function atEachPace(outlook: Outlook): Candidate[] {
  return (
    pacesFor(outlook)
      .map((pace) => outlook.candidate(pace))
      .filter(({ eventSeconds }) => eventSeconds !== null)
      // Wakings that follow too closely leave no time to sleep.
      .filter(
        (one) => !one.wakeSeconds || scheduleFor(paced(outlook.trial.config, one)).wakeRounds > 0,
      )
  );
}

/** A longer wait has to buy this much more battery life to be worth showing or choosing. */
const LEAST_GAIN = 1.02;

/** Those that no quicker one outlasts, the quickest first. */
export function frontier(candidates: Candidate[]): Candidate[] {
  const kept: Candidate[] = [];
  const answering = candidates.filter(({ eventSeconds }) => eventSeconds);
  for (const next of answering.sort((a, b) => waitOf(a) - waitOf(b) || lifeOf(b) - lifeOf(a)))
    if (kept.length === 0 || lifeOf(next) > LEAST_GAIN * lifeOf(kept[kept.length - 1]))
      kept.push(next);
  return kept;
}

function waitOf({ eventSeconds }: Candidate): number {
  return eventSeconds?.p95 ?? Number.MAX_VALUE;
}

function lifeOf({ batteryDays }: Candidate): number {
  return batteryDays ?? 0;
}

/** The factor by which the need that is served worse is missed. Up to 1, both are met. */
function missOf(candidate: Candidate, { withinSeconds, batteryDays }: Needs): number {
  return Math.max(
    withinSeconds ? waitOf(candidate) / withinSeconds : 0,
    batteryDays ? batteryDays / lifeOf(candidate) : 0,
  );
}

export function meets(candidate: Candidate, needs: Needs): boolean {
  return missOf(candidate, needs) <= 1;
}

/** Where nothing meets the needs, whatever misses them by no more than this times the least is as near. */
const AS_NEAR = 1.05;

/** Among `all`, what meets the needs comes first, then what cannot split, then what outlives a node. */
export function preference(
  needs: Needs | null,
  all: Candidate[],
): (a: Candidate, b: Candidate) => number {
  const miss = (one: Candidate): number => (needs ? missOf(one, needs) : 0);
  const least = Math.min(...all.map(miss));
  const shortfall = (one: Candidate): number =>
    Math.max(miss(one), least > 1 ? AS_NEAR * least : 1);
  /** What is left to want: the thing that was not asked for, or else room on both needs. */
  const cost = (one: Candidate): number => {
    if (!needs?.withinSeconds || least > 1) return waitOf(one);
    return needs.batteryDays
      ? miss(one)
      : -Math.floor(Math.log1p(lifeOf(one)) / Math.log(LEAST_GAIN));
  };
  return (a, b) =>
    Number(a.eventSeconds === null) - Number(b.eventSeconds === null) ||
    shortfall(a) - shortfall(b) ||
    Number(b.partitionSafe) - Number(a.partitionSafe) ||
    Number(b.safe) - Number(a.safe) ||
    Number(a.oneDownSeconds === null) - Number(b.oneDownSeconds === null) ||
    cost(a) - cost(b) ||
    waitOf(a) - waitOf(b);
}
