/** The answer in plain words, from the plan where there is one and from the model otherwise. */
import { MAX_ROSTER } from "../../project/limits.js";
import type { CheckResult } from "../../model/check.js";
import type { Origin } from "../../model/trace.js";
import type { Candidate } from "../../plan/candidate.js";
import type { PlanResult } from "../../plan/plan.js";
import { count, percent } from "../../words.js";
import { ratioFindings } from "../text/check.js";
import { describeNeeds, describeSetting } from "../text/outlook.js";
import { describeOutcome, remedySentences, vitalSentences } from "../text/plan.js";
import type { Answer } from "./markup.js";

export interface Verdict {
  answer: Answer;
  headline: string;
  details: string[];
}

/** A possible failure rate above this belongs in the verdict, and not only in the plan. */
const NOTABLE_DOUBT = 0.1;

const ORIGINS: Record<Origin, string> = {
  measured: "The rounds were measured.",
  binned: "The rounds were binned from traffic without slots.",
  spliced: "The rounds were spliced from senders that took turns.",
  sampled: "The rounds were sampled from delivery ratios.",
  reported: "The rounds were drawn from the ratios that the nodes reported.",
  simulated: "The rounds were simulated.",
};

export function verdictOf(model: CheckResult, plan: PlanResult | null): Verdict {
  const nodes = count(model.nodes.length, "node");
  const chosen = plan?.recommendation ?? plan?.alternative;
  const facts = [
    chosen?.algorithm === "quorum" ? [] : modelSentence(model),
    chosen ? diameterSentence(chosen, model) : [],
    ORIGINS[model.origin],
    model.derivation ?? [],
  ]
    .flat()
    .join(" ");
  const doubt =
    plan?.evidence && plan.evidence.failureBound > NOTABLE_DOUBT
      ? ` The trace is short, though: a failure rate of up to ${percent(plan.evidence.failureBound)} could go unseen.`
      : "";
  if (plan?.unknown)
    return {
      answer: "open",
      headline: `The trace says too little to show whether these ${nodes} can agree.`,
      details: [plan.unknown.message, facts],
    };
  if (plan?.recommendation && plan.needs && !plan.needs.met)
    return {
      answer: "no",
      headline: `These ${nodes} can agree, but no setting gives ${describeNeeds(plan.needs)}.`,
      details: [
        `The nearest settings: ${describeSetting(plan.recommendation)}. ${describeOutcome(plan.recommendation)}${doubt}`,
        ...vitalSentences(plan),
        facts,
      ],
    };
  if (plan?.recommendation)
    return {
      answer: "yes",
      headline: model.nodes.length === 1 ? "The one node decides." : `These ${nodes} can agree.`,
      details: [
        `Recommended settings: ${describeSetting(plan.recommendation)}. ${describeOutcome(plan.recommendation)}${doubt}`,
        ...vitalSentences(plan),
        facts,
      ],
    };
  if (plan?.alternative)
    return {
      answer: "yes",
      headline: `These ${nodes} can agree, with the ${plan.alternative.algorithm} algorithm.`,
      details: [
        `Recommended settings: ${describeSetting(plan.alternative)}. ${describeOutcome(plan.alternative)}${doubt}`,
        ...(plan.move
          ? [
              `The ${plan.algorithms[0]} algorithm has no setting that works on this trace. ${remedySentences(plan).join(" ")}`,
            ]
          : []),
        facts,
      ],
    };
  if (plan) {
    const cutShort = plan.candidates.some((one) => one.allowedRounds < one.instanceRounds);
    const tooShort = cutShort && !plan.misfit && model.rooted === true;
    return {
      answer: tooShort ? "open" : "no",
      headline: tooShort
        ? `The trace is too short to show whether all ${nodes} come to a decision.`
        : `On this trace, no setting makes all ${nodes} agree reliably.`,
      details: [remedySentences(plan).join(" "), facts],
    };
  }
  const [answer, headline] =
    model.admissible === null
      ? ([
          "open",
          `Gaps in the trace leave it open whether these ${nodes} meet the model.`,
        ] as const)
      : model.admissible
        ? (["yes", `These ${nodes} are connected well enough to agree.`] as const)
        : (["no", `Agreement among these ${nodes} is not guaranteed.`] as const);
  return {
    answer,
    headline,
    details: [
      facts,
      `The firmware runs ${MAX_ROSTER} nodes at most, so there is no replay and no plan. Choose some with --nodes to get them.`,
    ],
  };
}

/** The setting `diameter` and the trace's D are different things, and the page shows both. */
function diameterSentence(chosen: Candidate, model: CheckResult): string | [] {
  const { algorithm, diameter } = chosen;
  const { minDiameter } = model;
  if (diameter === minDiameter || !describeSetting(chosen).includes("diameter")) return [];
  if (algorithm === "quorum")
    return `The setting diameter ${diameter} counts hops, unlike the paper's D further down, which counts the rounds that news takes while one root lasts.`;
  if (model.rootsOfAllLinks) return [];
  if (model.longestStableRun < minDiameter)
    return `No root lasts long enough to measure the paper's D, so diameter ${diameter} comes from trying settings.`;
  return diameter < minDiameter
    ? `The setting diameter ${diameter} is below this trace's D of ${minDiameter}, which comes from its worst stretch. That costs no safety, and gives up only the paper's bound on how long a decision takes.`
    : `The setting diameter ${diameter} is above this trace's D of ${minDiameter}, and any setting from D up keeps the paper's guarantees.`;
}

function modelSentence(model: CheckResult): string {
  const { unrootedRounds, openRounds, rounds, diameter } = model;
  if (model.rootsOfAllLinks) return ratioFindings(model)[0][1];
  if (model.admissible)
    return `The trace meets the paper's model with D = ${diameter}: in every round, some node's news can reach all the others.`;
  if (unrootedRounds > 0)
    return `In ${unrootedRounds.toLocaleString("en")} of ${count(rounds, "round")} (${percent(unrootedRounds / rounds)}) no node's news can reach all the others, so the paper's guarantee does not apply.`;
  if (model.diameterHolds === false)
    return `News takes longer than D = ${diameter} rounds to spread; the smallest D that holds is ${model.minDiameter}.`;
  if (model.stable === false)
    return `No root lasts the ${diameter + 1} rounds that the paper needs to guarantee a decision.`;
  return `It is not known what some nodes heard in ${count(model.incompleteRounds, "round")}, which leaves the paper's guarantee open${openRounds > 0 ? `; ${openRounds.toLocaleString("en")} may have more than one root` : ""}.`;
}
