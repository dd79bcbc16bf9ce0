/** What `set` and `retire` take and return. */
import type { Shown } from "../../project/named-values.js";
import type { PortOptions } from "../console/port-options.js";

export interface ChangeOptions extends PortOptions {
  /** How long to wait for the outcome. Defaults to 30, and four wakings of a network that sleeps. */
  seconds?: number;
  /** Ends the wait. It takes back nothing that has been asked for. */
  signal?: AbortSignal;
}

export interface RetireOptions extends ChangeOptions {
  /** Retire it even with no sign that a majority of the other members is alive. */
  force?: boolean;
}

/**
 * "pending" may still take effect. "dropped" never will: it has expired, or a later change has
 * replaced it. "refused" was never asked for.
 */
export type ChangeOutcome = "done" | "pending" | "dropped" | "refused";

export interface ChangeResult {
  /** All that was asked for has taken effect. */
  ok: boolean;
  /** The board that was asked, and its node. */
  port: string | null;
  through: string | null;
  /** That node's record at the end. They are null if it has none. */
  state: Record<string, Shown> | null;
  version: number | null;
  members: string[] | null;
  /** Why a change is pending or was refused. */
  error: string | null;
  warnings: string[];
}

export interface SetResult extends ChangeResult {
  changes: { name: string; value: Shown; outcome: ChangeOutcome }[];
}

export interface RetireResult extends ChangeResult {
  node: string;
  outcome: ChangeOutcome;
}
