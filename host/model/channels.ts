/**
 * The radio channel of each round. An event with `channels` and `boardRound` gives the boards' list
 * and their number for its round, from which the firmware's own sequence follows.
 */
import { channelOf } from "../../firmware/tdma/hopping.js";
import { rowAt, unknownGraphs, type Graphs } from "./graphs.js";

type AnyEvent = { round: number; type: string; channels?: unknown; boardRound?: unknown };

type Hop = AnyEvent & { channels: number[]; boardRound: number };

const HIGHEST_CHANNEL = 125;

export function isChannelList(list: unknown): list is number[] {
  return (
    Array.isArray(list) &&
    list.length > 0 &&
    list.every((one) => Number.isInteger(one) && one >= 0 && one <= HIGHEST_CHANNEL)
  );
}

function isHop(event: AnyEvent): event is Hop {
  const { channels, boardRound } = event;
  return isChannelList(channels) && Number.isSafeInteger(boardRound) && Number(boardRound) >= 0;
}

function hopsIn(events: AnyEvent[]): Hop[] {
  return events.filter(isHop).sort((a, b) => a.round - b.round);
}

function boardRoundAt(hop: Hop, round: number): number {
  return hop.boardRound + round - hop.round;
}

function channelAt(hop: Hop, round: number): number {
  const { channels } = hop;
  return channels[channelOf(boardRoundAt(hop, round), { channelCount: channels.length })];
}

/** What a trace that is cut to begin at `round` needs of the events before it: nothing, or one event. */
export function channelsCarriedTo(events: AnyEvent[], round: number): Hop[] {
  const hop = hopsIn(events).findLast((one) => one.round < round);
  if (!hop) return [];
  return [
    { round, type: "channels", channels: hop.channels, boardRound: boardRoundAt(hop, round) },
  ];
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
