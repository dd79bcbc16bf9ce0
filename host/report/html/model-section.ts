/** The findings of `check` on the page: a card for each condition, and what follows from them. */
import type { CheckResult, Finding } from "../../model/check.js";
import { count } from "../../words.js";
import {
  checkVerdict,
  findingWord,
  lockingFindings,
  ratioFindings,
  votingFindings,
} from "../text/check.js";
import type { Condition, Findings } from "../text/check.js";
import { badge, definitions, markup, withCode, type Answer, type Markup } from "./markup.js";

export function modelSection(check: CheckResult): Markup {
  const { voting, diameter, bound } = check;
  if (check.rootsOfAllLinks)
    return markup`<section id="model"><h2>The paper's model</h2>
<p><b>${checkVerdict(check)}</b></p>
${definitions(ratioFindings(check).map(([what, finding]) => [what, withCode(finding)]))}
</section>`;
  const vote = count(voting.roundsPerVote, "round");
  return markup`<section id="model"><h2>The paper's model</h2>
<p><b>${checkVerdict(check)}</b></p>
<p class="note">The guarantees of <code>locking</code> and <code>voting</code> rest on these conditions. <code>quorum</code> is safe without them, on any trace.</p>
<h3>For locking, with D = ${diameter} and N = ${bound}</h3>
${findingsOf(lockingFindings(check))}
<h3>For voting, where a voting round takes ${vote}</h3>
${voting.votingRounds > 0 ? findingsOf(votingFindings(check)) : markup`<p>The trace is too short for one voting round.</p>`}
</section>`;
}

const answerOf = (finding: Finding): Answer => (finding === null ? "open" : finding ? "yes" : "no");

function findingsOf({ conditions, safety, termination }: Findings): Markup {
  const card = ({ name, meaning, finding, lines: [first, ...witnesses] }: Condition): Markup =>
    markup`<li><h4>${name} ${badge(answerOf(finding), findingWord(finding))}</h4>
<p class="note">${meaning}</p><p>${first[0].toUpperCase()}${first.slice(1)}</p>
${witnesses.map((text) => markup`<p class="witness">${text}</p>`)}</li>`;
  return markup`<ul class="conditions">${conditions.map(card)}</ul>
${definitions([
  ["Agreement is", safety],
  ["A decision is", withCode(termination)],
])}`;
}
