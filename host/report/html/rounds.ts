/** What a page wants to know of rounds: their roots, the links that they show, and which to keep. */
import { RootFinder } from "../../model/components.js";
import { countUntil, type NodeTracks, type Round } from "../network/history.js";

/** A link's share is of at least this many messages, as in a node's own report. */
const LEAST_CHANCES = 16;

/** Returns the function that gives the roots among the nodes that listened through a round. */
export function rootsAmongAwake(
  nodeCount: number,
): (heard: number[]) => Pick<Round, "rootCount" | "inRoot"> {
  const finder = new RootFinder(nodeCount);
  const graphs = { nodeCount, rounds: 1, heard: new Int32Array(nodeCount) };
  return (heard) => {
    const awake = heard.reduce((set, row, node) => (row ? set | (1 << node) : set), 0);
    // A node that is away is made to hear all and be heard by none, which keeps it out of any root.
    heard.forEach((set, node) => (graphs.heard[node] = set ? set & awake : awake | (1 << node)));
    const rootCount = finder.find(graphs, 0);
    const inRoot = finder.rootOf.reduce(
      (set, root, node) => (root < 0 ? set : set | (1 << node)),
      0,
    );
    return { rootCount, inRoot };
  };
}

/** The share of each seat's messages that `node` heard, of those that it was awake for. */
export function sharesHeard(
  rounds: Round[],
  node: number,
  nodeCount: number,
): NodeTracks["links"][0]["hears"] {
  const listening = rounds.filter(({ heard }) => heard[node]);
  return Array.from({ length: nodeCount }, (_, src) => {
    let [chances, taken] = [0, 0];
    for (const { sent, heard } of listening) {
      chances += ((sent | heard[node]) >>> src) & 1;
      taken += (heard[node] >>> src) & 1;
    }
    if (src === node || chances < LEAST_CHANCES) return null;
    return Math.round((100 * taken) / chances) / 100;
  });
}

/**
 * If a page has no room for who heard whom in all rounds, this forgets it for those that are
 * furthest from any of the events. Returns how many rounds still have it.
 */
export function keepNearest(rounds: Round[], eventsMs: number[], mostBits: number): number {
  const most = Math.floor(mostBits / (rounds[0]?.heard.length ?? 1) ** 2);
  if (rounds.length <= most) return rounds.length;
  const events = [-Infinity, ...eventsMs, Infinity].sort((a, b) => a - b).map((atMs) => ({ atMs }));
  const distances = Float64Array.from(rounds, ({ atMs }) => {
    const next = countUntil(events, atMs);
    return Math.min(atMs - events[next - 1].atMs, events[next].atMs - atMs);
  });
  const tooFar = distances.toSorted()[most];
  rounds.forEach((round, at) => void (distances[at] < tooFar || (round.heard = [])));
  return distances.filter((distance) => distance < tooFar).length;
}
