/** What `plan` can be asked, and the contest that answers it. */
import type { DecideRule } from "../../firmware/consensus/consensus.js";
import { InputError, numberBetween, oneOf, wholeNumber } from "../errors.js";
import type { Graphs } from "../model/graphs.js";
import { countLinks } from "../model/links.js";
import { checkSeed } from "../model/random.js";
import { hopsAcross } from "../model/reach.js";
import type { Config } from "../project/config.js";
import { MAX_REPEATS } from "../project/config-fields.js";
import { between } from "../project/schema/rules.js";
import { ALGORITHMS, DECIDE_RULES, MAX_DIAMETER, type Algorithm } from "../project/limits.js";
import type { Contest } from "./contest.js";
import { needsIn, type NeedOptions } from "./needs.js";
import { SCREENING_WORK } from "./search.js";
import type { SiteOptions } from "./site.js";

export interface PlanOptions extends SiteOptions, NeedOptions {
  /** By default that of `config`; but `best` if a need is stated, and neither `diameter` nor `decide`. */
  algorithm?: Algorithm | "best";
  /** The values of D to try. By default, a few up to one more than the trace's smallest. */
  diameter?: number[];
  /** By default 1, 2 and 3, and then 4, 6 and 8 if none of those works. */
  repeats?: number[];
  /** By default, all three rules. */
  decide?: DecideRule[];
  /** The share of starts that must decide. Defaults to 0.99. */
  target?: number;
  /** Starts for every setting. By default up to 1,000, and fewer for costly ones that cannot win. */
  starts?: number;
  /** For the battery under `quorum`. Defaults to 144, or one in ten minutes. */
  eventsPerDay?: number;
  /** For the order of the inputs, and the timed runs. Defaults to 1. */
  seed?: number;
  onProgress?: (text: string) => void;
}

/** A request is taken to travel over links that deliver this share of messages. */
const GOOD_RATIO = 0.5;

/** `smallest` is the smallest D that holds in the graphs. */
export function contestFor(
  config: Config,
  graphs: Graphs,
  smallest: number,
  options: PlanOptions,
): Contest {
  const needs = needsIn(options);
  const ofLocking = options.diameter || options.decide;
  const usual = needs && !ofLocking ? "best" : config.algorithm;
  const algorithm = oneOf("--algorithm", options.algorithm ?? usual, [
    ...ALGORITHMS,
    "best",
  ] as const);
  if (config.state && (ofLocking || (algorithm !== "quorum" && algorithm !== "best")))
    throw new InputError("this project has `state`, which needs --algorithm quorum");
  if (ofLocking && algorithm !== "locking" && algorithm !== "best")
    throw new InputError(
      `--diameter and --decide belong to --algorithm locking; ${algorithm} has neither`,
    );
  const diameters =
    options.diameter ??
    [1, 2, 3, Math.ceil(smallest / 2), smallest, smallest + 1].map((value) =>
      Math.min(value, MAX_DIAMETER),
    );
  return {
    algorithms: config.state ? ["quorum"] : algorithm === "best" ? [...ALGORITHMS] : [algorithm],
    needs,
    hops: hopsAcross(countLinks(graphs), GOOD_RATIO),
    diameters: numbers("--diameter", diameters, MAX_DIAMETER),
    repeats: options.repeats
      ? [numbers("--repeats", options.repeats, MAX_REPEATS)]
      : [
          [1, 2, 3],
          [4, 6, 8],
        ],
    rules: each("--decide", options.decide ?? [...DECIDE_RULES], (rule) =>
      oneOf("--decide", rule, DECIDE_RULES),
    ),
    target: between(0.01, 1)("--target", options.target ?? 0.99),
    starts: wholeNumber("--starts", options.starts ?? 1000, 1, 1_000_000),
    eventsPerDay: numberBetween("--events-per-day", options.eventsPerDay ?? 144, 0, 86_400),
    seed: checkSeed(options.seed),
    screeningWork: options.starts === undefined ? SCREENING_WORK : Infinity,
    onProgress: options.onProgress,
  };
}

function each<T>(what: string, values: T[], check: (value: T) => T): T[] {
  if (!Array.isArray(values) || values.length === 0)
    throw new InputError(`${what} must be a list of one value or more`);
  return [...new Set(values.map(check))];
}

function numbers(what: string, values: number[], most: number): number[] {
  return each(what, values, (value) => wholeNumber(what, value, 1, most)).sort((a, b) => a - b);
}
