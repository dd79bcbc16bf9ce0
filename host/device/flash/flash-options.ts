/** What `flash` takes and returns. */
import type { PortOptions } from "../console/port-options.js";

export const UPLOADERS = ["serial", "espruino"] as const;
export type Uploader = (typeof UPLOADERS)[number];

export interface FlashOptions extends PortOptions {
  /** Flash the survey firmware, whatever rootlock.json says. */
  survey?: boolean;
  /** The node that each port's board is to be, by name or id. By default a board stays the node that it was. */
  as?: string[];
  /** "espruino" goes through the Espruino CLI, which also takes Bluetooth addresses as ports. */
  uploader?: Uploader;
  /** Replace a saved program that is not Rootlock, and go on with an Espruino that seems unfit. */
  force?: boolean;
  /** Erase the log in Storage, collected or not. */
  eraseLog?: boolean;
  /** For a majority that is lost for good: found the network anew, from these boards and their values. */
  refound?: boolean;
  onProgress?(progress: FlashProgress): void;
}

export type FlashStage =
  "connecting" | "stopping" | "uploading" | "verifying" | "starting" | "done" | "failed";

export interface FlashProgress {
  port: string;
  stage: FlashStage;
  /** How much of the bundle is on the board, from 0 to 1. */
  share: number;
}

/**
 * What became of a board's `state`: it got version 0, kept its record as it was or under edited
 * fields, or is blank and joins by itself.
 */
export type StateFate = "founded" | "kept" | "carried" | "blank";

export interface FlashedBoard {
  port: string;
  /** The bundle is verified, and the node has announced itself. */
  ok: boolean;
  /** `process.env.BOARD`, Espruino's version and the serial number, once they are known. */
  board: string | null;
  version: string | null;
  serial: string | null;
  id: number | null;
  node: string | null;
  /** The other node that it was until now, if any. */
  formerNode: string | null;
  /** Null with no `state`. */
  state: StateFate | null;
  /** The size of its own build, once its node is known. */
  bundleBytes: number | null;
  /** Whether the bundle was sent. It is not if the board holds the same one already. */
  uploaded: boolean;
  /** Commands that had to be sent again. */
  retries: number;
  error: string | null;
}

export interface FlashResult {
  ok: boolean;
  /** Of the largest build, in a network of mixed boards. */
  bundleBytes: number;
  boards: FlashedBoard[];
  warnings: string[];
}
