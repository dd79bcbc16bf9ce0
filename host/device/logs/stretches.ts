/** Lays collected rounds out as a trace: each clock's rounds together, in the order of time. */
import { InputError } from "../../errors.js";
import { unknownGraphs } from "../../model/graphs.js";
import { maxRounds, type Origin, type Trace, type TraceEvent } from "../../model/trace.js";
import { networkTag, type Network } from "../console/lines.js";
import { clockEvent, type Happening } from "./events.js";
import { isVigil, stepBetween } from "./sleep.js";

/** A longer gap in one reference's rounds is closed up instead of being left as unknown rounds. */
const LONGEST_GAP = 256;

export interface Round {
  reference: number;
  round: number;
  heard: Int32Array;
  /** By their JSON, so that a log that is collected twice adds nothing. */
  events: Map<string, Happening>;
}

/** Rounds of one reference, in order, with no long gap. */
type Stretch = Round[];

/** `histories` has the rounds in the order in which each source had them. Null if there are none. */
export function traceOfRounds(
  network: Network,
  rounds: Round[],
  histories: Round[][],
  origin: Origin,
): Trace | null {
  const stretches = inOrderOfTime(stretchesOf(network, rounds), histories);
  if (stretches.length === 0) return null;
  // Stretches follow each other with an unknown round between, so no window spans the seam.
  let span = -1;
  const places = stretches.map((stretch) => {
    span += 2;
    return stretch.map(({ round }, at) => {
      if (at > 0) span += stepBetween(network, stretch[at - 1].round, round);
      return span - 1;
    });
  });
  const { nodes, roundMs } = network;
  if (span > maxRounds(nodes.length))
    throw new InputError(`the logs span ${span} rounds, which is more than a trace holds`);
  // The longest keeps the boards' own numbers, where that leaves room for those before it.
  const longest = stretches.indexOf(stretches.reduce((a, b) => (b.length > a.length ? b : a)));
  const firstRound = Math.max(stretches[longest][0].round - places[longest][0], 0);

  const graphs = unknownGraphs(nodes.length, span);
  const events: TraceEvent[] = [
    { round: firstRound, type: "collected", network: networkTag(network) },
  ];
  stretches.forEach((stretch, which) => {
    let offset = NaN;
    stretch.forEach(({ reference, round, heard, events: happenings }, at) => {
      const label = firstRound + places[which][at];
      if (label - round !== offset) events.push(clockEvent(network, label, reference, round));
      offset = label - round;
      graphs.heard.set(heard, (label - firstRound) * nodes.length);
      for (const event of happenings.values()) events.push({ round: label, ...event });
    });
  });
  return { nodes, firstRound, graphs, origin, roundMs, events, warnings: [] };
}

function stretchesOf(network: Network, rounds: Round[]): Stretch[] {
  const stretches: Stretch[] = [];
  let before: Round | undefined;
  for (const round of rounds.toSorted((a, b) => a.reference - b.reference || a.round - b.round)) {
    // Events are not lost with a round that is left out.
    if (isVigil(network, round.round, round.heard) && (before || round.events.size === 0)) {
      for (const [json, event] of round.events) before?.events.set(json, event);
      continue;
    }
    if (
      before?.reference !== round.reference ||
      stepBetween(network, before.round, round.round) > LONGEST_GAP
    )
      stretches.push([]);
    stretches[stretches.length - 1].push(round);
    before = round;
  }
  return stretches;
}

/** Each goes after the one that came before it in some board's log, or before the one after. */
function inOrderOfTime(stretches: Stretch[], histories: Round[][]): Stretch[] {
  const stretchOf = new Map(
    stretches.flatMap((stretch) => stretch.map((round) => [round, stretch] as const)),
  );
  const ordered: Stretch[] = [];
  for (const history of histories) {
    const seen = [...new Set(history.map((round) => stretchOf.get(round)))].filter(
      (stretch) => stretch !== undefined,
    );
    const firstKnown = seen.find((stretch) => ordered.includes(stretch));
    let at = firstKnown ? ordered.indexOf(firstKnown) : ordered.length;
    for (const stretch of seen) {
      if (!ordered.includes(stretch)) ordered.splice(at, 0, stretch);
      at = ordered.indexOf(stretch) + 1;
    }
  }
  return ordered;
}
