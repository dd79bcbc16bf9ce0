/** What `record` takes and returns. */
import type { Counters } from "../../../firmware/tdma/receiver.js";
import type { TraceEvent } from "../../model/trace.js";
import type { Network } from "../console/lines.js";
import type { PortOptions } from "../console/port-options.js";
import type { RecordedRound } from "./round-writer.js";

export interface RecordOptions extends PortOptions {
  /** The trace to write. */
  out: string;
  /** Stop after this many rounds. */
  rounds?: number;
  /** Stop after this long. */
  seconds?: number;
  /** Keep only the nodes' reports, which is small enough for months, and add to `out` if it exists. */
  reports?: boolean;
  /** Replace `out` if it exists. */
  force?: boolean;
  /** Stops the recording in good order. */
  signal?: AbortSignal;
  /** The first board has answered, and said what network it is of. */
  onNetwork?(network: Network): void;
  /** These two are called with what has just been written. */
  onRound?(round: RecordedRound): void;
  onEvent?(event: TraceEvent): void;
  /** A board has come or gone, or has a fault. */
  onNotice?(text: string): void;
}

export interface RecordedBoard {
  port: string;
  /** Whether it was attached at some time. */
  ok: boolean;
  node: string | null;
  /** Why it was not attached at the end, if it was not. */
  error: string | null;
  /** Frames that it dropped and slots that it missed, since it was last attached. */
  counters: Counters | null;
}

export interface RecordTally {
  nodes: string[];
  /** Rounds of which something is known. */
  rounds: number;
  firstRound: number | null;
  lastRound: number | null;
  /** Of the rows from the first round to the last. */
  unknownRows: number;
  decisions: number;
  /** The nodes' own, if rootlock.json turns them on. */
  reports: number;
  /** Nodes of which neither a round nor a report says what they heard. */
  unobserved: string[];
}

export interface RecordResult extends RecordTally {
  /** Rounds or reports were recorded, and every board answered. */
  ok: boolean;
  /** Null if there was nothing to write. */
  out: string | null;
  boards: RecordedBoard[];
  warnings: string[];
}
