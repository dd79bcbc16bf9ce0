/** How large a board's log is, and how many rounds go in it. */
import { nodeSetBytes } from "../../firmware/consensus/packing.js";
import { Block, LogBytes } from "../../firmware/log/stored.js";
import type { Board } from "./boards.js";

export const MAX_LOG_KB = LogBytes.Most / 1024;
/** What the default leaves for the bundle and for Storage's own needs. */
const OTHER_KB = 28;
/** A log of this size already takes minutes to read at 9,600 baud. */
const LARGEST_DEFAULT_KB = 64;
/** The file's first word and a few headings. */
const HEADING_BYTES = 256;

export function defaultLogKb(board: Board): number {
  return Math.max(0, Math.min(board.storageKb - OTHER_KB, LARGEST_DEFAULT_KB));
}

export function blockBytes(nodeCount: number): number {
  return Block.OtherBytes + Block.Rounds * nodeSetBytes(nodeCount);
}

/** A block holds one decision, so instances shorter than a block cut it short. */
export function logRounds(bytes: number, nodeCount: number, instanceRounds: number): number {
  const blocks = Math.floor(Math.max(bytes - HEADING_BYTES, 0) / blockBytes(nodeCount));
  return blocks * Math.min(Block.Rounds, instanceRounds);
}
