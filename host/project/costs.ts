/**
 * What the firmware's steps cost on the interpreter, in loops: upper bounds fitted to the counts
 * of `npm run bench -- growth`, which fails if one of them is exceeded. `npm run emulate` holds their
 * sum, and the estimate of variables, against Espruino's nRF52 firmware.
 */
import type { Board } from "./boards.js";
import type { Config } from "./config.js";
import { framingFor, messageBytesOf } from "./framing.js";
import { hasReports } from "./reports.js";
import { hasState } from "./stored-state.js";
import { channelsOf, radioOf } from "./tuning.js";

export interface Costs {
  /** From a timer's expiry to the work that it was set for, and setting the next. */
  wake: number;
  /** Looking whether the timer still runs. */
  patrol: number;
  /** Fetching one burst that has arrived, and then checking it. */
  fetch: number;
  read: number;
  /** Besides, for a burst that is out of step, and for moving the clock to its sender's. */
  stray: number;
  jump: number;
  /** Besides, for one that is in step but has a lower rank, as all from a deaf reference may have. */
  lowerRank: number;
  /** Filling in one burst, and handing it to the radio. */
  write: number;
  /** Merging one message. */
  merge: number;
  /** The worst `endRound` of the consensus code: for the paper's, mostly the search for a root. */
  compute: number;
  /** Beginning an instance, and telling its outcome. Each has an allowance for the application. */
  start: number;
  tell: number;
  /** The rest of the pause: the radio, the clock and the logs. */
  pause: number;
  /** Choosing the next channel and moving the radio to it, in a network that hops. */
  tune: number;
  /** There too: sending a copy of a burst on another channel, and coming back after the last. */
  copy: number;
  tuneBack: number;
  /** The lines of a round for a host that is attached. */
  report: number;
  /** With reports: choosing one for a round's message, and the part of `merge` that only a new one costs. */
  carry: number;
  take: number;
  /** Making one; showing one to the log and the application; and the dearer, since a pause does one. */
  make: number;
  show: number;
  chore: number;
  /** Turning the radio on as a round begins, and working out when to send. */
  open: number;
  /** Besides, in a network that sleeps: working out when to turn it off. */
  attend: number;
  /** There too: turning the radio off, and working out when it is next needed. */
  window: number;
  /** There too: beginning a round, going into a doze or out of it, and turning the radio's power off or on. */
  begin: number;
  doze: number;
  power: number;
  /** In a doze: turning the radio on, and off again; each slot of that window; and moving on by a round. */
  dozeOpen: number;
  dozeClose: number;
  dozeSlot: number;
  dozeRound: number;
  /**
   * Writing a mark, which comes about once a day, and a block of the log, which comes once in 32
   * rounds. The schedule allows for neither: on top of the dearest pause they may cost a slot.
   * Under `state` a write to its journal costs as much as a mark, and the schedule allows for one.
   */
  mark: number;
  block: number;
}

/**
 * A collection of garbage, which a node with a key makes in a pause that has room. On the emulated
 * boards it takes a loop for each 80 variables that there are, and again for each 80 in use.
 */
export function sweepLoops({ variables }: Board): number {
  return Math.ceil((variables + MOST_VARIABLES_IN_USE) / 80);
}
const MOST_VARIABLES_IN_USE = 2500;

export function costsOf(config: Config): Costs {
  const { diameter, repeats, wakeSeconds } = config;
  const { burstBytes, burstsPerMessage, keyed } = framingFor(config);
  const { loops, frameBytes } = radioOf(config);
  const frames = burstBytes / frameBytes;
  const seal = (keyed ? 13 : 1) + frames + (burstsPerMessage > 1 ? 10 : 0);
  /** Where a node sends several bursts, the time of each has to be worked out. */
  const aim = burstsPerMessage * repeats > 1 ? 9 : 0;
  const hops = channelsOf(config).length > 1;
  const relays = config.algorithm === "locking" && !config.survey;
  const consensus = consensusCosts(config, Math.ceil(messageBytesOf(config) / 4));
  const reports = reportCosts(config);
  return {
    wake: 18,
    patrol: 9,
    fetch: loops.arrive + frames * loops.receive + (wakeSeconds ? loops.nap : 0),
    read: 17 + seal + (aim ? 2 : 0),
    stray: 65,
    jump: 50,
    lowerRank: 14,
    write: 5 + seal + aim + (frames > 1 ? 4 : 0) + frames * loops.prepare,
    ...consensus,
    ...reports,
    merge: consensus.merge + reports.merge,
    // A sleeper also works out whether the instance is a reason to stay awake.
    compute: consensus.compute + (wakeSeconds && !config.survey ? 20 : 0),
    pause: loops.upkeep + 76 + 2 * aim + (wakeSeconds ? 5 : 0),
    tune: hops ? 22 : 0,
    copy: hops ? 25 + (frames > 1 ? 6 * frames : 0) : 0,
    tuneBack: hops ? 15 : 0,
    report: 16 + (relays ? 26 + 8 * diameter : 0),
    open: loops.listen + aim + (hops ? 2 : 0),
    attend: wakeSeconds ? 7 : 0,
    window: wakeSeconds ? 26 : 0,
    begin: wakeSeconds ? 70 : 0,
    doze: 55,
    power: 15,
    dozeOpen: 3,
    dozeClose: 8,
    dozeSlot: 5,
    dozeRound: 30,
    mark: 120,
    block: 45,
  };
}

function reportCosts(
  config: Config,
): Pick<Costs, "merge" | "take" | "carry" | "chore" | "make" | "show"> {
  const { nodeCount } = config;
  if (!hasReports(config)) return { merge: 0, take: 0, carry: 0, chore: 0, make: 0, show: 0 };
  const [make, show] = [30 + 4.5 * nodeCount, 55 + 1.2 * nodeCount];
  return {
    merge: 22,
    take: 14,
    carry: 28 + 0.1 * nodeCount,
    chore: Math.max(make, show),
    make,
    show,
  };
}

function consensusCosts(
  config: Config,
  words: number,
): Pick<Costs, "merge" | "compute" | "start" | "tell"> {
  const { nodeCount, diameter } = config;
  if (config.survey) return { merge: 10, compute: 20, start: 15, tell: 0 };
  if (hasState(config)) return { merge: 27, compute: 70, start: 30, tell: 145 };
  if (config.algorithm === "quorum") return { merge: 19, compute: 42, start: 48, tell: 98 };
  if (config.algorithm === "voting")
    return {
      merge: 12 + 2.2 * words,
      compute: 80 + 28 * nodeCount + 2 * words,
      start: 75,
      tell: 55,
    };
  return {
    merge: Math.max(35, 21 + 2.22 * words),
    compute: 100 + 40 * nodeCount + 8 * diameter + 3.6 * words,
    start: 85,
    tell: 55,
  };
}

/**
 * The interpreter's variables that a running node takes, with its code left in Storage. A board's
 * hold fewer bytes than those of the Linux build that they are counted on, and it takes up to 16% more.
 */
export function variablesOf(config: Config): number {
  const { messageBytes, keyed } = framingFor(config);
  const features = (keyed ? 50 : 0) + (config.wakeSeconds ? 330 : 0) + (hasState(config) ? 100 : 0);
  const algorithm =
    config.algorithm === "locking" && !config.survey ? 40 + 10 * config.diameter : 0;
  const reports = hasReports(config) ? 200 + 4 * config.nodeCount : 0;
  const hopping = channelsOf(config).length > 1 ? 40 : 0;
  const counted =
    1100 + hopping + algorithm + 2 * config.nodeCount + 0.46 * messageBytes + features + reports;
  return Math.ceil(BOARD_VARIABLES * counted);
}

/** A board's variables for each of the Linux build's, with a margin. */
export const BOARD_VARIABLES = 1.16;
