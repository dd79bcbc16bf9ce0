/** What a node that sleeps knows of its clock besides. Sync and the sleeping rhythm tell each other through it. */
import type { Timebase } from "./timebase.js";

export interface SleepingTimebase extends Timebase {
  // From sync.
  /** How far the clock may be off by now. */
  doubtMs: number;
  /** How far its neighbours may be off besides, while their rates are new. */
  slackMs: number;
  /** Whether the node has yet to measure its clock's rate. */
  rateUnknown: boolean;
  /** It has gone over on one frame, which may be an old one, and only listens until a second fits. */
  isOnTrial: boolean;

  // From sync, until the search has acted on them.
  /** The clock has jumped. */
  moved: boolean;
  /** The node has heard one that it will go over to, if that stays out of step. */
  courting: boolean;

  // From the meetings.
  /** Whether any other node is in step with it. */
  hasCompany: boolean;
  /** Whether its group can decide alone, and so gains nothing by following a deaf node. */
  needsNobody: boolean;
}
