/** The page of a network, simulated or live. Its script fills it in. */
import { percent } from "../../words.js";
import { LINK_GRADES } from "../drawing/colours.js";
import type { RunData } from "../network/packing.js";
import { legend, markup } from "./markup.js";
import { NETWORK_STYLE } from "./network-style.js";
import { documentOf } from "./shell.js";

const [, FAIR, GOOD] = LINK_GRADES.map(({ least }) => percent(least));

const BODY = markup`<p id="offline" role="alert" hidden>This page has lost <code>rootlock watch</code>, and what it shows is old. If that was started again, open the address that it printed.</p>
<p id="waiting" class="note">Waiting for the network…<noscript> This page needs JavaScript.</noscript></p>
<div id="network" hidden>
<main>
<header id="verdict">
<div class="heading"><h1 id="title"></h1><b id="answer" class="badge" role="status"></b></div>
<p id="about" class="note"></p>
<ul id="problems" class="problems"></ul>
<details id="others"><summary id="others-title"></summary><ul id="other-problems" class="problems"></ul></details>
<div id="notes"></div>
</header>
<section id="where"><h2>Links</h2>
<div class="middle"><canvas id="map" role="img" aria-label="Map of the nodes. Choose one in the table to have its links in words." aria-describedby="heard"></canvas></div>
${legend(["good", `from ${GOOD}`], ["fair", `from ${FAIR}`], ["weak", "less"], ["in-root dot paper", "in the root"])}
<p id="heard" class="note"></p>
</section>
<section id="shared"><h2><span id="state-title"></span> <small id="version"></small></h2>
<fieldset id="state" aria-labelledby="state-title"></fieldset>
<h3>Latest events</h3>
<ul id="stories"></ul>
</section>
<section id="when"><h2>Timeline <small id="span"></small></h2>
<div id="chart" tabindex="0" role="application" aria-label="Timeline. The arrow keys move through it, and + and - zoom.">
${legend(
  ["awake run-only", "awake"],
  ["asleep run-only", "asleep"],
  ["asleep live-only", "running"],
  ["awake live-only", "rounds seen"],
  ["away", "down"],
  ["press run-only", "pressed"],
  ["told", "told"],
  ["report", "reported"],
  ["in-root paper", "one root"],
  ["unrooted paper", "several"],
  ["sent slot", "sends"],
  ["heard slot", "hears"],
  ["missed slot", "misses"],
)}
<div class="sheet"><canvas id="lanes"></canvas><div id="plots"></div><i id="cursor"></i></div>
</div>
<ul id="plot-key" class="legend"></ul>
<p class="note"><span id="round"></span> <span class="hint">Click to choose a moment, drag to move, and double-click or Ctrl+scroll to zoom.</span></p>
</section>
<section id="who"><h2>Nodes</h2>
<div class="scroll" tabindex="0" role="region" aria-label="Nodes"><table id="nodes"></table></div>
</section>
</main>
<nav aria-label="Time"><div>
<output id="moment"></output>
<input id="slider" type="range" min="0" max="1" step="0.001" aria-label="The moment that the page shows">
<span class="controls">
<button id="previous-event" aria-label="Previous event" title="Previous event">◂</button><button id="next-event" aria-label="Next event" title="Next event">▸</button>
<button id="zoom-out" aria-label="Zoom out" title="Zoom out">−</button><button id="zoom-in" aria-label="Zoom in" title="Zoom in">+</button>
<button id="one-round">One round</button><button id="all-time">All</button><button id="now" class="live-only">Live</button>
</span>
</div></nav>
</div>`;

/** With no data, the page asks the server that it came from. */
export function networkDocument(data: RunData | null): Promise<string> {
  const shell = { title: "Rootlock", style: NETWORK_STYLE, body: BODY, data };
  return documentOf({ ...shell, script: "network", served: data === null });
}
