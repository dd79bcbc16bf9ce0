/** What `doctor` takes and returns. The result holds nothing of a key. */
import type { Counters } from "../../../firmware/tdma/receiver.js";
import type { Network } from "../console/lines.js";
import type { PortOptions } from "../console/port-options.js";

export interface DoctorOptions extends PortOptions {
  /** How long to listen, and to time the clocks for. Defaults to 10, or more if rounds are rare. */
  seconds?: number;
  /** Put the measured `loopMs` into rootlock.json. */
  write?: boolean;
  /** Cuts the listening short. */
  signal?: AbortSignal;
}

export interface Problem {
  kind:
    | "port"
    | "firmware"
    | "espruino"
    | "board"
    | "radio"
    | "slow"
    | "clock"
    | "memory"
    | "storage"
    | "settings"
    | "key"
    | "stranger"
    | "link"
    | "absent"
    | "battery"
    | "blank"
    | "fault";
  message: string;
  /** What to do. */
  remedy: string;
}

/** A problem of nodes that are not attached, or of several together. */
export interface NetworkProblem extends Problem {
  nodes: string[];
}

/** Whatever could not be found out is null. */
export interface ExaminedBoard {
  port: string;
  node: string | null;
  /** `process.env.BOARD`, and Espruino's version. */
  board: string | null;
  version: string | null;
  serial: string | null;
  /** A board of `rootlock lab`, or the Linux interpreter. */
  virtual: boolean;
  /** The settings that its firmware was built with. */
  network: Network | null;
  running: boolean;
  variables: { free: number; total: number } | null;
  storage: { freeBytes: number; trashBytes: number; totalBytes: number } | null;
  loopMs: number | null;
  /** How fast its clock runs against this computer's. The truth is within the uncertainty of that. */
  clock: { ppm: number; uncertaintyPpm: number } | null;
  /** The radio's latest self-test. `fault` is null if it passed. */
  radio: { fault: string | null } | null;
  lastFault: string | null;
  /** Against the project's key, or with no project against the one that most boards have. */
  key: "none" | "same" | "other" | null;
  /** Frames dropped and slots missed: since it booted, and while `doctor` listened. */
  dropped: { sinceBoot: Counters; lately: Counters } | null;
  /** Rounds that it reported while `doctor` listened, and in how many it heard each other node. */
  rounds: number;
  heard: Record<string, number>;
  problems: Problem[];
}

export interface DoctorResult {
  /** There is a good sign of every node of the roster, and no problem. */
  ok: boolean;
  /** For a bug report: the releases of Rootlock and Node, and the operating system. */
  host: { rootlock: string; node: string; platform: string };
  /** The rootlock.json that the boards were compared with. */
  config: string | null;
  seconds: number;
  boards: ExaminedBoard[];
  /** Those that are not a single attached board's. */
  problems: NetworkProblem[];
  /** What there was too little evidence for. */
  notJudged: string[];
  /** What `write` has set. */
  written: { loopMs: number } | null;
  warnings: string[];
}
