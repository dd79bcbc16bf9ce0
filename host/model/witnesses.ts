/** The witnesses that `check` finds, as sentences. */
import { list, nodeSet, span } from "../words.js";
import type { SplitWitness } from "./check-voting.js";
import type { DiameterWitness, UnrootedWitness } from "./check.js";
import { shellWord } from "./shell.js";

const MOST_NAMED = 12;

export function describeUnrooted({ round, roots }: UnrootedWitness): string {
  return `round ${round} has ${roots.length} roots, none of which heard a node outside itself: ${list(roots.map(nodeSet))}`;
}

export function describeBreach({ from, to, root, source, unreached }: DiameterWitness): string {
  return `in ${span(from, to)} the root was ${nodeSet(root)}, but nothing from ${source} reached ${unreached}`;
}

export function describeSplit({ from, to, nodes }: SplitWitness): string {
  return `in ${span(from, to)}, no node's news reached both ${nodes[0]} and ${nodes[1]}`;
}

export const USED_LINKS_ONLY =
  "The file lists only links in use, so their way back was not measured. Measure every pair, or take each link to work in both directions with --both-ways";

/** Why nodes that nobody hears need not be badly placed, and how to do without them. */
export function describeUntested(nodes: string[], untested: string[]): string {
  return `${list(untested)} may never have had a turn to send, so the trace does not show who would hear them. Measure again${orLeaveOut(nodes, untested)}`;
}

export function describeUnobserved(nodes: string[], unobserved: string[]): string {
  return `The trace never says what ${list(unobserved)} heard, so it does not show who reaches them. Record them too${orLeaveOut(nodes, unobserved)}`;
}

function orLeaveOut(nodes: string[], some: string[]): string {
  const others = nodes.filter((node) => !some.includes(node));
  if (others.length < 2) return "";
  const names =
    others.length <= MOST_NAMED ? shellWord(others.join()) : "and the names of the others";
  return `, or leave them out with --nodes ${names}`;
}
