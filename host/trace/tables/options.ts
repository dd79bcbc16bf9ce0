import { fileError, InputError, oneOf, wholeNumber } from "../../errors.js";
import { MAX_ROUNDS, ORIGINS, type Origin, type Selection } from "../../model/trace.js";
import { checkSeed } from "../../model/random.js";
import { DATE_ORDERS, type DateOrder } from "./dates.js";

/**
 * For each meaning, a column's heading or its number from 1: `{ src: "Sender", time_ms: 3 }`.
 * Or the meanings of all columns in their order, with "-" for one to skip.
 */
export type Columns = Record<string, string | number> | string[];

export const RECORDED = ["rounds", "reports"] as const;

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
  /**
   * Which column is which: `src`, `dst`, and `round`, `time` (or `time_ms` and the like), `ratio`,
   * `percent` or `loss`; also `date`, `received`, `lost` and `channel`.
   */
  columns?: Columns;
  /** The file is a square matrix of ratios, and these are its senders. */
  matrix?: "rows" | "columns";
  /** For dates such as 03/05/2024, where none in the file settles it. */
  dateOrder?: DateOrder;
  /** Whoever hears a node is also heard by it, as in a list of contacts. */
  bothWays?: boolean;
  /** For a recording with both. By default its rounds, unless most of them have an unknown row. */
  use?: (typeof RECORDED)[number];
  /** The command that is being run, for a refusal to show with `--columns` added. */
  command?: string;
}

export function checkReadOptions(options: ReadOptions): void {
  const { roundMs, channel, rounds, seed, origin, matrix, dateOrder } = options;
  if (roundMs !== undefined && !(roundMs >= 0.001 && roundMs <= 1e9))
    throw new InputError(`--round-ms must be from 0.001 to 1000000000, not ${roundMs}`);
  if (channel !== undefined) wholeNumber("--channel", channel, 0, 9999);
  if (rounds !== undefined) wholeNumber("--rounds", rounds, 1, MAX_ROUNDS);
  checkSeed(seed);
  if (origin !== undefined) oneOf("--origin", origin, ORIGINS);
  if (matrix !== undefined) oneOf("--matrix", matrix, ["rows", "columns"]);
  if (options.use !== undefined) oneOf("--use", options.use, RECORDED);
  if (dateOrder !== undefined) oneOf("--date-order", dateOrder, DATE_ORDERS);
}

/** The options that only some files have a use for. */
const PARTIAL_OPTIONS: [keyof ReadOptions, string][] = [
  ["columns", "--columns is for tables"],
  ["matrix", "--matrix is for a square matrix of ratios"],
  ["channel", "--channel is for files with a column of channels"],
  ["dateOrder", "--date-order is for tables whose dates are read"],
  ["use", "--use is for a recording with the nodes' reports"],
  ["rounds", "--rounds is for sampling from delivery ratios, while --to shortens a trace"],
];

/** `what` says what the file is, and `uses` which options its reader takes. */
export function refuseUnused(
  file: string,
  options: ReadOptions,
  what: string,
  uses: (keyof ReadOptions)[],
): void {
  for (const [option, purpose] of PARTIAL_OPTIONS)
    if (options[option] !== undefined && !uses.includes(option))
      throw fileError(file, null, `${purpose}; this file is ${what}`);
}
