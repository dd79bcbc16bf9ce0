/** `rootlock plan`: which settings make the nodes of a trace's site agree, and how soon. */
import type { DecideRule } from "../../firmware/consensus/consensus.js";
import { MAX_REPEATS } from "../project/config.js";
import { between } from "../project/fields.js";
import { RADIOS, type RadioId } from "../project/radios.js";
import { InputError, oneOf, wholeNumber } from "../errors.js";
import { checkRosterSize } from "../harness/replay/settings.js";
import { DECIDE_RULES, MAX_DIAMETER, type Algorithm } from "../project/limits.js";
import { linkStats, type LinkStats } from "../model/stability.js";
import { selectTrace, type Origin, type Trace } from "../model/trace.js";
import { count } from "../words.js";
import { checkSeed } from "../model/random.js";
import { evidenceFor, nodesToMove, obstaclesIn, reasonFor } from "./advice.js";
import type { Evidence, Findings, Move, Obstacle } from "./advice.js";
import { SCREENING_WORK, searchSettings, works, type Search } from "./search.js";
import { loadSite, saveSetting, type SiteOptions } from "./site.js";
import type { Candidate } from "./trial.js";

export interface PlanOptions extends SiteOptions {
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
  /** For the order of the inputs. Defaults to 1. */
  seed?: number;
  onProgress?: (text: string) => void;
}

export interface PlanResult {
  nodes: string[];
  origin: Origin;
  rounds: number;
  /** The board's id and the radio that seconds are for, and both in words. */
  board: string;
  radio: RadioId;
  hardware: string;
  target: number;
  /** One of `candidates`. Null if none works. */
  recommendation: Candidate | null;
  reason: string | null;
  /** For the recommendation, or else for the alternative. */
  evidence: Evidence | null;
  candidates: Candidate[];
  /** For each decision rule that works with no setting. */
  obstacles: Obstacle[];
  /** If settings decide but the board can run none of them: why not. */
  misfit: string | null;
  /** If no setting decides, and some node is to blame. */
  move: Move | null;
  /** If no setting works and no algorithm was asked for: the best of `voting`, if that works. */
  alternative: Candidate | null;
  /** The rootlock.json that was written, if any. */
  written: string | null;
  warnings: string[];
}

export async function plan(trace: Trace, options: PlanOptions = {}): Promise<PlanResult> {
  checkRosterSize(trace.nodes.length);
  return planWith(trace, linkStats(trace), options);
}

/** For a caller that has the trace's statistics already, at its smallest D. */
export async function planWith(
  trace: Trace,
  stats: LinkStats,
  options: PlanOptions,
): Promise<PlanResult> {
  const { nodes, graphs } = trace;
  const { config, path, warnings } = await loadSite(nodes, options);
  const search = searchFor(config.algorithm, stats.diameter, config.diameter, options);
  const { target } = search;
  if (search.repeats[0].every((repeats) => repeats > graphs.rounds))
    throw new InputError(`--repeats is more than the trace's ${count(graphs.rounds, "round")}`);
  const { best, candidates } = searchSettings(graphs, config, search);
  const findings = { trace, stats, config, target, best, candidates };
  const alternative = best || options.algorithm ? null : tryVoting(findings, search);
  const misfit = best ? null : (candidates.find((one) => works(one, target))?.misfit ?? null);
  const working = best ?? alternative;

  const gaps = graphs.heard.reduce((sum, row) => sum + Number(row === 0), 0);
  if (gaps > 0) warnings.push(`${count(gaps, "unknown row")} played as "heard nobody"`);
  const written = options.write && best ? path : null;
  if (written && best) await saveSetting(written, config, best, options);
  else if (options.write) warnings.push(`no setting works, so ${path} was not written`);
  return {
    nodes,
    origin: trace.origin,
    rounds: graphs.rounds,
    board: config.board.id,
    radio: config.radio,
    hardware: `${config.board.name} with ${RADIOS[config.radio].name}`,
    target,
    recommendation: best,
    reason: best && reasonFor(best, target),
    evidence: working && evidenceFor(working, trace),
    candidates,
    obstacles: obstaclesIn(findings),
    misfit,
    move: best || misfit ? null : tryMove(findings, search),
    alternative,
    written,
    warnings: [...trace.warnings, ...warnings],
  };
}

function searchFor(
  algorithm: Algorithm,
  smallest: number,
  configured: number,
  options: PlanOptions,
): Search {
  const each = <T>(what: string, values: T[], check: (value: T) => T): T[] => {
    if (!Array.isArray(values) || values.length === 0)
      throw new InputError(`${what} must be a list of one value or more`);
    return [...new Set(values.map(check))];
  };
  const numbers = (what: string, values: number[], most: number): number[] =>
    each(what, values, (value) => wholeNumber(what, value, 1, most)).sort((a, b) => a - b);
  const usual = [1, 2, 3, Math.ceil(smallest / 2), smallest, smallest + 1];
  const diameters = options.diameter ?? usual.map((value) => Math.min(value, MAX_DIAMETER));
  const rules = each("--decide", options.decide ?? [...DECIDE_RULES], (rule) =>
    oneOf("--decide", rule, DECIDE_RULES),
  );
  const voting = algorithm === "voting";
  if (voting && (options.diameter || options.decide))
    throw new InputError(
      "--diameter and --decide belong to --algorithm locking; voting has neither",
    );
  return {
    diameters: voting ? [configured] : numbers("--diameter", diameters, MAX_DIAMETER),
    repeats: options.repeats
      ? [numbers("--repeats", options.repeats, MAX_REPEATS)]
      : [
          [1, 2, 3],
          [4, 6, 8],
        ],
    rules: voting ? ["early"] : rules,
    target: between(0.01, 1)("--target", options.target ?? 0.99),
    starts: wholeNumber("--starts", options.starts ?? 1000, 1, 1_000_000),
    seed: checkSeed(options.seed),
    screeningWork: options.starts === undefined ? SCREENING_WORK : Infinity,
    onProgress: options.onProgress,
  };
}

function tryVoting({ trace, config }: Findings, search: Search): Candidate | null {
  if (config.algorithm === "voting") return null;
  return searchSettings(
    trace.graphs,
    { ...config, algorithm: "voting" },
    { ...search, diameters: [config.diameter], rules: ["early"] },
  ).best;
}

/** Tests the advice, by planning for the other nodes alone. */
function tryMove(findings: Findings, search: Search): Move | null {
  const move = nodesToMove(findings);
  if (!move) return null;
  const nodes = findings.trace.nodes.filter((node) => !move.nodes.includes(node));
  if (nodes.length < 2) return { ...move, withoutThem: null };
  const { graphs } = selectTrace(findings.trace, { nodes });
  const config = { ...findings.config, nodes, nodeCount: nodes.length, bound: nodes.length };
  // The window rule is never quicker than the early one, and no safer.
  const rules = search.rules.filter((rule) => rule !== "window" || !search.rules.includes("early"));
  return {
    ...move,
    withoutThem: searchSettings(graphs, config, { ...search, rules, screeningWork: 0 }).best,
  };
}
