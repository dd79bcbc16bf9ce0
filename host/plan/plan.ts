/** `rootlock plan`: which settings make the nodes of a trace's site agree, how soon, and at what cost. */
import { InputError } from "../errors.js";
import { checkRosterSize } from "../harness/replay/settings.js";
import { linkStats, type LinkStats } from "../model/stability.js";
import { selectTrace, type Origin, type Trace } from "../model/trace.js";
import { estimateEnergy } from "../project/energy.js";
import type { Algorithm } from "../project/limits.js";
import { RADIOS, type RadioId } from "../project/radios.js";
import { settingsWarnings } from "../project/warnings.js";
import { count, list } from "../words.js";
import { evidenceFor, nodesToMove, reasonFor } from "./advice.js";
import type { Evidence, Findings, Move } from "./advice.js";
import type { Candidate } from "./candidate.js";
import { bestOf, holdContest, type Contest } from "./contest.js";
import { unknownIn, withKnownRounds, type Unknown } from "./known-rounds.js";
import { meets, type Needs } from "./needs.js";
import { obstaclesIn, type Obstacle } from "./obstacles.js";
import { contestFor, type PlanOptions } from "./options.js";
import { works } from "./search.js";
import { holdFinals } from "./finals.js";
import { configWith, loadSite, saveSetting } from "./site.js";

export type { PlanOptions };

export interface PlanResult {
  nodes: string[];
  origin: Origin;
  rounds: number;
  /** The board's id and the radio that seconds are for, and both in words. */
  board: string;
  radio: RadioId;
  hardware: string;
  /** What `batteryDays` is for. */
  batteryMah: number;
  eventsPerDay: number;
  target: number;
  /** Those that were tried. */
  algorithms: Algorithm[];
  /** Null if none was stated. Where they are not met, the recommendation is the nearest to them. */
  needs: (Needs & { met: boolean }) | null;
  /** One of `candidates`. Null if none works. */
  recommendation: Candidate | null;
  reason: string | null;
  /** With the recommendation, the others do not all agree if any one of these dies. */
  vitalNodes: string[];
  /** For the recommendation, or else for the alternative. */
  evidence: Evidence | null;
  candidates: Candidate[];
  /** The recommendation, and then the best of each other algorithm that works. */
  finalists: Candidate[];
  /** Each finalist at other paces, from the quickest to the one that lasts longest. */
  tradeOffs: Candidate[][];
  /** For each algorithm or decision rule that works with no setting. */
  obstacles: Obstacle[];
  /** If settings decide but the board can run none of them: why not. */
  misfit: string | null;
  /** If the trace has no round of which enough is known: why. Nothing was tried then. */
  unknown: Unknown | null;
  /** If no setting decides, and some node is to blame. */
  move: Move | null;
  /** If no setting works and no algorithm was asked for: the best of another, if that works. */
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
  whole: Trace,
  stats: LinkStats,
  options: PlanOptions,
): Promise<PlanResult> {
  const trace = withKnownRounds(whole);
  const unknown = trace.graphs.rounds === 0 ? unknownIn(whole) : null;
  const { nodes, graphs } = trace;
  const { config, seats, path, warnings } = await loadSite(nodes, options);
  const contest = { ...contestFor(config, graphs, stats.diameter, options), seats };
  const { target, needs, algorithms, eventsPerDay } = contest;
  if (!unknown && contest.repeats[0].every((repeats) => repeats > graphs.rounds))
    throw new InputError(`--repeats is more than the trace's ${count(graphs.rounds, "round")}`);
  if (needs?.batteryDays && !config.board.currents)
    throw new InputError(
      `--battery-days needs the board's currents, and the file of ${config.board.name} has none`,
    );

  const { candidates, finalists, tradeOffs, vital } = holdContest(graphs, config, contest);
  const best = finalists.at(0) ?? null;
  const findings = { trace, stats, config, target, candidates };
  const alternative =
    best || unknown || options.algorithm || config.state ? null : tryOthers(findings, contest);
  const misfit = best ? null : (candidates.find((one) => works(one, target))?.misfit ?? null);
  const working = best ?? alternative;

  if (working?.algorithm === "quorum" && stats.unheard.length > 0)
    warnings.push(
      `nobody hears ${list(stats.unheard)}, so no request or input from there counts, and the times are for events elsewhere`,
    );
  if (working?.timed && !working.eventSeconds)
    warnings.push(
      "the setting decides in lock step, but in the timed simulator over one event in twenty was never answered; `rootlock simulate --timed --trace` shows why",
    );
  if (config.keyFile !== undefined && stats.deaf.length > 0)
    warnings.push(
      `with a key, a node that hears nobody seldom comes into step with the rest; move ${list(stats.deaf)}`,
    );
  const chosen = best && configWith(config, best, needs !== null);
  if (chosen) warnings.push(...settingsWarnings(chosen));
  const written = options.write && best ? path : null;
  if (written && chosen) warnings.push(...(await saveSetting(written, config, chosen, options)));
  else if (options.write) warnings.push(`no setting works, so ${path} was not written`);
  return {
    nodes,
    origin: trace.origin,
    rounds: whole.graphs.rounds,
    board: config.board.id,
    radio: config.radio,
    hardware: `${config.board.name} with ${RADIOS[config.radio].name}`,
    batteryMah: ((chosen && estimateEnergy(chosen)) || config).batteryMah,
    eventsPerDay,
    target,
    algorithms,
    needs: needs && { ...needs, met: best !== null && meets(best, needs) },
    recommendation: best,
    reason: best && reasonFor(best, contest),
    vitalNodes: vital.map((node) => nodes[node]),
    evidence: working && evidenceFor(working, trace),
    candidates,
    finalists,
    tradeOffs,
    obstacles: obstaclesIn(findings),
    misfit,
    unknown,
    move: best || misfit || unknown ? null : tryMove(findings, contest),
    alternative,
    written,
    warnings: [...trace.warnings, ...warnings],
  };
}

function tryOthers({ trace, config }: Findings, contest: Contest): Candidate | null {
  const others = (["voting", "quorum"] as const).filter((one) => !contest.algorithms.includes(one));
  const outlook = bestOf(trace.graphs, config, { ...contest, algorithms: others });
  const finals = { ...contest, graphs: trace.graphs, needs: null };
  return outlook && holdFinals([[outlook]], finals)[0].candidate;
}

/** Tests the advice, by planning for the other nodes alone. */
function tryMove(findings: Findings, contest: Contest): Move | null {
  const move = nodesToMove(findings);
  if (!move) return null;
  const nodes = findings.trace.nodes.filter((node) => !move.nodes.includes(node));
  if (nodes.length < 2 || move.nodes.length === 0) return { ...move, withoutThem: null };
  const { graphs } = selectTrace(findings.trace, { nodes });
  const config = { ...findings.config, nodes, nodeCount: nodes.length, bound: nodes.length };
  // The window rule is never quicker than the early one, and no safer.
  const rules = contest.rules.filter(
    (rule) => rule !== "window" || !contest.rules.includes("early"),
  );
  const algorithms = contest.algorithms.toSorted(
    (a, b) => Number(b === "quorum") - Number(a === "quorum"),
  );
  const outlook = bestOf(graphs, config, { ...contest, algorithms, rules, screeningWork: 0 });
  return { ...move, withoutThem: outlook?.candidate() ?? null };
}
