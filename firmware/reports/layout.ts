/**
 * A report, which goes before the algorithm's message:
 *
 *     word 0     its origin, and above that its age in rounds
 *     word 1     two bytes of stamp, which counts its reports, a byte of `Trouble`, and the battery
 *     byte 8…    each reading: 1 + its step, or 0 for none
 *     then       for each node, 1 + the percentage of its messages that arrived, or 0 if unknown
 */

export const enum Report {
  OriginMask = 31,
  AgeAt = 5,
  /** Ages stop here. A report of this age replaces none, and so also stands for no report. */
  OldestAge = 0x3ffffff,
  StampMask = 0xffff,
  TroublesAt = 16,
  BatteryAt = 24,
  /** The battery's byte counts fiftieths of a volt, and is 0 if the board cannot measure it. */
  StepsPerVolt = 50,
  ReadingsAtByte = 8,
}

export const enum Chances {
  /** With fewer chances to hear a neighbour, a good link would too often look weak. */
  Least = 16,
}

export const enum Trouble {
  Rebooted = 1,
  MissedSlots = 2,
  Fault = 4,
  Twin = 8,
}

/** All of these are 0 for a network that makes no reports. */
export interface ReportSettings {
  reportRounds: number;
  /** The age from which a report's readings no longer count. */
  staleRounds: number;
  reportBytes: number;
  readingCount: number;
  /** Of each reading: 1, 2 or 4. */
  readingBytes: number;
}
