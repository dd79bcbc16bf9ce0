/** The graph sequences in the proofs of the paper's Theorems 1 and 2. Here p1 is node 0. */
import { historyWindow, type ConsensusSettings } from "../../../firmware/consensus/consensus.js";
import { InputError } from "../../errors.js";
import { MAX_ROSTER } from "../../project/limits.js";
import { addEdge, silentGraphs, type Graphs } from "../../model/graphs.js";

export interface Execution {
  name: string;
  description: string;
  graphs: Graphs;
  inputs: number[];
}

/** All executions of a proof have the same length. */
export interface Proof {
  settings: ConsensusSettings;
  executions: Execution[];
  /** What the proof claims: that `node` cannot tell two executions apart for so many rounds. */
  pairs: { executions: [string, string]; node: number; rounds: number }[];
}

/** Chains of nodes, in each of which every node hears the one before it. */
type Drawing = number[][];

function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, index) => from + index);
}

/** As in the paper's figures, a node that is not drawn hears every node that is. */
function draw(nodeCount: number, rounds: number, drawingOf: (round: number) => Drawing): Graphs {
  const graphs = silentGraphs(nodeCount, rounds);
  for (let round = 0; round < rounds; round++) {
    const chains = drawingOf(round + 1);
    for (const chain of chains)
      chain.slice(1).forEach((dst, index) => addEdge(graphs, round, chain[index], dst));
    const drawn = chains.flat();
    for (const dst of range(0, nodeCount))
      if (!drawn.includes(dst)) for (const src of drawn) addEdge(graphs, round, src, dst);
  }
  return graphs;
}

/**
 * Without a true bound on n, 2D-1 stable rounds are too few. The nodes believe `bound`, and the
 * network is made so large that news of the first decision cannot get to its far end.
 */
export function theorem1(D: number, bound: number): Proof {
  const window = historyWindow(bound, D);
  // A node that knows of one value only decides it in round W+1.
  const tau = window + 1;
  const n = tau + D + 4;
  if (n > MAX_ROSTER)
    throw new InputError(
      `to fool N = ${bound} at D = ${D} takes ${n} nodes, and the firmware runs ${MAX_ROSTER} at most; lower --bound or --diameter`,
    );
  const [rounds, tail] = [tau + D + 1 + window, range(D + 2, n)];
  const dotted = (round: number, first: number, edge: number[]): Drawing =>
    round >= first && (round - first) % 2 === 0 ? [edge] : [];
  const opening = (rest: number[]): Drawing => [range(0, D + 1), [D - 1, D + 1, ...rest]];
  const middle = (round: number, rest: number[]): Drawing => [
    [D, D + 1, ...range(0, D), ...rest],
    ...dotted(round, 2 * D, [D + 1, D]),
  ];
  const sigma1 = draw(n, rounds, (round) => (round < 2 * D ? opening([]) : middle(round, [])));
  const sigma2 = draw(n, rounds, (round) => {
    if (round < 2 * D) return [...opening(tail), ...dotted(round, D, [1, 0])];
    return round <= tau ? middle(round, tail) : [[n - 1]];
  });
  const inputs = range(0, n).map((node) => Number(tail.includes(node)));
  const all = (value: number): number[] => inputs.map(() => value);
  return {
    settings: { nodeCount: n, bound, diameter: D, valueBytes: 1, decide: "window" },
    executions: [
      {
        name: "sigma1-zeros",
        description: "σ1 with every input 0",
        graphs: sigma1,
        inputs: all(0),
      },
      {
        name: "sigma1",
        description: `p1 is the root for ${2 * D - 1} rounds`,
        graphs: sigma1,
        inputs,
      },
      {
        name: "sigma2",
        description: `p${n} is the root after round ${tau}`,
        graphs: sigma2,
        inputs,
      },
      { name: "sigma2-ones", description: "σ2 with every input 1", graphs: sigma2, inputs: all(1) },
    ],
    pairs: [
      { executions: ["sigma1-zeros", "sigma1"], node: D, rounds },
      { executions: ["sigma1", "sigma2"], node: D, rounds: tau },
      { executions: ["sigma2", "sigma2-ones"], node: n - 1, rounds },
    ],
  };
}

/**
 * D stable rounds are too few. After D rounds of one of four graphs comes a star for ever, whose
 * centre must decide on what it knows, and a chain of likenesses leads from all 0 to all 1.
 */
export function theorem2(D: number): Proof {
  const n = D + 1;
  const rounds = 2 * D + 1 + historyWindow(n, D);
  const [forward, swapped] = [range(0, n), [1, 0, ...range(2, n)]];
  const openings = { a: [forward], b: [forward, [1, 0]], c: [swapped, [0, 1]], d: [swapped] };
  const execution = (opening: keyof typeof openings, centre: number, all?: number): Execution => ({
    name: `${opening}-p${centre + 1}${all === undefined ? "" : ["-zeros", "-ones"][all]}`,
    description: `G${opening}, then a star on p${centre + 1}${all === undefined ? "" : `, with every input ${all}`}`,
    graphs: draw(n, rounds, (round) => (round <= D ? openings[opening] : [[centre]])),
    inputs: forward.map((node) => all ?? Number(node === 1)),
  });
  const links: [number, Execution, Execution][] = [
    [0, execution("a", 0, 0), execution("a", 0)],
    [D, execution("a", D), execution("b", D)],
    [0, execution("b", 0), execution("c", 0)],
    [D, execution("c", D), execution("d", D)],
    [1, execution("d", 1), execution("d", 1, 1)],
  ];
  return {
    settings: { nodeCount: n, bound: n, diameter: D, valueBytes: 1, decide: "window" },
    executions: links.flatMap(([, ...pair]) => pair),
    pairs: links.map(([node, a, b]) => ({ executions: [a.name, b.name], node, rounds })),
  };
}
