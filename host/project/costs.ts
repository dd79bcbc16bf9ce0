/**
 * What the firmware's steps cost on the interpreter, in loops: upper bounds fitted to the counts
 * of `npm run bench -- growth`, which fails if one of them is exceeded.
 */
import { messageLayout } from "../../firmware/consensus/message.js";
import { votingMessageBytes } from "../../firmware/consensus/voting.js";
import type { Config } from "./config.js";

export interface Costs {
  /** From a timer's expiry to the work that it was set for, and setting the next. */
  wake: number;
  /** Checking one frame that has arrived, and keeping time by it. */
  readFrame: number;
  /** Filling in one frame to send. */
  writeFrame: number;
  /** Merging one message. */
  merge: number;
  /** The worst `endRound` of the consensus code, which is mostly the search for a root. */
  compute: number;
  /** Beginning an instance, with the write to flash. */
  start: number;
  /** The rest of the pause: the clock, the logs and an allowance for the application. */
  pause: number;
}

export function messageBytesOf(config: Config): number {
  if (config.survey) return 1;
  return config.algorithm === "voting"
    ? votingMessageBytes(config)
    : messageLayout(config).messageBytes;
}

export function costsOf(config: Config): Costs {
  const { nodeCount, diameter, survey } = config;
  const words = Math.ceil(messageBytesOf(config) / 4);
  return {
    wake: 12,
    readFrame: 40,
    writeFrame: 24 + words / 6,
    merge: survey ? 5 : 20 + 2 * words,
    compute: survey ? 0 : 90 + 8 * nodeCount + 7.6 * nodeCount ** 2 + 10 * diameter + 2 * words,
    start: survey ? 0 : 120,
    pause: 150,
  };
}

/** The interpreter's variables that a running node takes, with its code left in Storage. */
export function variablesOf(config: Config): number {
  return Math.ceil(1100 + 2 * config.nodeCount + 10 * config.diameter + messageBytesOf(config) / 2);
}
