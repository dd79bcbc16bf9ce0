/** How long one setting keeps a user waiting, and how long its batteries last, in the timed simulator. */
import { addEdge, hears, silentGraphs, type Graphs } from "../../model/graphs.js";
import { percentiles } from "../../model/percentile.js";
import { goldenShare, seededRandom } from "../../model/random.js";
import { unheardNodes } from "../../model/reach.js";
import type { Config } from "../../project/config.js";
import { defaultInstanceRounds } from "../../project/schedule.js";
import { Run, type RunParts } from "./run.js";
import { Instances, Requests } from "./stand-ins.js";

/** What every timed run of a plan has in common. */
export interface Course {
  graphs: Graphs;
  /** The project's seats, if some are empty: they take their time in each round. */
  seats?: string[];
  eventsPerDay: number;
  seed: number;
}

export interface Effort extends Pick<RunParts, "work" | "onProgress"> {
  /** As many as this, if the work lasts. */
  events: number;
}

export interface Timing {
  /** Null if more than one event in twenty is never answered. */
  eventSeconds: { median: number; p95: number } | null;
  batteryDays: number | null;
}

const DAY_MS = 86_400_000;
/** The battery is measured for this many beats to each event, so as to take in rare searches. */
const BEATS_PER_EVENT = 8;
const MOST_BATTERY_BEATS = 2048;
/** Of the work. The rest goes to more events, one straight after another. */
const BATTERY_SHARE = 0.4;
/** A run goes past its work for these. */
const FEWEST = { requests: 20, instances: 4 };
/** One instance shows the waits of events at all moments before it, so fewer are needed. */
const EVENTS_PER_INSTANCE = 8;
/** More than these share their instances, and cost nothing more. */
const MOST_REQUESTS_PER_BEAT = 4;
/** A request that has waited for this many tries is never answered. */
const MOST_TRIES = 12;

/** Null if it would take too much work, as a long instance of many nodes does. */
export function timeSetting(
  setting: Config,
  course: Course,
  effort: Effort,
  deadNode?: number,
): Timing | null {
  const { seats = setting.nodes } = course;
  const seatOf = setting.nodes.map((name) => seats.indexOf(name));
  const bound = Math.max(setting.bound, seats.length);
  const parts = {
    ...effort,
    config: { ...setting, nodes: seats, nodeCount: seats.length, bound },
    links: course.seats ? seated(course.graphs, seatOf, seats.length) : course.graphs,
    random: seededRandom(course.seed, 0x706c616e),
    dead: deadNode === undefined ? undefined : seatOf[deadNode],
  };
  const living = seatOf.filter((seat) => seat !== parts.dead);
  const measured =
    setting.algorithm === "quorum"
      ? timeRequests(parts, living, course.eventsPerDay)
      : timeInstances(parts, living);
  if (!measured || measured.run.isOverdrawn) return null;
  const { waitsMs, batteryDays } = measured;
  const { median = Infinity, p95 = Infinity } = percentiles(waitsMs) ?? {};
  const eventSeconds = { median: Math.round(median) / 1000, p95: Math.round(p95) / 1000 };
  return { eventSeconds: p95 < Infinity ? eventSeconds : null, batteryDays };
}

function seated(graphs: Graphs, seatOf: number[], seatCount: number): Graphs {
  const links = silentGraphs(seatCount, graphs.rounds);
  for (let round = 0; round < graphs.rounds; round++)
    for (const [src, from] of seatOf.entries())
      for (const [dst, to] of seatOf.entries())
        if (hears(graphs, round, src, dst)) addEdge(links, round, from, to);
  return links;
}

type Parts = Omit<RunParts, "application"> & Effort;

interface Measured {
  run: Run;
  waitsMs: number[];
  batteryDays: number | null;
}

function timeInstances(parts: Parts, living: number[]): Measured | null {
  const instances = new Instances(living.length, parts.random);
  const run = new Run({ ...parts, application: instances.application });
  instances.forget();
  const periodMs = run.settings.instanceRounds * run.settings.roundMs;
  if (run.cannotAfford(FEWEST.instances * periodMs)) return null;
  const wanted = parts.events / EVENTS_PER_INSTANCE;
  for (let held = 0; held < FEWEST.instances || (held < wanted && run.spent < 1); held++)
    run.runTo(run.nowMs + periodMs);
  return { run, waitsMs: instances.waitsMs(periodMs), batteryDays: run.batteryDays() };
}

function timeRequests(parts: Parts, living: number[], eventsPerDay: number): Measured {
  const requests = new Requests();
  const run = new Run({ ...parts, application: requests.application });
  const { beatMs, settings } = run;
  // No setting helps the request of a node that nobody hears.
  const unheard = unheardNodes(parts.links);
  const askers = living.filter((node) => !unheard.includes(node));
  let planned = 0;

  /** In the beat after `afterMs`. Nodes take turns, and the moments are spread evenly over the beat. */
  function planRequest(afterMs: number): number {
    const node = askers[planned % askers.length];
    const atMs = (Math.ceil(afterMs / beatMs) + goldenShare(planned++)) * beatMs;
    run.at(atMs, () => requests.ask(node, atMs));
    return atMs;
  }

  function awaitAnswers(): void {
    const tryMs = Math.max(beatMs, defaultInstanceRounds(parts.config) * settings.roundMs);
    const endMs = run.nowMs + MOST_TRIES * tryMs;
    while (requests.isWaiting && run.nowMs < endMs && !run.isOverdrawn)
      run.runTo(run.nowMs + beatMs);
    requests.giveUp();
  }

  const gapMs = Math.max(DAY_MS / eventsPerDay, beatMs / MOST_REQUESTS_PER_BEAT);
  const beats = Math.min(BEATS_PER_EVENT * parts.events, MOST_BATTERY_BEATS);
  const batteryMs = parts.dead === undefined ? beats * beatMs : 0;
  const endMs = run.nowMs + batteryMs;
  // Whole gaps are measured, each with its request. One that is longer than the run costs next to nothing.
  do {
    if (gapMs <= batteryMs) planRequest(run.nowMs);
    run.runTo(run.nowMs + Math.min(gapMs, batteryMs));
  } while (run.nowMs < endMs && run.spent < BATTERY_SHARE);
  const batteryDays = batteryMs > 0 ? run.batteryDays() : null;

  run.runTo(run.nowMs + 2 * beatMs);
  awaitAnswers();
  while (planned < parts.events && (planned < FEWEST.requests || run.spent < 1)) {
    run.runTo(planRequest(run.nowMs + beatMs));
    awaitAnswers();
  }
  return { run, waitsMs: requests.waitsMs(), batteryDays };
}
