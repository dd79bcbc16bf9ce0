/**
 * What the firmware's steps cost on the interpreter, in loops: upper bounds fitted to the counts
 * of `npm run bench -- growth`, which fails if one of them is exceeded.
 */
import type { Config } from "./config.js";
import { framingFor, isOnDemand } from "./framing.js";
import { RADIOS } from "./radios.js";

export interface Costs {
  /** From a timer's expiry to the work that it was set for, and setting the next. */
  wake: number;
  /** Looking whether the timer still runs. */
  patrol: number;
  /** Fetching one burst that has arrived, and then checking it. */
  fetch: number;
  read: number;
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
  /** Writing a mark. It comes about once a day, and so the schedule does not allow for it. */
  mark: number;
}

export function costsOf(config: Config): Costs {
  const { nodeCount, diameter, survey } = config;
  const { messageBytes, burstBytes, burstsPerMessage, keyed } = framingFor(config);
  const { loops, frameBytes } = RADIOS[config.radio];
  const words = Math.ceil(messageBytes / 4);
  const frames = burstBytes / frameBytes;
  const seal = (keyed ? 16 : 0) + burstBytes / 16 + (burstsPerMessage > 1 ? 12 : 0);
  const consensus = isOnDemand(config)
    ? { merge: 22, compute: 60, start: 45, tell: 100 }
    : {
        merge: 20 + 2 * words,
        compute: 90 + 8 * nodeCount + 7.6 * nodeCount ** 2 + 10 * diameter + 2 * words,
        start: 70,
        tell: 40,
      };
  return {
    wake: 14,
    patrol: 8,
    fetch: loops.arrive + frames * loops.receive,
    read: 20 + seal,
    write: 12 + seal + frames * loops.prepare,
    ...(survey ? { merge: 5, compute: 0, start: 0, tell: 0 } : consensus),
    pause: loops.upkeep + 130 + (config.wakeSeconds ? 50 : 0),
    mark: 120,
  };
}

/**
 * The interpreter's variables that a running node takes, with its code left in Storage. A board's
 * hold fewer bytes than those of the Linux build that they are counted on, and it takes 6% more.
 */
export function variablesOf(config: Config): number {
  const { messageBytes, keyed } = framingFor(config);
  const features = (keyed ? 60 : 0) + (config.wakeSeconds ? 120 : 0);
  const counted = 1150 + 2 * config.nodeCount + 10 * config.diameter + messageBytes / 2 + features;
  return Math.ceil(BOARD_VARIABLES * counted);
}

/** A board's variables for each of the Linux build's, with a margin. */
export const BOARD_VARIABLES = 1.08;
