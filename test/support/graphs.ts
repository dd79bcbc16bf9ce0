import { RootFinder } from "../../host/model/components.js";
import { addEdge, rowAt, silentGraphs } from "../../host/model/graphs.js";
import { randomBelow } from "../../host/model/random.js";
import { traceOf } from "../../host/model/trace.js";

/** One string a round: "0>1 1>2 ?0" says that 1 hears 0, 2 hears 1, and 0's row is unknown. */
export function script(nodeCount, rounds) {
  const graphs = silentGraphs(nodeCount, rounds.length);
  rounds.forEach((text, round) => {
    for (const [, src, dst] of text.matchAll(/(\d+)>(\d+)/g)) addEdge(graphs, round, +src, +dst);
    for (const [, node] of text.matchAll(/\?(\d+)/g))
      graphs.heard.fill(0, rowAt(graphs, round, +node), rowAt(graphs, round, +node + 1));
  });
  return traceOf(graphs);
}

export function times(count, round) {
  return Array(count).fill(round);
}

/** Each graph has its own density and is held for a few rounds, so that roots come and go. */
export function randomGraphs(random, nodeCount, rounds, { rooted = false } = {}) {
  const graphs = silentGraphs(nodeCount, rounds);
  const finder = new RootFinder(nodeCount);
  const [hold, ceiling] = [random(), random()];
  const pick = () => randomBelow(random, nodeCount);
  for (let round = 0; round < rounds; round++) {
    const [at, before] = [rowAt(graphs, round, 0), rowAt(graphs, round - 1, 0)];
    if (round > 0 && random() < hold) {
      graphs.heard.copyWithin(at, before, at);
      continue;
    }
    const edges = random() * ceiling * nodeCount ** 2;
    for (let edge = 0; edge < edges; edge++) addEdge(graphs, round, pick(), pick());
    while (rooted && finder.find(graphs, round) > 1) addEdge(graphs, round, pick(), pick());
  }
  return graphs;
}

/** A round, for `script`, in which every node hears `centre`. */
export function star(nodeCount, centre) {
  return Array.from(Array(nodeCount), (_, node) => `${centre}>${node}`).join(" ");
}

/** A round, for `script`, in which the nodes of each group all hear each other. */
export function groups(...some) {
  return some.flatMap((group) => group.flatMap((a) => group.map((b) => `${a}>${b}`))).join(" ");
}

export function everyone(nodeCount) {
  return groups([...Array(nodeCount).keys()]);
}
