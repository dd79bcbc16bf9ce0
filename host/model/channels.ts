/**
 * The radio channel of each round of a network that hops. An event with a list `channels` puts its
 * own round on the first of them, and those that follow on the rest in turn, over and over.
 */
import { rowAt, unknownGraphs, type Graphs } from "./graphs.js";

type AnyEvent = { round: number; type: string; channels?: unknown };

type Hop = AnyEvent & { channels: number[] };

const HIGHEST_CHANNEL = 125;

function isHop(event: AnyEvent): event is Hop {
  const { channels } = event;
  return (
    Array.isArray(channels) &&
    channels.length > 0 &&
    channels.every((one) => Number.isInteger(one) && one >= 0 && one <= HIGHEST_CHANNEL)
  );
}

function hopsIn(events: AnyEvent[]): Hop[] {
  return events.filter(isHop).sort((a, b) => a.round - b.round);
}

function channelAt(hop: Hop, round: number): number {
  return hop.channels[(round - hop.round) % hop.channels.length];
}

/** What a trace that is cut to begin at `round` needs of the events before it: nothing, or one event. */
export function channelsCarriedTo(events: AnyEvent[], round: number): Hop[] {
  const hop = hopsIn(events).findLast((one) => one.round < round);
  if (!hop) return [];
  const channels = hop.channels.map((_, later) => channelAt(hop, round + later));
  return [{ round, type: "channels", channels }];
}

/** Each channel's rounds, one after another, lowest channel first. Empty if the trace names none. */
export function graphsByChannel(
  graphs: Graphs,
  firstRound: number,
  events: AnyEvent[],
): [number, Graphs][] {
  const hops = hopsIn(events);
  const places = new Map<number, number[]>();
  hops.forEach((hop, at) => {
    const end = Math.min(hops[at + 1]?.round ?? Infinity, firstRound + graphs.rounds);
    for (let round = Math.max(hop.round, firstRound); round < end; round++) {
      const channel = channelAt(hop, round);
      if (!places.has(channel)) places.set(channel, []);
      places.get(channel)?.push(round - firstRound);
    }
  });
  return [...places]
    .sort(([one], [other]) => one - other)
    .map(([channel, its]) => [channel, pickRounds(graphs, its)]);
}

function pickRounds(graphs: Graphs, places: number[]): Graphs {
  const picked = unknownGraphs(graphs.nodeCount, places.length);
  places.forEach((place, at) => {
    const rows = graphs.heard.subarray(rowAt(graphs, place, 0), rowAt(graphs, place + 1, 0));
    picked.heard.set(rows, rowAt(picked, at, 0));
  });
  return picked;
}
