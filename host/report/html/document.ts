/** The page of `rootlock report`. Its words and tables need no script; its pictures do. */
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { MAX_ROSTER } from "../../project/limits.js";
import type { LinkStats } from "../../model/stability.js";
import type { Trace } from "../../model/trace.js";
import { packageFile } from "../../package.js";
import { count, percent, printable } from "../../words.js";
import { checkText } from "../text/check.js";
import { replaySection } from "./replay-section.js";
import { linkRows, networkRows } from "../text/links.js";
import { definitions, legend, Markup, markup, tableOf } from "./markup.js";
import type { PageData, Phase } from "../page/data.js";
import { days, duration } from "../text/outlook.js";
import { planSection } from "./plan-section.js";
import type { ReportResult } from "./result.js";
import { STYLE } from "./style.js";

const SHOWN_LINKS = 6;
const ANSWERS = { yes: "✓ Yes", no: "✕ No", open: "? Open" };

type Content = Omit<ReportResult, "out"> & {
  title: string;
  trace: Trace;
  stats: LinkStats;
  phases: Phase[][];
};

export async function pageOf(content: Content): Promise<string> {
  const { title, check, replay, plan, phases } = content;
  const script = await readFile(packageFile("dist/browser/report.js"), "utf8");
  const hash = createHash("sha256").update(script).digest("base64");
  const tooMany = markup`<p>The firmware runs ${MAX_ROSTER} nodes at most, and this trace has ${check.nodes.length}, so there is no replay and no plan. Choose some with <code>--nodes</code>.</p>`;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>${title} · Rootlock report</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<main>
${verdictSection(content)}
<noscript><p>The pictures on this page need JavaScript.</p></noscript>
${linksSection(content.stats)}
${roundsSection(content)}
<section id="replay"><h2>Replay</h2>${replay ? replaySection(replay, phases, check.rounds) : tooMany}</section>
${plan && planSection(plan)}
<section id="model"><h2>The paper's model</h2>
<pre>${checkText(check).map((line) => markup`${line}\n`)}</pre>
</section>
</main>
<script id="data" type="application/json">${dataOf(content)}</script>
<script>${new Markup(script)}</script>
</body>
</html>
`.source;
}

function dataOf({ trace, check, phases, replay }: Content): Markup {
  const { heard } = trace.graphs;
  const data: PageData = {
    nodes: trace.nodes.map(printable),
    firstRound: trace.firstRound,
    rounds: trace.graphs.rounds,
    diameter: check.diameter,
    heard: gzipSync(heard, { level: 3 }).toString("base64"),
    phases,
    voting: replay?.settings.algorithm === "voting",
  };
  return new Markup(JSON.stringify(data).replaceAll("<", "\\u003c"));
}

function verdictSection({ title, verdict, check, stats, plan, warnings }: Content): Markup {
  const { eventSeconds, batteryDays } = plan?.recommendation ?? plan?.alternative ?? {};
  const figures = [
    [check.nodes.length.toLocaleString("en"), check.nodes.length === 1 ? "node" : "nodes"],
    [check.rounds.toLocaleString("en"), `${check.origin} rounds`],
    [percent(stats.rootedShare), "of rounds have one root"],
    [String(check.minDiameter), "is the smallest D that holds"],
    ...(eventSeconds ? [[duration(eventSeconds.p95), "from an event, 95 times in 100"]] : []),
    ...(batteryDays ? [[days(batteryDays), "of battery"]] : []),
  ];
  return markup`<header id="verdict" class="${verdict.answer}">
<p class="kicker"><b>${ANSWERS[verdict.answer]}</b> Rootlock report on ${title}</p>
<h1>${verdict.headline}</h1>
${verdict.details.map((text) => markup`<p>${text}</p>`)}
${warnings.map((text) => markup`<p class="warning"><b>Warning:</b> ${text}</p>`)}
<ul class="figures">${figures.map(([figure, what]) => markup`<li><b>${figure}</b> ${what}</li>`)}</ul>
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
</figure>
<div class="scroll tall" tabindex="0" role="region" aria-label="Nodes in this round"><table id="nodes"></table></div>
</div>
</section>`;
}
