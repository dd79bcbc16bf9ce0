/** A plan in words and rows, for the terminal and for the page. */
import type { Percentiles } from "../../model/percentile.js";
import type { Candidate } from "../../plan/candidate.js";
import type { PlanResult } from "../../plan/plan.js";
import { compareCandidates, works } from "../../plan/search.js";
import { ruleOf } from "../../plan/trial.js";
import { count, list, percent, table } from "../../words.js";
import { answerRows, comparisonRows, describeNeeds, describeSetting, duration } from "./outlook.js";

const SHOWN_PER_RULE = 4;
const OTHER_WAYS =
  "--algorithm best also tries quorum. --within and --battery-days state what you need.";

export function planText(result: PlanResult): string[] {
  const { nodes, rounds, origin, hardware, recommendation, candidates, written } = result;
  if (result.unknown) return [planVerdict(result), result.unknown.message];
  const shown = leadingCandidates(result);
  const compared = comparedCandidates(result);
  const rest = candidates.length - shown.length;
  return [
    planVerdict(result),
    ...(recommendation ? ["", ...table(answerRows(result, recommendation)), ""] : []),
    ...planSentences(result),
    ...(compared.length > 1 ? ["", ...table(comparisonRows(result, compared))] : []),
    "",
    `${count(nodes.length, "node")}, ${count(rounds, `${origin} round`)}; seconds are for ${hardware}`,
    ...table(candidateRows(result, shown)),
    ...(rest > 0 ? [`  and ${count(rest, "other setting")}; --json has them all`] : []),
    ...(result.obstacles.length > 0 ? ["", ...obstacleSentences(result)] : []),
    ...(recommendation
      ? ["", written ? `Wrote ${written}.` : "--write puts it in rootlock.json."]
      : []),
    ...(result.algorithms.includes("quorum") ? [] : [OTHER_WAYS]),
  ];
}

export function planVerdict(result: PlanResult): string {
  const { recommendation, algorithms, target, needs } = result;
  if (result.unknown) return "No verdict: the trace says too little to plan on.";
  if (!recommendation)
    return `No setting works: with ${algorithms.length > 1 ? "any algorithm" : `algorithm ${algorithms[0]}`}, none that fits the board decides from ${percent(target)} of starts without disagreement.`;
  const setting = describeSetting(recommendation);
  const verdict = !needs
    ? `Recommended: ${setting}.`
    : needs.met
      ? `Recommended: ${setting}. It gives ${describeNeeds(needs)}.`
      : `No setting gives ${describeNeeds(needs)}. The nearest: ${setting}.`;
  return [verdict, ...vitalSentences(result)].join(" ");
}

export function vitalSentences({ vitalNodes, nodes }: PlanResult): string[] {
  if (vitalNodes.length === 0) return [];
  const who =
    vitalNodes.length === nodes.length
      ? "any one node"
      : `${vitalNodes.length > 1 ? "any one of " : ""}${list(vitalNodes, Infinity)}`;
  return [`If ${who} dies, the others do not all agree.`];
}

export function describeOutcome(candidate: Candidate): string {
  const { decidedShare, starts, rounds, seconds } = candidate;
  const time = (at: keyof Percentiles): string =>
    count(rounds?.[at] ?? 0, "round") + (seconds ? ` (${duration(seconds[at])})` : "");
  return `Every node decided from ${percent(decidedShare)} of ${count(starts, "start")}, with no disagreement. Half took at most ${time("median")}, and 95% at most ${time("p95")}.`;
}

/** What follows the verdict: the case for the recommendation, or else what to do. */
export function planSentences(result: PlanResult): string[] {
  const { recommendation, reason, evidence, alternative } = result;
  if (recommendation && reason && evidence)
    return [describeOutcome(recommendation), reason, evidence.message];
  if (!alternative || !evidence) return remedySentences(result);
  return [
    ...remedySentences(result),
    `With the nodes where they are, --algorithm ${alternative.algorithm} works, with repeats ${alternative.repeats}. ${describeOutcome(alternative)}`,
    evidence.message,
  ];
}

export function remedySentences({ move, misfit, unknown }: PlanResult): string[] {
  if (unknown) return [unknown.message];
  if (misfit)
    return [`The links are good enough, but the settings do not fit the board: ${misfit}.`];
  if (!move) return ["No one node is to blame."];
  const rest = move.withoutThem;
  const without = `Without ${list(move.nodes)}`;
  return [
    move.message,
    ...(rest
      ? [`${without}, the others agree with ${describeSetting(rest)}. ${describeOutcome(rest)}`]
      : []),
  ];
}

export function obstacleSentences({ obstacles }: PlanResult): string[] {
  return obstacles.map((obstacle) => `Why not ${ruleOf(obstacle)}: ${obstacle.message}.`);
}

/** The finalists, then the others that work, then the nearest misses. */
export function rankedCandidates({ candidates, finalists, target }: PlanResult): Candidate[] {
  const grade = (one: Candidate): number =>
    finalists.includes(one)
      ? 3 + finalists.length - finalists.indexOf(one)
      : works(one, target)
        ? 2
        : one.decidedShare - one.disagreements / one.starts;
  return candidates.toSorted(
    (a, b) => grade(b) - grade(a) || (a.decided && compareCandidates(a, b)),
  );
}

/** The first of each rule that works. */
export function comparedCandidates(result: PlanResult): Candidate[] {
  const working = rankedCandidates(result).filter(({ eventSeconds }) => eventSeconds);
  const firsts = working.filter(
    (one) => working.find((other) => ruleOf(other) === ruleOf(one)) === one,
  );
  // The others were not fitted to the needs.
  return result.needs ? result.finalists : firsts;
}

/** The first few of each rule, or only the first where they never decide. */
export function leadingCandidates(result: PlanResult): Candidate[] {
  const ranked = rankedCandidates(result);
  return ranked.filter((one) => {
    const place = ranked.filter((other) => ruleOf(other) === ruleOf(one)).indexOf(one);
    return place < (one.decided > 0 ? SHOWN_PER_RULE / (result.algorithms.length > 1 ? 2 : 1) : 1);
  });
}

/** A header, and a row for each of `shown`. */
export function candidateRows({ recommendation }: PlanResult, shown: Candidate[]): string[][] {
  const cells = (one: Candidate): string[] => {
    const { rounds, seconds } = one;
    const time = (at: keyof Percentiles): string =>
      rounds ? rounds[at] + (seconds ? ` (${duration(seconds[at])})` : "") : "-";
    const note = one.misfit ? "does not fit" : one.safe ? "" : "may disagree";
    return [
      ruleOf(one),
      one.algorithm === "voting" ? "-" : String(one.diameter),
      String(one.repeats),
      one.starts.toLocaleString("en"),
      percent(one.decidedShare),
      String(one.disagreements),
      time("median"),
      time("p95"),
      one === recommendation ? "recommended" : note,
    ];
  };
  return [
    [
      "rule",
      "diameter",
      "repeats",
      "starts",
      "decided",
      "disagreed",
      "median rounds",
      "95th percentile",
      "note",
    ],
    ...shown.map(cells),
  ];
}
