import { InputError, oneOf, wholeNumber } from "../errors.js";
import { MAX_ROUNDS, ORIGINS, type Origin, type Selection } from "../model/trace.js";
import { checkSeed } from "../model/random.js";

export interface ReadOptions extends Selection {
  /**
   * The length of a round. A timestamped edge list needs it, and an IoT-LAB log defaults to its
   * nodes' sending period. With K7 it is the time between samples.
   */
  roundMs?: number;
  /** For files with channels. K7 defaults to its lowest, and the others to all of theirs. */
  channel?: number;
  /** How many rounds to sample from delivery ratios. Defaults to 1,000. */
  rounds?: number;
  /** For sampling. Defaults to 1. */
  seed?: number;
  /** The code page of a file that is not Unicode, such as `windows-1251`. */
  encoding?: string;
  /** How the rounds came about, where the file cannot say. */
  origin?: Origin;
}

export function checkReadOptions({ roundMs, channel, rounds, seed, origin }: ReadOptions): void {
  if (roundMs !== undefined && !(roundMs >= 0.001 && roundMs <= 1e9))
    throw new InputError(`--round-ms must be from 0.001 to 1000000000, not ${roundMs}`);
  if (channel !== undefined) wholeNumber("--channel", channel, 0, 9999);
  if (rounds !== undefined) wholeNumber("--rounds", rounds, 1, MAX_ROUNDS);
  checkSeed(seed);
  if (origin !== undefined) oneOf("--origin", origin, ORIGINS);
}
