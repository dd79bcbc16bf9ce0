/** Works out frames, slots and rounds from the radio, the clock and the cost of the code. */
import { crc32 } from "node:zlib";
import { historyWindow } from "../../firmware/consensus/consensus.js";
import { alignUp } from "../../firmware/consensus/packing.js";
import { roundsPerVote } from "../../firmware/consensus/voting.js";
import type { FrameSettings, NodeSettings, TimingSettings } from "../../firmware/settings.js";
import { Frame, Mask } from "../../firmware/tdma/frame.js";
import { InputError } from "../errors.js";
import type { Config } from "./config.js";
import { costsOf, messageBytesOf } from "./costs.js";
import { RADIOS } from "./radios.js";

/** How late a timer may fire on an idle board. */
export const TIMER_JITTER_MS = 1;
/** A guard covers two clocks that part, rates uncorrected, for this many rounds and one per hop. */
const COASTING_ROUNDS = 4;
/** Beyond this share of a round in guards against drift, a longer round gains nothing. */
const MOST_DRIFT_SHARE = 0.6;

type Framing = Omit<FrameSettings, "networkId" | "fingerprint">;

/** Everything that a node is built with. Throws if the radio or the clock cannot do it. */
export function scheduleFor(config: Config): NodeSettings {
  const { nodeCount, bound, diameter, valueBytes, decide, survey, networkId } = config;
  const framing = framingFor(config);
  const timing = timingFor(config, framing.framesPerMessage);
  const instanceRounds = config.instanceRounds ?? defaultInstanceRounds(config);
  const shared = {
    nodeCount,
    bound,
    diameter,
    valueBytes,
    decide,
    survey,
    instanceRounds,
    ...framing,
    ...timing,
  };
  return {
    ...shared,
    networkId,
    fingerprint: crc32(JSON.stringify([config.algorithm, shared])) | 0,
    leaseRounds: alignUp((config.leaseSeconds * 1000) / timing.roundMs, instanceRounds),
  };
}

/** Room for a stable window to come late, and for the slowest decision after it. */
export function defaultInstanceRounds({ algorithm, decide, bound, diameter }: Config): number {
  if (algorithm === "voting") return 12 * roundsPerVote(bound);
  if (decide === "unanimous") return 16 * (diameter + 1);
  return historyWindow(bound, diameter) + 4 * (diameter + 1);
}

function framingFor(config: Config): Framing {
  const radio = RADIOS[config.radio];
  const messageBytes = messageBytesOf(config);
  const room = (checksumBytes: number): number =>
    radio.frameBytes - Frame.FragmentAt - checksumBytes;
  const framesPerMessage = Math.ceil(messageBytes / room(2));
  const checksumBytes = [4, 3].find((bytes) => framesPerMessage * room(bytes) >= messageBytes) ?? 2;
  const frames = framesPerMessage * config.repeats;
  if (frames > Mask.Index + 1)
    throw new InputError(
      `a ${messageBytes}-byte message takes ${frames} ${radio.name} frames a round, and a node can send ${Mask.Index + 1}; lower diameter, valueBytes, repeats or the number of nodes`,
    );
  return { messageBytes, framesPerMessage, fragmentBytes: room(checksumBytes), checksumBytes };
}

function timingFor(config: Config, framesPerMessage: number): TimingSettings {
  const { repeats, loopMs, clockPpm, diameter } = config;
  const radio = RADIOS[config.radio];
  const costs = costsOf(config);
  const { loops } = radio;
  const sendMs = (costs.wake + loops.send + costs.writeFrame + loops.prepare) * loopMs;
  const receiveMs = (loops.receive + costs.readFrame) * loopMs;
  const latencyMs = TIMER_JITTER_MS / 2 + (costs.wake / 2 + loops.launch) * loopMs + radio.airMs;
  // Sender and receivers must each be done with one frame before the next.
  const frameMs = tidy(
    Math.max(sendMs, receiveMs, latencyMs) + TIMER_JITTER_MS + 2 * radio.jitterMs,
  );
  const lastFrameMs = Math.max(sendMs, latencyMs + receiveMs + costs.merge * loopMs);
  const busyMs = (framesPerMessage - 1) * frameMs + lastFrameMs;
  const pauseLoops = 2 * costs.wake + loops.upkeep + costs.compute + costs.start + costs.pause;
  const pauseMs = (pauseLoops + costs.writeFrame + loops.prepare) * loopMs;

  // Guards grow with the round, and the round grows with its guards.
  const slots = repeats * config.nodeCount;
  const guards = slots + 2;
  // Each hop from the reference adds an error of its own.
  const fixedGuardMs = 4 * TIMER_JITTER_MS + 2 * Math.sqrt(diameter) * radio.jitterMs;
  const coastingRounds = COASTING_ROUNDS + diameter;
  const driftPerMs = 2 * clockPpm * 1e-6;
  const driftShare = guards * coastingRounds * driftPerMs;
  if (driftShare > MOST_DRIFT_SHARE)
    throw clockTooPoor(config, Math.floor((clockPpm * MOST_DRIFT_SHARE) / driftShare));
  const shortestMs = Math.ceil(
    (slots * busyMs + pauseMs + guards * fixedGuardMs) / (1 - driftShare),
  );
  const roundMs = config.roundMs ?? shortestMs;
  if (roundMs < shortestMs)
    throw new InputError(
      `roundMs ${roundMs} is too short for ${slots} slots and the time to compute; raise it to ${shortestMs}, or leave it out`,
    );

  const guardMs = tidy(fixedGuardMs + coastingRounds * driftPerMs * roundMs);
  const slotMs = tidy(busyMs + guardMs);
  return {
    repeats,
    guardMs,
    frameMs,
    slotMs,
    activeMs: tidy(guardMs + slots * slotMs),
    roundMs,
    latencyMs: tidy(latencyMs),
    lateMs: tidy(TIMER_JITTER_MS + (costs.wake / 2) * loopMs + guardMs / 4),
    driftMs: tidy(driftPerMs * roundMs),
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
