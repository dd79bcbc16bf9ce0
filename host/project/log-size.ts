/** How large a board's log is, and how many rounds go in it. */
import { alignUp, nodeSetBytes } from "../../firmware/consensus/packing.js";
import { LogShare } from "../../firmware/log/room.js";
import { Block, LogBytes } from "../../firmware/log/stored.js";
import type { NodeSettings } from "../../firmware/settings.js";
import type { Board } from "./boards.js";

export const MAX_LOG_KB = LogBytes.Most / 1024;
/** What the default leaves for the bundle and for Storage's own needs. */
const OTHER_KB = 28;
const FEATURE_KB = { sleep: 3, state: 1, reports: 3 };
/** A log of this size already takes minutes to read at 9,600 baud. */
const LARGEST_DEFAULT_KB = 64;
/** The file's first word and a few headings. */
const HEADING_BYTES = 256;
/** Under `quorum`: an instance's rounds, and its line. */
const QUORUM_ROUNDS = 3;
const DECISION_BYTES = 32;

export function defaultLogKb(board: Board, has: Record<keyof typeof FEATURE_KB, boolean>): number {
  const featuresKb = (["sleep", "state", "reports"] as const).reduce(
    (sum, feature) => sum + (has[feature] ? FEATURE_KB[feature] : 0),
    0,
  );
  return Math.max(0, Math.min(board.storageKb - OTHER_KB - featuresKb, LARGEST_DEFAULT_KB));
}

export function blockBytes(nodeCount: number): number {
  return Block.OtherBytes + Block.Rounds * nodeSetBytes(nodeCount);
}

export type LogPace = Pick<
  NodeSettings,
  "nodeCount" | "diameter" | "onDemand" | "instanceRounds" | "wakeRounds" | "meetRounds"
>;

export interface LogCapacity {
  rounds: number;
  /** The rounds that go by meanwhile, those that are slept through too. */
  spanRounds: number;
}

/**
 * The rounds that a log takes in a network with no loss and no requests. A block spans a run of round
 * numbers, slept through or not, and holds one decision. Under `quorum` a decision is a line instead,
 * which ends the block. The rest of the log is kept for changed values and faults.
 */
export function logCapacity(bytes: number, pace: LogPace): LogCapacity {
  const { onDemand, instanceRounds, wakeRounds, meetRounds } = pace;
  const decidingRounds = onDemand ? QUORUM_ROUNDS : pace.diameter + 1;
  const placeOf = (round: number): number => (instanceRounds ? round % instanceRounds : Infinity);
  // A node stays awake for a period after its boot. From then on, idle, it logs a round a meeting.
  const isAwake = (round: number): boolean =>
    !wakeRounds ||
    round < wakeRounds ||
    round % wakeRounds === 0 ||
    placeOf(round) < decidingRounds + meetRounds;
  let left = (onDemand ? LogShare.QuorumRounds : LogShare.Rounds) * bytes - HEADING_BYTES;
  let [rounds, round, blockEnd, decided] = [0, 0, 0, false];
  for (; ; round = isAwake(round + 1) ? round + 1 : alignUp(round + 1, wakeRounds)) {
    const decides = placeOf(round) === decidingRounds - 1;
    if (round >= blockEnd || (decides && decided)) {
      if ((left -= blockBytes(pace.nodeCount)) < 0) return { rounds, spanRounds: round };
      [blockEnd, decided] = [round + Block.Rounds, false];
    }
    rounds++;
    if (decides && onDemand) [left, blockEnd] = [left - DECISION_BYTES, 0];
    else if (decides) decided = true;
  }
}
