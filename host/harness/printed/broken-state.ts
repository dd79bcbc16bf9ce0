/** `state` with one rule left out: the text of firmware/state/replica.ts, and what takes its place. */
export const STATE_EDITS = {
  "blank-votes": ["isBlank() ? 0 : ", ""],
  "unwritten-positions": [" || (hasMoved && quorum.level() > 0)", ""],
  "unwritten-rival": [
    "quorum.standAlone();",
    "memory.fill(0, quorum.outbox.length, outcomeAt); quorum.standAlone();",
  ],
  "no-flips": ["(sets[Sets.Flips] ^ oldFlips) & own", "last && (last & Command.SeatMask) === self"],
  "unwritten-offer": ["return keep();", "return true;"],
} satisfies Record<string, [string, string]>;

export type BrokenState = keyof typeof STATE_EDITS;
export const BROKEN_STATES = Object.keys(STATE_EDITS) as BrokenState[];
