/** What a node reports of itself, once in each period, by name and in units. */

/** A boolean, a choice, or a number in its units. */
export type Reading = boolean | string | number;

export interface NodeReport {
  /** The processor's supply. Null if the board cannot measure it. */
  batteryVolts: number | null;
  /** Null for a reading that the application has not published. */
  readings: Record<string, Reading | null>;
  /**
   * For each other node, the share of its messages that arrived, from 0 to 1. A node is left out
   * until there have been enough chances to hear it.
   */
  hears: Record<string, number>;
  /** Set in the first two reports after a boot. */
  rebooted: boolean;
  /** These three tell of the time since the node's last report. */
  missedSlots: boolean;
  fault: boolean;
  /** It has heard another board that has its id. */
  twin: boolean;
}

/** A node's newest report, as some board holds it. */
export interface HeldReport extends NodeReport {
  node: string;
  ageSeconds: number;
}

/** One that was read from a board. */
export interface NumberedReport extends HeldReport {
  /** Counts its node's reports, from wherever that began at its boot, and wraps round at 65,536. */
  serial: number;
}

/** A report is stale at this many periods: one lost report and a slow next one are not a death. */
export const STALE_PERIODS = 2.75;
