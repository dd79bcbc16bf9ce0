/** Works out slots and rounds from the radio, the clock and the cost of the code. */
import type { TimingSettings } from "../../firmware/settings.js";
import { InputError } from "../errors.js";
import type { Config } from "./config.js";
import { costsOf } from "./costs.js";
import { framingFor } from "./framing.js";
import { hasState } from "./stored-state.js";
import { channelsOf, radioOf } from "./tuning.js";

/** How late a timer may fire on an idle board, and how long after its edge a watch's handler begins. */
export const TIMER_JITTER_MS = 1;
export const WATCH_DELAY_MS = 1;
/** How far a clock's rate may move from what was last measured, with the temperature. */
export const WANDER_PPM = 50;
/** A guard covers two clocks that part, rates uncorrected, for this many rounds and one per hop. */
const COASTING_ROUNDS = 4;
/** Beyond this share of a round in guards against drift, a longer round gains nothing. */
const MOST_DRIFT_SHARE = 0.6;

/** Round numbers have 31 bits, which at this pace last for over ten years. */
const LEAST_ROUND_MS = 160;

/** A `roundMs` that is too short gives way to the shortest that works. */
export function timingFor(config: Config): TimingSettings {
  const { repeats, clockPpm, diameter } = config;
  const radio = radioOf(config);
  const { sendMs, launchMs, latencyMs, frameMs, busyMs, workMs, pauseMs } = stepsOf(config);
  const { copyMs, copyingMs } = copiesOf(config);
  // A node that is still sending copies only misses a neighbour that is very early, so half a guard will do.
  const awayMs = (framingFor(config).burstsPerMessage - 1) * frameMs + copyingMs;
  const costs = costsOf(config);
  const wakingMs = (costs.wake / 2) * config.loopMs;
  // The first sender turns its radio on within the round's first guard.
  const openingMs = TIMER_JITTER_MS + (costs.wake + costs.open) * config.loopMs;
  const slots = repeats * config.nodeCount;
  // Each hop from the reference adds an error of its own.
  const fixedGuardMs = 4 * TIMER_JITTER_MS + 2 * Math.sqrt(diameter) * radio.jitterMs;
  const driftPerMs = 2 * clockPpm * 1e-6;
  const guardPerMs = (COASTING_ROUNDS + diameter) * driftPerMs;
  const driftShare = (slots + 2) * guardPerMs;
  if (driftShare > MOST_DRIFT_SHARE)
    throw clockTooPoor(config, Math.floor((clockPpm * MOST_DRIFT_SHARE) / driftShare));
  const sleptMs = 2 * WANDER_PPM * 1e-3 * (config.wakeSeconds ?? 0);

  // Guards grow with the round, and the round grows with its guards.
  for (let roundMs = Math.max(config.roundMs ?? 0, LEAST_ROUND_MS); ;) {
    const guardMs = tidy(Math.max(fixedGuardMs + guardPerMs * roundMs, openingMs));
    const slotMs = tidy(Math.max(workMs, busyMs + guardMs, awayMs + guardMs / 2) + sleptMs);
    const activeMs = tidy(guardMs + slots * slotMs);
    const neededMs = Math.ceil(activeMs + pauseMs + guardMs / 2);
    if (neededMs > roundMs) roundMs = neededMs;
    else
      return {
        repeats,
        guardMs,
        frameMs: tidy(frameMs),
        sendMs: tidy(sendMs),
        copyMs,
        slotMs,
        busyMs: tidy(busyMs),
        activeMs,
        roundMs,
        latencyMs: tidy(latencyMs),
        launchMs: tidy(launchMs),
        lateMs: tidy(TIMER_JITTER_MS + wakingMs + guardMs / 2),
        driftMs: Math.ceil(1000 * driftPerMs * roundMs) / 1000,
      };
  }
}

/** In a network that hops: from a burst to its first copy, and until its sender listens again. */
export function copiesOf(config: Config): Record<"copyMs" | "copyingMs", number> {
  const copies = channelsOf(config).length - 1;
  if (copies < 1) return { copyMs: 0, copyingMs: 0 };
  const { airMs, loops, frameBytes } = radioOf(config);
  const frames = framingFor(config).burstBytes / frameBytes;
  const { copy, tuneBack } = costsOf(config);
  const copyMs = tidy(frames * airMs + copy * config.loopMs);
  const returnMs = frames * airMs + (tuneBack + loops.resume) * config.loopMs;
  return { copyMs, copyingMs: copies * copyMs + returnMs };
}

/** How long the steps of a round take, guards apart. */
function stepsOf(
  config: Config,
): Record<
  "sendMs" | "launchMs" | "latencyMs" | "frameMs" | "busyMs" | "workMs" | "pauseMs",
  number
> {
  const radio = radioOf(config);
  const costs = costsOf(config);
  const { loops } = radio;
  const { burstsPerMessage, framesPerMessage } = framingFor(config);
  const loopMs = config.loopMs / (1 - radio.crowdShare);
  const launchMs = TIMER_JITTER_MS / 2 + (costs.wake / 2 + loops.launch) * config.loopMs;
  const latencyMs = launchMs + radio.airMs;
  const frames = framesPerMessage / burstsPerMessage;
  const sendMs =
    radio.awaitsOneFrame && frames === 1 ? 0 : frames * radio.airMs + radio.jitterMs + 0.2;
  // From when a burst is on its way until its sender has the next one ready, or listens again.
  const hasNext = burstsPerMessage * config.repeats > 1;
  const timerMs =
    sendMs &&
    Math.max(sendMs, (costs.wake / 2) * loopMs) + TIMER_JITTER_MS + (costs.wake / 2) * loopMs;
  const turnMs = timerMs + (loops.send - loops.launch + (hasNext ? costs.write : 0)) * loopMs;
  const fetchMs = WATCH_DELAY_MS + costs.fetch * loopMs;
  const readMs = fetchMs + costs.read * loopMs;
  // Sender and receivers must each be done with one burst before the next.
  const frameMs = Math.max(
    launchMs + turnMs + (costs.wake / 2) * loopMs + TIMER_JITTER_MS,
    readMs + TIMER_JITTER_MS,
  );
  const earlierMs = (burstsPerMessage - 1) * frameMs;
  const pauseLoops =
    costs.wake +
    costs.pause +
    costs.begin +
    costs.tune +
    costs.report +
    costs.carry +
    costs.chore +
    costs.compute +
    costs.start +
    costs.tell +
    (hasState(config) ? costs.mark : 0);
  return {
    sendMs,
    launchMs,
    latencyMs,
    frameMs,
    // The next burst needs room in each radio's queue, and the sender's ear.
    busyMs: earlierMs + Math.max(fetchMs, turnMs + loops.resume * loopMs - 2 * radio.jitterMs),
    // The next sender must have merged the message. That work goes on while the guard passes. With
    // no slack it would send late by its predecessor's error, and so hide that error from it.
    workMs:
      earlierMs + latencyMs + radio.jitterMs + readMs + costs.merge * loopMs + TIMER_JITTER_MS,
    pauseMs: (pauseLoops + costs.write + radio.backlogLoops) * config.loopMs,
  };
}

function clockTooPoor({ board, clockPpm, repeats }: Config, mostPpm: number): InputError {
  const clock =
    clockPpm === board.clockPpm ? `the ${board.name}'s clock (${board.clock})` : "the clock";
  const remedy =
    repeats > 1 && mostPpm * repeats >= clockPpm
      ? "lower repeats"
      : "fit a crystal and set clockPpm to its tolerance, or choose another board";
  return new InputError(
    `${clock} may be off by ${clockPpm} ppm, and these slots hold up to ${mostPpm} ppm; ${remedy}`,
  );
}

/** To a hundredth, which is short in the bundle. */
function tidy(ms: number): number {
  return Math.round(ms * 100) / 100;
}
