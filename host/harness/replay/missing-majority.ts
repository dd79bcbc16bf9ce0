/** Says which majority the undecided nodes of `quorum` were waiting for, and since when. */
import { Value, type Standing } from "../../../firmware/consensus/consensus.js";
import { countNodes, lowBits } from "../../../firmware/consensus/packing.js";
import { Level } from "../../../firmware/consensus/quorum.js";
import { members, sliceRounds } from "../../model/graphs.js";
import { lastRound, type Trace } from "../../model/trace.js";
import { count, list, nodeSet, span } from "../../words.js";
import type { Cause } from "./cause.js";
import { runOnNode } from "./engines.js";
import { describeGroup, largestGroup, majorityOf } from "./majorities.js";
import type { Settings } from "./settings.js";

/** Nodes that stand at one position when the trace ends. */
interface Wait {
  level: number;
  value: number;
  nodes: number;
  /** The most that any one of them knows to have stood there. */
  joined: number;
  /** The round, in the trace's numbers, in which the last of them came there. */
  since: number;
}

/** The highest positions are told. Nodes further down would follow those. */
const MOST_WAITS = 3;

export function missingMajorities(played: Trace, settings: Settings, inputs: number[]): Cause[] {
  const { waits, firstDecision } = waitsAtEnd(played, settings, inputs);
  if (waits.length === 0) return [];
  if (firstDecision !== null) {
    const undecided = waits.reduce((all, { nodes }) => all | nodes, 0);
    const message = `a majority decided in round ${firstDecision}, but no node that had decided was heard by ${list(namesOf(played, undecided))} before the trace ended`;
    return [{ assumption: "news-of-decision", round: firstDecision, message }];
  }
  const causes = waits.slice(0, MOST_WAITS).map((wait) => describeWait(played, wait));
  if (causes[0].assumption === "top-level") return causes;
  const moves = waits.flatMap(({ level, since }) => (level > 0 ? since + 1 : []));
  return [linksFrom(played, Math.max(played.firstRound, ...moves)), ...causes];
}

function waitsAtEnd(
  { graphs, firstRound }: Trace,
  settings: Settings,
  inputs: number[],
): { waits: Wait[]; firstDecision: number | null } {
  const places = inputs.map(() => ({ level: 0, value: 0, since: firstRound }));
  const { statuses, decidedIn } = runOnNode({
    settings,
    inputs,
    heard: graphs.heard,
    observe: (round, all) =>
      all.forEach(({ standing, proposal }, node) => {
        const { level } = standing as Standing;
        // Level 0 is one position, whatever the value.
        if (level > 0 && (level !== places[node].level || proposal !== places[node].value))
          places[node] = { level, value: proposal, since: firstRound + round - 1 };
      }),
  });
  const waits: Wait[] = [];
  places.forEach((place, node) => {
    if (statuses[node].decision !== Value.None) return;
    const { joined } = statuses[node].standing as Standing;
    const wait = waits.find(({ level, value }) => level === place.level && value === place.value);
    if (!wait) return void waits.push({ ...place, nodes: 1 << node, joined });
    wait.nodes |= 1 << node;
    wait.since = Math.max(wait.since, place.since);
    if (countNodes(joined) > countNodes(wait.joined)) wait.joined = joined;
  });
  const first = Math.min(...decidedIn.filter((round) => round > 0));
  return {
    waits: waits.sort((a, b) => b.level - a.level || b.value - a.value),
    firstDecision: first === Infinity ? null : firstRound + first - 1,
  };
}

function describeWait(played: Trace, { level, value, nodes, joined, since }: Wait): Cause {
  const { nodeCount } = played.graphs;
  const [who, known, others] = [nodes, joined, lowBits(nodeCount) & ~joined].map((set) =>
    namesOf(played, set),
  );
  const short = majorityOf(nodeCount) - known.length;
  if (level === Level.Top && short <= 0) {
    const message = `${list(who)} reached the top level, ${level}, contested; a board gives such an instance up for the next`;
    return { assumption: "top-level", round: since, message };
  }
  const place = level === 0 ? "level 0" : `level ${level} on ${value}`;
  return {
    assumption: "majority",
    round: since,
    message: `${list(who)} waited at ${place} from round ${since}; the largest set known to have joined there is ${nodeSet(known)}, and a majority needs ${short} more of ${nodeSet(others)}`,
  };
}

/** What the links allowed from round `from`, the first in which no node moved. */
function linksFrom(played: Trace, from: number): Cause {
  const { graphs, firstRound } = played;
  const last = lastRound(played);
  const ending = `the trace ends in round ${last}`;
  if (from > last)
    return { assumption: "length", round: last, message: `${ending}, while nodes still climb` };
  const group = namesOf(
    played,
    largestGroup(sliceRounds(graphs, from - firstRound, graphs.rounds)),
  );
  const needed = majorityOf(graphs.nodeCount);
  if (group.length >= needed) {
    const message = `${ending}; the links from round ${from} on connect a majority, ${nodeSet(group)}, but news has not gone round it`;
    return { assumption: "length", round: last, message };
  }
  const message = `a majority is ${needed} of ${count(graphs.nodeCount, "node")}, and in ${span(from, last)} ${describeGroup(group)}`;
  return { assumption: "majority", round: from, message };
}

function namesOf({ nodes }: Trace, set: number): string[] {
  return members([set]).map((node) => nodes[node]);
}
