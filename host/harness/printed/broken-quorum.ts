/** `quorum` with one rule broken. */
import type { ConsensusFactory } from "../../../firmware/consensus/consensus.js";
import { variantOf } from "./variant.js";

const variant = (...edit: [string, string]): ConsensusFactory =>
  variantOf("firmware/consensus/quorum.ts", "createQuorum", edit);

/** With no bit for the flag, nobody can set it. */
export const createQuorumWithNoContest = variant("Contested = 1", "Contested = 0");
export const createQuorumDecidingAtLevel1 = variant("Deciding = 2", "Deciding = 1");
