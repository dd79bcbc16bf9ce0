/** What `quorum` needs of the graphs, and what it then promises. For up to 32 nodes. */
import { countNodes, lowBits } from "../../../firmware/consensus/packing.js";
import { Level } from "../../../firmware/consensus/quorum.js";
import { members, type Graphs } from "../../model/graphs.js";
import { nodeSet } from "../../words.js";

/** A majority that hears each other and nobody else for this many rounds decides in them. */
export const CALM_ROUNDS = 4;
/** It may have to climb two levels for that, so it must start at this one or below. */
export const HIGHEST_PROMISED_LEVEL = Level.Top - 2;

export function majorityOf(nodeCount: number): number {
  return (nodeCount >> 1) + 1;
}

/** The majority that hears each other and nobody else in a round, or 0. */
function calmMajority({ nodeCount, heard }: Graphs, round: number): number {
  const rows = heard.subarray(round * nodeCount, (round + 1) * nodeCount);
  const isCalm = (set: number): boolean =>
    countNodes(set) >= majorityOf(nodeCount) && members([set]).every((node) => rows[node] === set);
  return rows.find(isCalm) ?? 0;
}

/**
 * The round, counted from 1, by which all must have decided: a majority has been calm, and news of
 * its decision has reached the rest. Null if the graphs promise no such round.
 */
export function quorumDeadline(graphs: Graphs): number | null {
  const { nodeCount, rounds, heard } = graphs;
  // No level is higher than the number of rounds played.
  const latest = Math.min(rounds, HIGHEST_PROMISED_LEVEL + CALM_ROUNDS);
  let [majority, calmRounds, decided] = [0, 0, 0];
  for (let round = 0; round < (decided ? rounds : latest); round++) {
    const told = decided;
    for (let node = 0; node < nodeCount; node++)
      if (heard[round * nodeCount + node] & told) decided |= 1 << node;
    if (!decided) {
      const calm = calmMajority(graphs, round);
      calmRounds = calm === majority ? calmRounds + 1 : 1;
      majority = calm;
      if (calmRounds === CALM_ROUNDS) decided = majority;
    }
    if (decided === lowBits(nodeCount)) return round + 1;
  }
  return null;
}

/** The largest strong component of all the rounds' links together. */
export function largestGroup({ nodeCount, heard }: Graphs): number {
  const upstream = Array.from(Array(nodeCount), (_, node) => 1 << node);
  heard.forEach((row, at) => (upstream[at % nodeCount] |= row));
  for (let relay = 0; relay < nodeCount; relay++)
    for (let node = 0; node < nodeCount; node++)
      if (upstream[node] & (1 << relay)) upstream[node] |= upstream[relay];
  const groups = upstream.map((own) =>
    upstream.reduce((group, other, node) => (other === own ? group | (1 << node) : group), 0),
  );
  return groups.reduce((best, next) => (countNodes(next) > countNodes(best) ? next : best));
}

/** Puts the `largestGroup` into words. */
export function describeGroup(names: string[]): string {
  return names.length === 1
    ? "no two nodes could reach each other both ways"
    : `the largest group that could reach each other both ways was ${nodeSet(names)}`;
}
