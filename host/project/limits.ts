/** What the firmware can be set to. */
import type { DecideRule, ValueBytes } from "../../firmware/consensus/consensus.js";

/** The firmware holds a set of nodes in one word. */
export const MAX_ROSTER = 32;
export const MAX_DIAMETER = 32;
export const DECIDE_RULES: readonly DecideRule[] = ["early", "window", "unanimous"];
export const VALUE_BYTES: readonly ValueBytes[] = [1, 2, 4];

/** The algorithms that can go on a board. */
export const ALGORITHMS = ["locking", "voting", "quorum"] as const;
export type Algorithm = (typeof ALGORITHMS)[number];
