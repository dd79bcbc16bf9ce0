/** One round: its roots, in a sentence and in a table of what each node heard. */
import { RootFinder } from "../../model/components.js";
import { isKnown, members, rowAt, unknownNodes } from "../../model/graphs.js";
import { bestCase, RoundKind } from "../../model/rootedness.js";
import { count, list, nodeSet, span } from "../../words.js";
import { element, make } from "../drawing/dom.js";
import { describePhase } from "./data.js";
import type { Site } from "./site.js";

export interface Round {
  index: number;
  /** Empty where unknown rows hide them. */
  roots: number[][];
  /** The other nodes that each node heard; null where that is unknown. */
  heard: (number[] | null)[];
}

export function roundOf({ graphs, sequence, nodes }: Site, index: number): Round {
  const kind = sequence.kinds[index];
  const certain = kind === RoundKind.Rooted || kind === RoundKind.Unrooted;
  return {
    index,
    roots: certain ? new RootFinder(nodes.length).list(bestCase(graphs, index), 0) : [],
    heard: nodes.map((_, node) =>
      isKnown(graphs, index, node)
        ? members(graphs.heard, rowAt(graphs, index, node), sequence.words).filter(
            (src) => src !== node,
          )
        : null,
    ),
  };
}

export function summarise(site: Site, { index, roots }: Round): string {
  const { nodes, firstRound } = site;
  const names = (some: number[]): string[] => some.map((node) => nodes[node]);
  const round = `Round ${firstRound + index}`;
  if (roots.length > 1)
    return `${round} is unrooted. It has ${roots.length} roots: ${list(
      roots.map((root) => nodeSet(names(root))),
      4,
    )}.`;
  if (roots.length === 0) {
    const state =
      site.sequence.kinds[index] === RoundKind.Open
        ? "may or may not have one root"
        : "has one root";
    return `${round} ${state}. It is unknown what ${list(names(unknownNodes(site.graphs, index)))} heard.`;
  }
  const root =
    roots[0].length === nodes.length
      ? `all ${count(nodes.length, "node")}`
      : nodeSet(names(roots[0]));
  const window = site.windows.find(({ from, to }) => from <= index && index <= to);
  const stable = window
    ? ` It is stable in ${span(firstRound + window.from, firstRound + window.to)}.`
    : "";
  return `${round} has one root: ${root}.${stable}`;
}

export function fillNodeTable({ nodes, phases, firstRound, voting }: Site, round: Round): void {
  const label = firstRound + round.index;
  const replayed = label <= (phases[0]?.at(-1)?.to ?? -Infinity);
  const table = element<HTMLTableElement>("nodes");
  table.replaceChildren();
  const header = table.createTHead().insertRow();
  for (const textContent of ["node", "root", "heard", ...(replayed ? ["in the replay"] : [])])
    header.append(make("th", { scope: "col", textContent }));
  const body = table.createTBody();
  nodes.forEach((name, node) => {
    const root = round.roots.findIndex((some) => some.includes(node));
    const phase = phases[node]?.find(({ to }) => label <= to);
    const row = body.insertRow();
    for (const text of [
      name,
      root < 0 ? "" : round.roots.length > 1 ? `root ${root + 1}` : "yes",
      describeHeard(nodes, node, round.heard[node]),
      ...(phase ? [describePhase(phase, voting)] : []),
    ])
      row.insertCell().textContent = text;
  });
}

function describeHeard(nodes: string[], self: number, heard: number[] | null): string {
  if (heard === null) return "unknown";
  if (heard.length === 0) return "nobody";
  if (heard.length === nodes.length - 1) return "everyone";
  const senders = new Set(heard);
  const missed = nodes.filter((_, node) => node !== self && !senders.has(node));
  return missed.length < heard.length && heard.length > 3
    ? `all but ${list(missed, 3)}`
    : list(
        heard.map((node) => nodes[node]),
        3,
      );
}
