/** The replay on the page: a lane for each node, along which its state changes. */
import type { Decision, ReplayResult } from "../../harness/replay/replay.js";
import { count, span } from "../../words.js";
import { legend, markup, type Markup } from "./markup.js";
import { describePhase, type Phase } from "../page/data.js";
import { replayVerdict, settingsText } from "../text/replay.js";

const LANE_WORDS: Record<string, string[]> = {
  voting: ["votes", "abstains"],
  quorum: ["climbs with a majority", "gathers inputs, at level 0"],
};

export function replaySection(replay: ReplayResult, phases: Phase[][], rounds: number): Markup {
  const { decisions, inputs, firstRound, roundsPlayed, settings } = replay;
  const voting = settings.algorithm === "voting";
  const [firm, loose] = LANE_WORDS[settings.algorithm] ?? ["locked", "unlocked"];
  const first = decisions
    .filter(({ round }) => round !== null)
    .sort((a, b) => Number(a.round) - Number(b.round));
  const winner = first.at(0)?.value;

  const bar = (phase: Phase): Markup => {
    const { from, to, proposal, locked, decision } = phase;
    const kind =
      decision !== null
        ? decision === winner
          ? "decided"
          : "dissent"
        : locked
          ? "locked"
          : "unlocked";
    const wide = to - from + 1 >= roundsPlayed / 60;
    return markup`<span class="${kind}" style="flex-grow:${to - from + 1}" title="${span(from, to)}: ${describePhase(phase, voting)}">${wide && (decision ?? proposal)}</span>`;
  };
  const lane = ({ node, value, round, rule }: Decision, at: number): Markup =>
    markup`<tr><th scope="row">${node}</th><td>${inputs[at]}</td><td class="lane"><div>${phases[at].map(bar)}</div></td><td>${value === null ? "undecided" : `${value} in round ${round} (${rule})`}</td></tr>`;

  return markup`<p><b>${replayVerdict(replay)}</b> This is one instance of the firmware's own code, over ${count(roundsPlayed, "round")}, with ${settingsText(settings)}. The numbers in a lane are the node's proposal, and then its decision.</p>
${!replay.terminated && roundsPlayed < rounds && markup`<p class="note">The replay on this page takes the trace to end there. <code>rootlock replay</code> plays all of it.</p>`}
${replay.causes.map(({ message }) => markup`<p class="note">Why: ${message}.</p>`)}
${legend(
  ["locked", firm],
  ["unlocked", loose],
  ["decided", "decided"],
  ...(replay.agreement ? [] : [["dissent", "decided otherwise"]]),
)}
<div class="scroll"><table class="lanes">
<thead><tr><th scope="col">node</th><th scope="col">input</th><th scope="col" class="lane"><div><span>round ${firstRound}</span> <span>${firstRound + roundsPlayed - 1}</span></div></th><th scope="col">decision</th></tr></thead>
<tbody>${decisions.map(lane)}</tbody></table></div>`;
}
