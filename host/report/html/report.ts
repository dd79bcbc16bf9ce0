/** `rootlock report`: all that we can say of a trace, as one page that needs nothing else. */
import { historyWindow } from "../../../firmware/consensus/consensus.js";
import { InputError } from "../../errors.js";
import { replay, type ReplayOptions, type ReplayResult } from "../../harness/replay/replay.js";
import { MAX_ROSTER, type Algorithm } from "../../project/limits.js";
import { check, type CheckResult } from "../../model/check.js";
import { wordsPerSet } from "../../model/graphs.js";
import { linkStats } from "../../model/stability.js";
import { selectTrace, type Trace } from "../../model/trace.js";
import { planWith, type PlanOptions, type PlanResult } from "../../plan/plan.js";
import { writeWhole } from "../../trace/write.js";
import { count } from "../../words.js";
import { pageOf } from "./document.js";
import type { Phase } from "../page/data.js";
import type { ReportResult } from "./result.js";
import { verdictOf } from "./verdict.js";

/** The page unpacks every graph in the browser's memory: 64 MiB at most. */
const MAX_PAGE_WORDS = 2 ** 24;
/** How far past the history window a replay that does not finish is shown. */
const SPARE_REPLAY_ROUNDS = 1000;

/** `diameter`, `inputs` and `decide` are for the check and the replay. The plan tries its own. */
export interface ReportOptions
  extends
    Pick<ReplayOptions, "diameter" | "bound" | "inputs" | "decide">,
    Pick<PlanOptions, "config" | "board" | "radio" | "algorithm" | "seed" | "onProgress">,
    Pick<PlanOptions, "within" | "batteryDays" | "eventsPerDay"> {
  /** The page to write. */
  out: string;
  title?: string;
}

export async function report(trace: Trace, options: ReportOptions): Promise<ReportResult> {
  const { out, title = "trace" } = options;
  const { nodeCount, rounds } = trace.graphs;
  const most = Math.floor(MAX_PAGE_WORDS / (nodeCount * wordsPerSet(nodeCount)));
  if (rounds > most)
    throw new InputError(
      `a page holds ${count(most, "round")} of ${count(nodeCount, "node")} at most; choose some with --from and --to`,
    );
  const model = check(trace, options);
  const runs = nodeCount <= MAX_ROSTER;
  const stats = linkStats(trace, { diameter: model.diameter });
  // The plan goes by the smallest D, whichever one the check was asked about, and tries all rules.
  const atSmallest = { ...stats, diameter: model.minDiameter };
  const forPlan = { ...options, diameter: undefined, decide: undefined, write: false };
  const planned = runs ? await planWith(trace, atSmallest, forPlan) : null;
  const algorithm = planned ? algorithmToShow(planned, options) : "locking";
  const played = planned && (await replayInPhases(trace, model, options, algorithm));
  const result = {
    out,
    verdict: verdictOf(model, planned),
    check: model,
    replay: played?.result ?? null,
    plan: planned,
    warnings: planned?.warnings ?? trace.warnings,
  };
  await writeWhole(out, [
    await pageOf({ ...result, title, algorithm, trace, stats, phases: played?.phases ?? [] }),
  ]);
  return result;
}

/** The one that was asked for, or whose rule was; or else the plan's. */
function algorithmToShow(plan: PlanResult, { algorithm, decide }: ReportOptions): Algorithm {
  if (algorithm && algorithm !== "best") return algorithm;
  return decide
    ? "locking"
    : ((plan.recommendation ?? plan.alternative)?.algorithm ?? plan.algorithms[0]);
}

/** Replays one instance, and keeps for each node the stretches in which its state stood still. */
async function replayInPhases(
  trace: Trace,
  { diameter, bound }: CheckResult,
  { inputs, decide }: ReportOptions,
  algorithm: Algorithm,
): Promise<{ result: ReplayResult; phases: Phase[][] }> {
  const phases = trace.nodes.map((): Phase[] => []);
  const to = trace.firstRound + historyWindow(bound, diameter) + SPARE_REPLAY_ROUNDS;
  const result = await replay(selectTrace(trace, { to }), {
    ...{ diameter, bound, inputs, decide, algorithm },
    onRound: ({ round, states }) =>
      states.forEach(({ proposal, locked, decision, standing }, node) => {
        const level = standing?.level;
        const last = phases[node].at(-1);
        if (
          last?.proposal === proposal &&
          last.locked === locked &&
          last.decision === decision &&
          last.level === level
        )
          last.to = round;
        else phases[node].push({ from: round, to: round, proposal, locked, decision, level });
      }),
  });
  return { result, phases };
}
