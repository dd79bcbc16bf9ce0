/** The page of `rootlock report`. Its words and tables need no script; its pictures do. */
import { MAX_ROSTER, type Algorithm } from "../../project/limits.js";
import type { LinkStats } from "../../model/stability.js";
import type { Trace } from "../../model/trace.js";
import { count, printable } from "../../words.js";
import { headlineFigures } from "./figures.js";
import { modelSection } from "./model-section.js";
import { replaySection } from "./replay-section.js";
import { linkRows, networkRows } from "../text/links.js";
import { badge, definitions, legend, markup, tableOf, type Markup } from "./markup.js";
import type { PageData, Phase } from "../page/data.js";
import { planSection } from "./plan-section.js";
import type { ReportResult } from "./result.js";
import { REPORT_STYLE } from "./report-style.js";
import { documentOf, packed } from "./shell.js";
import { tradeOffOf } from "./trade-off.js";

const SHOWN_LINKS = 6;
const ANSWERS = { yes: "Yes", no: "No", open: "Open" };

type Content = Omit<ReportResult, "out"> & {
  title: string;
  algorithm: Algorithm;
  trace: Trace;
  stats: LinkStats;
  phases: Phase[][];
};

export function pageOf(content: Content): Promise<string> {
  const { title, check, replay, plan, phases } = content;
  const tooMany = markup`<p>The firmware runs ${MAX_ROSTER} nodes at most, and this trace has ${check.nodes.length}, so there is no replay and no plan. Choose some with <code>--nodes</code>.</p>`;
  const body = markup`<main>
${verdictSection(content)}
<noscript><p>The pictures on this page need JavaScript.</p></noscript>
${linksSection(content.stats)}
${roundsSection(content)}
<section id="replay"><h2>Replay</h2>${replay ? replaySection(replay, phases, check.rounds) : tooMany}</section>
${plan && planSection(plan)}
${modelSection(check)}
</main>`;
  return documentOf({
    title: `${title} · Rootlock report`,
    script: "report",
    style: REPORT_STYLE,
    body,
    data: dataOf(content),
  });
}

function dataOf({ trace, check, phases, algorithm, plan }: Content): PageData {
  return {
    nodes: trace.nodes.map(printable),
    firstRound: trace.firstRound,
    rounds: trace.graphs.rounds,
    diameter: check.diameter,
    heard: packed(trace.graphs.heard),
    usedLinksOnly: trace.usedLinksOnly,
    phases,
    voting: algorithm === "voting",
    tradeOff: plan && tradeOffOf(plan),
  };
}

function verdictSection(content: Content): Markup {
  const { title, verdict, algorithm, check, stats, plan, warnings } = content;
  const figures = headlineFigures(algorithm, check, stats, plan);
  return markup`<header id="verdict" class="${verdict.answer}">
<p class="kicker">${badge(verdict.answer, ANSWERS[verdict.answer])} Rootlock report on ${title}: ${count(check.nodes.length, "node")}, ${count(check.rounds, `${check.origin} round`)}</p>
<h1>${verdict.headline}</h1>
${verdict.details.map((text) => markup`<p>${text}</p>`)}
${warnings.map((text) => markup`<p class="warning"><b>Warning:</b> ${text}</p>`)}
${figures.length > 0 && markup`<ul class="figures">${figures.map(([figure, what]) => markup`<li><b>${figure}</b> ${what}</li>`)}</ul>`}
</header>`;
}

function linksSection(stats: LinkStats): Markup {
  return markup`<section id="links"><h2>Links</h2>
<div class="pair">
<figure>
<canvas id="heat" tabindex="0" role="application" aria-label="Heat map of delivery ratios. The arrow keys choose a link." aria-describedby="link"></canvas>
${legend(["never", "never heard"], ["ramp", "0 to 100% delivered"], ["unknown", "unknown"])}
<figcaption id="link" aria-live="polite"></figcaption>
</figure>
<div>
${definitions(networkRows(stats))}
${stats.links.length > 0 && [markup`<h3>The weakest links</h3>`, tableOf(linkRows(stats, SHOWN_LINKS))]}
</div>
</div>
</section>`;
}

function roundsSection({ check }: Content): Markup {
  const { firstRound, rounds, diameter } = check;
  const range = markup`min="${firstRound}" max="${firstRound + rounds - 1}" value="${firstRound}"`;
  return markup`<section id="rounds"><h2>Roots, round by round</h2>
<p class="note">A root is a group of nodes that reach each other and hear nobody else. Under the paper's algorithms, agreement needs one root in each round, and a decision needs the same root for a window of ${count(diameter + 1, "round")}. Quorum needs neither.</p>
${legend(["unrooted", "unrooted round"], ["unknown", "has unknown rows"], ["stable", "stable window"], ["root", "in the root"])}
<canvas id="timeline" role="img" aria-label="Timeline of roots over the whole trace"></canvas>
<input id="slider" type="range" ${range} aria-label="Round">
<div class="controls">
<label>Round <input id="round" type="number" ${range}></label>
<button id="previous-unrooted">← Unrooted</button><button id="next-unrooted">Unrooted →</button>
<button id="previous-stable">← Stable window</button><button id="next-stable">Stable window →</button>
</div>
<p id="summary" aria-live="polite"></p>
<div class="pair">
<figure>
<canvas id="graph" role="img" aria-label="Who heard whom in this round. The table beside it says the same."></canvas>
${legend(["both", "both ways"], ["one", "one way"], ["root dot", "the root"], ["unrooted", "one of several roots"])}
<p id="thinned" class="note"></p>
</figure>
<div class="scroll tall" tabindex="0" role="region" aria-label="Nodes in this round"><table id="nodes"></table></div>
</div>
</section>`;
}
