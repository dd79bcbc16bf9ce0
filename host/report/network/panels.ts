/** The parts of the page that are words: the problems, the table of nodes, and the latest events. */
import { namedSeats } from "../../project/seats.js";
import { count, list, timeSpan } from "../../words.js";
import { element, fill, make } from "../drawing/dom.js";
import { hueOf, lineOf } from "../drawing/plot.js";
import { timeText } from "./clock.js";
import { latest, presenceAt, type Problem } from "./history.js";
import { newestTold, PRESENCE_WORDS, storiesUntil, valueText } from "./moment.js";
import type { View } from "./view.js";

const SHOWN_STORIES = 10;
const SHOWN_PROBLEMS = 6;

function timeButton({ history }: View, atMs: number, stepMs?: number): HTMLElement {
  const button = make("button", { className: "time" }, timeText(history, atMs, stepMs));
  button.dataset.atMs = String(atMs);
  return button;
}

const sentence = (text: string): (string | Node)[] =>
  text.split("`").map((part, at) => (at % 2 ? make("code", {}, part) : part));

/** A run's are all listed, so that the page does not jump about as one moves through it. */
export function showProblems(view: View): void {
  const { problems, notes, about } = view.history;
  const spellsOf = (some: Problem[]): Problem[][] =>
    [...new Set(some.map(({ key }) => key))].map((key) => some.filter((one) => one.key === key));
  const leading = spellsOf(problems.filter(({ untilMs }) => !about.live || untilMs === null));
  const past = about.live ? problems.filter(({ untilMs }) => untilMs !== null).reverse() : [];
  const others = [...leading.slice(SHOWN_PROBLEMS), ...spellsOf(past)];

  const itemOf = (spells: Problem[]): HTMLElement => {
    const [{ atMs, untilMs, message, advice }] = spells;
    const isNow = spells.some(
      (one) => one.atMs <= view.atMs && view.atMs < (one.untilMs ?? Infinity),
    );
    const when = make(
      "span",
      { className: "when" },
      untilMs === null ? "since " : "",
      timeButton(view, atMs),
    );
    if (untilMs !== null && untilMs > atMs) when.append(" to ", timeButton(view, untilMs));
    if (spells.length > 1) when.append(`, and ${count(spells.length - 1, "other time")}`);
    const what = make(
      "span",
      {},
      make("b", {}, ...sentence(`${message}.`)),
      " ",
      ...sentence(advice),
    );
    return make("li", { className: isNow ? "now" : "" }, what, when);
  };
  const answer = leading.length > 0 ? "no" : "yes";
  element("verdict").className = answer;
  element("answer").textContent =
    leading.length > 0 ? `✕ ${count(leading.length, "problem")}` : "✓ No problems";
  fill("problems", leading.slice(0, SHOWN_PROBLEMS).map(itemOf));
  fill("other-problems", others.map(itemOf));
  element("others").hidden = others.length === 0;
  element("others-title").textContent = count(
    others.length,
    about.live ? "other or past problem" : "more problem",
  );
  fill(
    "notes",
    notes.map((note) => make("p", { className: "note" }, ...sentence(`Note: ${note}.`))),
  );
}

/** The button that chooses a node, with a sample of its line in the plots. */
function nodeButton({ history, chosen }: View, node: number): HTMLElement {
  const swatch = make("i");
  swatch.style.borderTop = `3px ${lineOf(node).dash?.length ? "dashed" : "solid"} ${hueOf(node)}`;
  const button = make("button", { className: "node" }, history.about.nodes[node]);
  if (history.nodes.some(({ samples }) => samples.length > 0)) button.prepend(swatch);
  button.dataset.node = String(node);
  button.ariaPressed = String(chosen === node);
  return button;
}

export function showNodes(view: View): void {
  const { history, atMs } = view;
  const { about, nodes } = history;
  const seats = namedSeats(about.nodes);
  const newest = newestTold(history, atMs);
  const hasSamples = nodes.some(({ samples }) => samples.length > 0);
  const told = about.state.length > 0 ? "version" : "decided";
  const ofSamples = hasSamples
    ? [...about.readings.map(({ name }) => name), "battery", "reported"]
    : [];
  const headings = ["node", "is", told, ...ofSamples];

  const rowOf = (node: number): HTMLElement => {
    const presence = presenceAt(nodes[node], atMs);
    const [its, sample] = [latest(nodes[node].told, atMs), latest(nodes[node].samples, atMs)];
    const isOutside = newest?.members !== undefined && !(newest.members & (1 << node));
    const isBehind = its && newest && its.version !== newest.version;
    const cells = [
      isOutside ? "not a member" : PRESENCE_WORDS[presence],
      valueText(undefined, about.state.length > 0 ? its?.version : its?.values.decision) +
        (isBehind ? " (old)" : ""),
      ...about.readings.map((field) => valueText(field, sample?.readings[field.name])),
      sample?.batteryVolts ? `${sample.batteryVolts.toFixed(2)} V` : "–",
      sample ? `${timeSpan((atMs - sample.atMs) / 1000)} ago` : "–",
    ].slice(0, headings.length - 1);
    return make(
      "tr",
      { className: isOutside ? "is-unknown" : `is-${presence}` },
      make("th", { scope: "row" }, nodeButton(view, node)),
      ...cells.map((text) => make("td", {}, text)),
    );
  };
  fill("nodes", [
    make(
      "thead",
      {},
      make("tr", {}, ...headings.map((text) => make("th", { scope: "col" }, text))),
    ),
    make("tbody", {}, ...seats.map(rowOf)),
  ]);
  fill("plot-key", hasSamples ? seats.map((node) => make("li", {}, nodeButton(view, node))) : []);
}

export function showStories(view: View): void {
  const stories = storiesUntil(view.history, view.atMs, SHOWN_STORIES).reverse();
  const everyone = namedSeats(view.history.about.nodes).length;
  const items = stories.map(({ atMs, lastMs, kind, text, nodes }) => {
    const who = nodes.length === everyone && everyone > 2 ? "all nodes" : list(nodes, 3);
    const within =
      kind === "told" && lastMs - atMs >= 100
        ? `, within ${((lastMs - atMs) / 1000).toFixed(1)}\u00a0s`
        : "";
    const what = make(kind === "print" ? "samp" : "span", { className: `story-${kind}` }, text);
    return make(
      "li",
      {},
      timeButton(view, lastMs),
      make("span", {}, what, make("small", {}, who + within)),
    );
  });
  fill("stories", items.length > 0 ? items : [make("li", { className: "note" }, "Nothing yet.")]);
}
