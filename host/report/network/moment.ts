/** What a history says of one moment, in values and in words. */
import { members } from "../../model/graphs.js";
import type { Reading } from "../../model/reports.js";
import type { NamedValue } from "../../project/named-values.js";
import { namedSeats } from "../../project/seats.js";
import { count, list, nodeSet } from "../../words.js";
import { countUntil, latest, type History, type Mark, type Round, type Told } from "./history.js";

export const PRESENCE_WORDS = {
  starting: "starting",
  up: "running",
  down: "no power",
  silent: "silent",
  unknown: "unknown",
};

export function valueText(field: NamedValue | undefined, value?: Reading | null): string {
  if (value === null || value === undefined) return "–";
  return field?.kind === "range" && field.unit ? `${value} ${field.unit}` : String(value);
}

export function namesIn({ about }: History, set: number): string[] {
  return members([set]).map((node) => about.nodes[node]);
}

/** The highest version of the state that any node holds, or else the decision that was told last. */
export function newestTold({ nodes, about }: History, atMs: number): Told | undefined {
  const order = about.state.length > 0 ? "version" : "atMs";
  const held = nodes.flatMap(({ told }) => latest(told, atMs) ?? []);
  return held.sort((a, b) => b[order] - a[order])[0];
}

export function roundAt({ rounds, about }: History, atMs: number): Round | undefined {
  const round = latest(rounds, atMs);
  // Word of a live round comes some rounds after it, and until then the one before stands.
  const lastsRounds = about.live && round === rounds.at(-1) ? 20 : 1.5;
  return round && atMs < round.atMs + lastsRounds * about.roundMs ? round : undefined;
}

export function roundText(history: History, atMs: number): string {
  const { isQuorum, live, nodes } = history.about;
  const round = roundAt(history, atMs);
  if (!round) return live ? "" : "No node is in a round at this moment.";
  const awake = namesIn(history, round.awake);
  const all = awake.length === namedSeats(nodes).length;
  const who = `${live ? "This round is known for" : "Awake in this round:"} ${all ? "all nodes" : list(awake)}.`;
  if (isQuorum || round.rootCount === 0) return who;
  if (round.rootCount > 1)
    return `${who} It has ${count(round.rootCount, "root")}, made of ${list(namesIn(history, round.inRoot))}.`;
  const root =
    round.inRoot === round.awake ? "all of them" : nodeSet(namesIn(history, round.inRoot));
  return `${who} Its root is ${root}.`;
}

export interface Story {
  /** Of the first node to which it happened, and of the last. */
  atMs: number;
  lastMs: number;
  kind: Mark["kind"] | "told";
  text: string;
  nodes: string[];
}

/** Each node's last `most` events, with those that are alike and close together told as one. */
export function storiesUntil(history: History, atMs: number, most: number): Story[] {
  const { nodes, about } = history;
  const events = nodes.flatMap(({ marks, told }, node) => {
    const [markCount, toldCount] = [countUntil(marks, atMs), countUntil(told, atMs)];
    const first = Math.max(toldCount - most, 0);
    const tellings = told.slice(first, toldCount).map((one, at) => ({
      atMs: one.atMs,
      kind: "told" as const,
      text: toldText(history, one, told[first + at - 1]),
    }));
    return [...marks.slice(Math.max(markCount - most, 0), markCount), ...tellings].map((event) => ({
      ...event,
      name: about.nodes[node],
    }));
  });
  const stories: Story[] = [];
  for (const { atMs, kind, text, name } of events.sort((a, b) => a.atMs - b.atMs)) {
    const same = stories.slice(-3).findLast((story) => story.kind === kind && story.text === text);
    if (same && !same.nodes.includes(name) && atMs - same.lastMs < 20 * about.roundMs) {
      same.nodes.push(name);
      same.lastMs = atMs;
    } else stories.push({ atMs, lastMs: atMs, kind, text, nodes: [name] });
  }
  return stories.slice(-most);
}

function toldText(history: History, { version, values, members = 0 }: Told, before?: Told): string {
  const { state } = history.about;
  if (state.length === 0) return `decided ${values.decision} in instance ${version}`;
  const changes = state
    .filter(({ name }) => values[name] !== before?.values[name])
    .map((field) => `${field.name} ${valueText(field, values[field.name])}`);
  const were = before?.members ?? members;
  changes.push(
    ...namesIn(history, members & ~were).map((name) => `${name} joined`),
    ...namesIn(history, were & ~members).map((name) => `${name} retired`),
  );
  return `version ${version}${changes.length > 0 ? `: ${changes.join(", ")}` : ""}`;
}

/** What is worth a step of the buttons: each change once all have it, and what befell a node. */
export function landmarksMs({ nodes }: History): number[] {
  const lastTold = new Map<number, number>();
  for (const { version, atMs } of nodes.flatMap(({ told }) => told))
    lastTold.set(version, Math.max(atMs, lastTold.get(version) ?? atMs));
  const others = nodes.flatMap(({ marks, presence }) => [
    ...marks.filter(({ kind }) => kind !== "print"),
    ...presence.slice(3).filter(({ is }) => is !== "starting"),
  ]);
  return [...lastTold.values(), ...others.map(({ atMs }) => atMs)].sort((a, b) => a - b);
}
