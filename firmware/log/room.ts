/** How a log is shared out, so that neither rounds nor a flood of lines leave a fault no room. */
import type { Espruino } from "../board/espruino.js";

/** The shares of a log up to which each kind of entry is taken. Faults go on to its end. */
export const enum LogShare {
  Rounds = 0.875,
  /** Under `quorum`: rounds and every decision, then each changed value, then those on a ration. */
  QuorumRounds = 0.25,
  Changes = 0.75,
  RationedChanges = 0.94,
}

const enum Pace {
  /** A ration lets this share of the log be filled in half a year. */
  Share = 0.08,
  Seconds = 183 * 24 * 3600,
  /** The most that can be saved up. */
  SavedBytes = 256,
}

/** Whether there is room for a line of so many bytes, which are then counted as used. */
export type Ration = (bytes: number, logBytes: number) => boolean;

/** One that does not begin with savings gives nothing to a board that keeps rebooting. */
export function createRation(board: Espruino, hasSavings: boolean): Ration {
  let savedBytes = hasSavings ? Pace.SavedBytes : 0;
  let lastSeconds = board.getTime();
  return (bytes, logBytes) => {
    // The application may set the board's time back.
    const seconds = Math.max(board.getTime() - lastSeconds, 0);
    lastSeconds = board.getTime();
    const earned = seconds * logBytes * (Pace.Share / Pace.Seconds);
    savedBytes = Math.min(savedBytes + earned, Pace.SavedBytes);
    if (savedBytes < bytes) return false;
    savedBytes -= bytes;
    return true;
  };
}
