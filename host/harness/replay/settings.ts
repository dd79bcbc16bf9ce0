/** Turns what a user asked for into settings that the firmware can run. */
import type {
  ConsensusFactory,
  ConsensusSettings,
  DecideRule,
  ValueBytes,
} from "../../../firmware/consensus/consensus.js";
import { createLocking } from "../../../firmware/consensus/locking.js";
import { createQuorum } from "../../../firmware/consensus/quorum.js";
import { createVoting } from "../../../firmware/consensus/voting.js";
import { InputError, oneOf, wholeNumber } from "../../errors.js";
import { checkBound } from "../../model/check.js";
import { DECIDE_RULES, MAX_DIAMETER, MAX_ROSTER, VALUE_BYTES } from "../../project/limits.js";
import {
  createQuorumDecidingAtLevel1,
  createQuorumWithNoContest,
} from "../printed/broken-quorum.js";
import { createPrintedLocking, PRINTED_LOCKING_LIMIT } from "../printed/locking.js";
import { createPrintedVoting } from "../printed/voting.js";
import { DESKTOP_ALGORITHMS, type DesktopAlgorithm } from "./algorithms.js";

export { isPrinted, isQuorum, isVoting, type DesktopAlgorithm } from "./algorithms.js";

export const FACTORIES: Record<DesktopAlgorithm, ConsensusFactory> = {
  locking: createLocking,
  voting: createVoting,
  quorum: createQuorum,
  "printed-locking": createPrintedLocking,
  "printed-voting": createPrintedVoting,
  "quorum-no-contest": createQuorumWithNoContest,
  "quorum-level-1": createQuorumDecidingAtLevel1,
};

export interface Settings extends ConsensusSettings {
  algorithm: DesktopAlgorithm;
}

export interface SettingsOptions {
  /** Defaults to `locking`, the paper's Algorithm 1. `voting` is its Algorithm 2, and `quorum` is ours. */
  algorithm?: DesktopAlgorithm;
  /** N. Defaults to the number of nodes. */
  bound?: number;
  /** For `locking` only. Defaults to `early`. */
  decide?: DecideRule;
  /** Defaults to the fewest that hold every input. */
  valueBytes?: ValueBytes;
}

export function checkRosterSize(nodeCount: number): void {
  if (nodeCount > MAX_ROSTER)
    throw new InputError(
      `the trace has ${nodeCount} nodes and the firmware runs ${MAX_ROSTER} at most; choose some with --nodes`,
    );
}

/** Settings for a network with these inputs, one to a node. */
export function settingsFor(
  inputs: number[],
  diameter: number,
  options: SettingsOptions = {},
): Settings {
  const nodeCount = inputs.length;
  checkRosterSize(nodeCount);
  const fewest = VALUE_BYTES.find((bytes) => Math.max(...inputs) < 256 ** bytes) ?? 4;
  const valueBytes = oneOf("--value-bytes", options.valueBytes ?? fewest, VALUE_BYTES);
  for (const input of inputs)
    if (!Number.isInteger(input) || input < 0 || input >= 256 ** valueBytes)
      throw new InputError(
        `--inputs: ${input} does not fit; a ${valueBytes}-byte value is a whole number from 0 to ${256 ** valueBytes - 1}`,
      );
  const algorithm = oneOf("--algorithm", options.algorithm ?? "locking", DESKTOP_ALGORITHMS);
  const usual = algorithm === "printed-locking" ? "window" : "early";
  const decide = oneOf("--decide", options.decide ?? usual, DECIDE_RULES);
  // Whoever asks for `unanimous` counts on a safety that the other algorithms do not have.
  if (algorithm !== "locking" && decide !== usual)
    throw new InputError(
      `--decide ${decide} is a rule of --algorithm locking; ${algorithm} has its own`,
    );
  const bound = checkBound(options.bound ?? nodeCount, nodeCount, MAX_ROSTER);
  wholeNumber("--diameter", diameter, 1, MAX_DIAMETER);
  if (algorithm === "printed-locking" && Math.max(bound, diameter) > PRINTED_LOCKING_LIMIT)
    throw new InputError(
      `--algorithm ${algorithm} sends whole histories, so N and D may be ${PRINTED_LOCKING_LIMIT} at most`,
    );
  return {
    algorithm,
    nodeCount,
    bound,
    diameter,
    valueBytes,
    decide,
  };
}
