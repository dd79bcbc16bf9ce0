/** The plan on the page. */
import type { PlanResult } from "../../plan/plan.js";
import { answerRows, comparisonRows } from "../text/outlook.js";
import {
  candidateRows,
  comparedCandidates,
  leadingCandidates,
  obstacleSentences,
  planSentences,
  planVerdict,
  rankedCandidates,
} from "../text/plan.js";
import { definitions, markup, tableOf, type Markup } from "./markup.js";
import { tradeOffFigure } from "./trade-off.js";

export function planSection(plan: PlanResult): Markup {
  const { recommendation } = plan;
  const [leading, all, compared] = [leadingCandidates, rankedCandidates, comparedCandidates].map(
    (some) => some(plan),
  );
  const sentences = [...planSentences(plan), ...obstacleSentences(plan)];
  return markup`<section id="plan"><h2>Plan</h2>
<p><b>${planVerdict(plan)}</b></p>
${recommendation && definitions(answerRows(plan, recommendation))}
${sentences.map((text) => markup`<p>${text}</p>`)}
${compared.length > 1 && tableOf(comparisonRows(plan, compared), "recommended")}
${tradeOffFigure(plan)}
<h3>From the start of an instance</h3>
${tableOf(candidateRows(plan, leading), "recommended")}
<p class="note">Seconds are for ${plan.hardware}.${recommendation && markup` <code>rootlock plan --write</code>, with the same options, puts the recommendation in rootlock.json.`}${!plan.algorithms.includes("quorum") && markup` <code>--algorithm best</code> also tries quorum, which outlives partitions and dead nodes.`}</p>
${all.length > leading.length && markup`<details><summary>All ${all.length} settings tried</summary>${tableOf(candidateRows(plan, all), "recommended")}</details>`}
</section>`;
}
