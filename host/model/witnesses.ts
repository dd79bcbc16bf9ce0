/** The witnesses that `check` finds, as sentences. */
import { list, nodeSet, span } from "../words.js";
import type { SplitWitness } from "./check-voting.js";
import type { DiameterWitness, UnrootedWitness } from "./check.js";

export function describeUnrooted({ round, roots }: UnrootedWitness): string {
  return `round ${round} has ${roots.length} roots, none of which heard a node outside itself: ${list(roots.map(nodeSet))}`;
}

export function describeBreach({ from, to, root, source, unreached }: DiameterWitness): string {
  return `in ${span(from, to)} the root was ${nodeSet(root)}, but nothing from ${source} reached ${unreached}`;
}

export function describeSplit({ from, to, nodes }: SplitWitness): string {
  return `in ${span(from, to)}, no node's news reached both ${nodes[0]} and ${nodes[1]}`;
}
