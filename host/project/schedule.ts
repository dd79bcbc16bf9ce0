/** Everything that a node is built with: its frames and rounds, and when it agrees and sleeps. */
import { crc32 } from "node:zlib";
import { historyWindow } from "../../firmware/consensus/consensus.js";
import { alignUp } from "../../firmware/consensus/packing.js";
import { roundsPerVote } from "../../firmware/consensus/voting.js";
import type { NodeSettings, OwnSettings, SleepSettings } from "../../firmware/settings.js";
import { Mask } from "../../firmware/tdma/frame.js";
import type { Config } from "./config.js";
import { costsOf, sweepLoops } from "./costs.js";
import { canStopAdvertising, DEEP_WAKING_MS, hasDeepSleep } from "./currents.js";
import { framingFor, isOnDemand } from "./framing.js";
import { COMMAND_BYTES, hasState, stateLayoutOf } from "./stored-state.js";
import { reportsFor } from "./reports.js";
import { TIMER_JITTER_MS, timingFor, WANDER_PPM, WATCH_DELAY_MS } from "./timing.js";
import { channelsOf, radioOf } from "./tuning.js";

export { TIMER_JITTER_MS } from "./timing.js";

const NRF52_BOARDS = ["MDBT42Q", "PUCKJS", "MICROBIT2", "JOLTJS"];

/** So that an application which never calls `request` runs under `quorum` too. */
export const DEFAULT_EVERY_SECONDS = 60;
/** Longer than any radio takes to start. */
const START_UP_MS = 6;
const DEFAULT_EXPIRY = { seconds: 600, wakings: 4 };
const [LEAST_CENSUS_HOPS, CENSUS_WAKINGS_A_HOP, CENSUS_SLACK] = [4, 3, 12];
const NO_SLEEP: SleepSettings = {
  ...{ wakeRounds: 0, meetRounds: 0, dozeRounds: 0, signposts: 0, awakeRounds: 0 },
  ...{ presenceBits: 0, censusWakings: 0, openMs: 0, promptMs: 0, wanderMs: 0, rouseMs: 0 },
};
/** Where charge counts, garbage is collected only after about so many frames. */
const DIGESTS_A_SWEEP = 24;
const PATROL_MS = { awake: 1000, asleep: 10_000 };

/** Throws if the radio or the clock cannot do it. */
export function scheduleFor(config: Config): NodeSettings {
  const { nodeCount, bound, diameter, valueBytes, decide, survey, networkId } = config;
  const timing = timingFor(config);
  const sleep = sleepFor(config, timing.roundMs);
  const stateLayout = stateLayoutOf(config);
  const reports = reportsFor(config, timing.roundMs, sleep.wakeRounds);
  const readings = reports.readingCount ? JSON.stringify(config.readings) : "";
  const shared = {
    nodeCount,
    bound,
    diameter,
    valueBytes,
    decide,
    survey,
    onDemand: isOnDemand(config),
    instanceRounds: instanceRoundsFor(config, timing.roundMs, sleep.wakeRounds),
    ...framingFor(config),
    channelCount: channelsOf(config).length || 1,
    dataRateKbps: config.dataRateKbps,
    ...timing,
    ...sleep,
    ...(stateLayout.stateFields && { ...stateLayout, valueBytes: COMMAND_BYTES }),
    ...(reports.reportRounds && reports),
  };
  return {
    ...stateLayout,
    ...reports,
    ...shared,
    networkId,
    powerDbm: config.powerDbm,
    fingerprint:
      crc32(
        JSON.stringify([config.algorithm, config.values, shared]) +
          readings +
          (config.identity ?? ""),
      ) | 0,
    ...ownSettingsFor(config, timing.roundMs, sleep.wakeRounds),
  };
}

/** Room for a stable window to come late, and for the slowest decision after it. */
export function defaultInstanceRounds({ algorithm, decide, bound, diameter }: Config): number {
  if (algorithm === "voting") return 12 * roundsPerVote(bound);
  if (algorithm === "quorum") return 32 + 8 * diameter;
  if (decide === "unanimous") return 16 * (diameter + 1);
  return historyWindow(bound, diameter) + 4 * (diameter + 1);
}

/** In a network that sleeps, each instance begins at a meeting. */
function instanceRoundsFor(config: Config, roundMs: number, wakeRounds: number): number {
  if (hasState(config)) return 0;
  const seconds = config.everySeconds ?? (isOnDemand(config) ? DEFAULT_EVERY_SECONDS : undefined);
  const unit = wakeRounds || 1;
  if (config.instanceRounds === undefined && seconds === 0 && isOnDemand(config)) return 0;
  if (config.instanceRounds !== undefined || !seconds)
    return alignUp(config.instanceRounds ?? defaultInstanceRounds(config), unit);
  return Math.max(Math.round((seconds * 1000) / roundMs / unit) * unit, unit, 2);
}

function sleepFor(config: Config, roundMs: number): SleepSettings {
  const meetRounds = Math.max(config.diameter, 2);
  const wakeRounds = Math.round(((config.wakeSeconds ?? 0) * 1000) / roundMs);
  // A call crosses a hop a round, and now and then a frame is lost. The paper's nodes need no call.
  const dozeRounds = isOnDemand(config) ? Math.floor(1.25 * meetRounds) - 1 : 1;
  // A survey is there to listen, and a meeting that fills its period leaves no time to sleep.
  if (config.survey || wakeRounds <= Math.max(meetRounds, dozeRounds + 1)) return NO_SLEEP;
  const { airMs, jitterMs } = radioOf(config);
  const { wake, fetch, power, begin, tune, start, tell, write, mark, carry, chore } =
    costsOf(config);
  const boards = [config, ...Object.values(config.boards)].map(({ board }) => board);
  const lateMs = boards.some(hasDeepSleep) ? DEEP_WAKING_MS : 0;
  return {
    wakeRounds,
    meetRounds,
    dozeRounds,
    signposts: 0,
    ...censusFor(config),
    openMs: Math.ceil(10 * ((wake / 2 + 1) * config.loopMs + airMs + jitterMs)) / 10,
    promptMs: Math.ceil(WATCH_DELAY_MS + TIMER_JITTER_MS + fetch * config.loopMs),
    awakeRounds: defaultInstanceRounds(config),
    wanderMs: Math.ceil(2 * WANDER_PPM * 1e-2 * roundMs) / 1e4,
    rouseMs:
      Math.ceil(
        (wake + power + begin + tune + start + tell + write + mark + carry + chore) * config.loopMs,
      ) +
      START_UP_MS +
      lateMs,
  };
}

/** A frame has the bits that the index of its burst leaves. A count must cross the network, a hop a waking. */
function censusFor(config: Config): Pick<SleepSettings, "presenceBits" | "censusWakings"> {
  const bursts = framingFor(config).burstsPerMessage * config.repeats;
  const presenceBits = Math.floor(Math.log2((Mask.Index + 1) / bursts));
  const slices = Math.ceil(config.nodeCount / Math.max(presenceBits, 1));
  const hops = Math.max(config.diameter, LEAST_CENSUS_HOPS);
  return { presenceBits, censusWakings: slices * (CENSUS_WAKINGS_A_HOP * hops + CENSUS_SLACK) };
}

function ownSettingsFor(config: Config, roundMs: number, wakeRounds: number): OwnSettings {
  const { board, watchdogSeconds = 0 } = config;
  const fedSeconds = Math.min(watchdogSeconds, board.watchdogSeconds ?? 0);
  const patrolMs = wakeRounds ? PATROL_MS.asleep : PATROL_MS.awake;
  const roundsIn = (seconds: number): number => Math.ceil((seconds * 1000) / roundMs);
  const expiryRounds = config.expirySeconds
    ? roundsIn(config.expirySeconds)
    : Math.max(roundsIn(DEFAULT_EXPIRY.seconds), DEFAULT_EXPIRY.wakings * wakeRounds);
  return {
    leaseRounds: roundsIn(config.leaseSeconds),
    // A command that is asked for in mid-sleep is charged for the whole sleep.
    expiryRounds: expiryRounds + (wakeRounds || 1),
    patrolMs: Math.min(patrolMs, Math.floor((fedSeconds * 1000) / 3) || Infinity),
    sweepMs: Math.ceil(sweepLoops(board) * config.loopMs),
    hasTelnet: board.modules?.includes("TelnetServer") ?? true,
    nrf52Board: NRF52_BOARDS.find((name) => name === board.espruinoBoard) ?? "",
    sweepRounds: wakeRounds ? Math.ceil(DIGESTS_A_SWEEP / config.nodeCount) : 1,
    watchdogSeconds: fedSeconds,
    deepSleep: wakeRounds > 0 && hasDeepSleep(board),
    shutsUart: wakeRounds > 0 && board.currents?.uartMa !== undefined,
    stopsAdvertising: !config.advertising && canStopAdvertising(board),
    measuresSupply: board.sleeps !== false,
    sharedTime: true,
  };
}
