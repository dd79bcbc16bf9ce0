/** The adversary of `quorum`, which keeps no rule but for one calm period. For 2 to 32 nodes. */
import { majorityOf } from "../harness/replay/majorities.js";
import { addEdge, silentGraphs, type Graphs } from "../model/graphs.js";
import { randomBelow, randomBetween, randomOrder, type Random } from "../model/random.js";
import type { StablePeriod } from "./adversaries.js";
import type { Size } from "./links.js";

/**
 * In the period a majority hears each other and nobody else, and in the round after it each other
 * node hears one of them. Otherwise a few nodes at a time hear some others: majorities that only
 * one or two nodes know of are what starts a race between values.
 */
export function calmAmidChaos(
  random: Random,
  { nodeCount, rounds }: Size,
  { from, length }: StablePeriod,
): Graphs {
  const graphs = silentGraphs(nodeCount, rounds);
  const listenChance = 0.3 + 0.5 * random();
  const least = majorityOf(nodeCount);
  const size = random() < 0.5 ? least : randomBetween(random, least, nodeCount);
  const majority = randomOrder(random, nodeCount).slice(0, size);
  const fewOthers = (self: number): number[] =>
    randomOrder(random, nodeCount)
      .filter((node) => node !== self)
      .slice(0, random() < 0.8 ? least - 1 : randomBelow(random, nodeCount));
  for (let round = 0; round < rounds; round++)
    for (let dst = 0; dst < nodeCount; dst++) {
      const isCalm = round >= from && round < from + length && majority.includes(dst);
      const senders = isCalm ? majority : random() < listenChance ? fewOthers(dst) : [];
      for (const src of senders) addEdge(graphs, round, src, dst);
      if (round === from + length && !majority.includes(dst))
        addEdge(graphs, round, majority[randomBelow(random, size)], dst);
    }
  return graphs;
}
