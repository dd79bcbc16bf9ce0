import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { replay } from "../../host/harness/replay/replay.js";
import { check } from "../../host/model/check.js";
import { hears } from "../../host/model/graphs.js";
import { randomBelow, randomOrder, seededRandom } from "../../host/model/random.js";
import { findRoots, rootOf } from "../../host/model/rootedness.js";
import { traceOf } from "../../host/model/trace.js";
import { randomGraphs, script, star, times } from "../support/graphs.js";
import { naiveRoots } from "../support/twins.js";

/** For each node, whose news reaches it in rounds `from` up to, not including, `to`. */
function causalPasts(graphs, from, to) {
  const nodes = [...Array(graphs.nodeCount).keys()];
  let pasts = nodes.map((node) => [node]);
  for (let round = from; round < to; round++) {
    const senders = (dst) => nodes.filter((src) => hears(graphs, round, src, dst));
    pasts = nodes.map((dst) => [...new Set(senders(dst).flatMap((src) => pasts[src]))]);
  }
  return pasts;
}

const isNonSplit = (pasts) =>
  pasts.every((a) => pasts.every((b) => a.some((node) => b.includes(node))));

/** The sparsest rooted graphs are the hardest case for both statements. */
function randomTrees(random, nodeCount, rounds) {
  let order = randomOrder(random, nodeCount);
  const tree = () => {
    if (random() < 0.3) order = randomOrder(random, nodeCount);
    const parent = (rank) => order[random() < 0.7 ? rank : randomBelow(random, rank + 1)];
    return order
      .slice(1)
      .map((node, rank) => `${parent(rank)}>${node}`)
      .join(" ");
  };
  return script(nodeCount, Array.from(Array(rounds), tree)).graphs;
}

function forRootedGraphs(roundsFor, holds) {
  const property = fc.property(
    fc.integer({ min: 2, max: 8 }),
    fc.boolean(),
    fc.nat(),
    (nodeCount, sparse, seed) => {
      const [random, rounds] = [seededRandom(seed), roundsFor(nodeCount)];
      const graphs = sparse
        ? randomTrees(random, nodeCount, rounds)
        : randomGraphs(random, nodeCount, rounds, { rooted: true });
      return holds(graphs, random);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
}

describe("Lemma 1", () => {
  /** Picks a member of the root in each of `rounds`. Has everyone heard from one of them since? */
  function allHearFromARoot(graphs, rounds, random) {
    const sequence = findRoots(graphs);
    const informed = new Set();
    for (const round of rounds) {
      const root = rootOf(sequence, round);
      const member = root[randomBelow(random, root.length)];
      causalPasts(graphs, round + 1, rounds.at(-1) + 1).forEach((past, node) => {
        if (past.includes(member)) informed.add(node);
      });
    }
    return informed.size === graphs.nodeCount;
  }

  test("after n rooted rounds, with any others between, all have heard from one of their roots", () => {
    forRootedGraphs(
      (nodeCount) => 2 * nodeCount,
      (graphs, random) => {
        const { nodeCount } = graphs;
        const order = randomOrder(random, graphs.rounds);
        for (const round of order.slice(nodeCount))
          for (let node = 0; node < nodeCount; node++)
            graphs.heard[round * nodeCount + node] = 1 << node;
        return allHearFromARoot(
          graphs,
          order.slice(0, nodeCount).sort((a, b) => a - b),
          random,
        );
      },
    );
  });

  test("n-1 rounds are not enough", () => {
    const { graphs } = script(4, times(3, "0>1 1>2 2>3"));
    expect(allHearFromARoot(graphs, [0, 1, 2], seededRandom(1))).toBe(false);
  });
});

describe("compound graphs", () => {
  test("n-1 rooted graphs compound to a non-split one", () => {
    forRootedGraphs(
      (nodeCount) => nodeCount - 1,
      (graphs) =>
        isNonSplit(causalPasts(graphs, 0, graphs.rounds)) && check(traceOf(graphs)).voting.nonSplit,
    );
  });

  test("n-2 are not enough", () => {
    expect(isNonSplit(causalPasts(script(4, times(2, "0>1 1>2 2>3")).graphs, 0, 2))).toBe(false);
  });

  test("4(N-1) rounds with one root give STAR(3) wherever they begin, and 4(N-1)-2 do not", () => {
    const hasStars = (before, length) =>
      check(
        script(4, [
          ...times(before, "3>2 2>1 1>0"),
          ...times(length, "0>1 1>2 2>3"),
          ...times(4, "3>2 2>1 1>0"),
        ]),
      ).voting.star;
    expect([0, 1, 2].map((before) => hasStars(before, 12))).toEqual([true, true, true]);
    expect(hasStars(1, 10)).toBe(false);
  });
});

describe("check's conditions for voting", () => {
  function naiveVoting(graphs, length) {
    const compounds = Array.from(Array(Math.floor(graphs.rounds / length)), (_, index) =>
      causalPasts(graphs, index * length, (index + 1) * length),
    );
    const centres = compounds.map((pasts) => {
      const [root] = naiveRoots(pasts);
      return pasts.every((past) => root.every((node) => past.includes(node))) ? String(root) : null;
    });
    let run = 0;
    const runs = centres.map(
      (centre, index) => (run = !centre ? 0 : centre === centres[index - 1] ? run + 1 : 1),
    );
    const third = runs.indexOf(3);
    return {
      splitRounds: compounds.filter((pasts) => !isNonSplit(pasts)).length,
      nonSplit: compounds.every(isNonSplit),
      longestStarRun: Math.max(0, ...runs),
      star: third >= 0,
      firstStarWindow:
        third < 0
          ? null
          : {
              from: (third - 2) * length + 1,
              to: (third + 1) * length,
              root: centres[third].split(","),
            },
    };
  }

  test("equal the paper's definitions on random graphs", () => {
    const seen = new Set();
    for (let seed = 0; seed < 400; seed++) {
      const random = seededRandom(seed);
      const nodeCount = seed === 0 ? 34 : 2 + randomBelow(random, 4);
      const bound = nodeCount + (seed % 2);
      const graphs = randomGraphs(random, nodeCount, 5 * bound, { rooted: seed % 3 === 0 });
      const expected = naiveVoting(graphs, bound - 1);
      expect(check(traceOf(graphs), { bound }).voting, `seed ${seed}`).toMatchObject(expected);
      seen.add(`${expected.nonSplit} ${expected.star}`);
    }
    expect(seen.size).toBe(4);
  });

  test("call certain, with rows hidden, only what is true of the whole trace", () => {
    const seen = new Set();
    for (let seed = 0; seed < 2000; seed++) {
      const random = seededRandom(seed);
      const graphs = randomGraphs(random, 2 + randomBelow(random, 3), 12, {
        rooted: seed % 3 === 0,
      });
      const whole = check(traceOf(graphs)).voting;
      for (let gap = 0; gap < 3; gap++) graphs.heard[randomBelow(random, graphs.heard.length)] = 0;
      const partial = check(traceOf(graphs)).voting;
      for (const key of ["nonSplit", "star", "stableLongEnough"]) {
        expect([null, whole[key]], `${key}, seed ${seed}`).toContain(partial[key]);
        seen.add(`${key} ${partial[key]}`);
      }
    }
    expect(seen.size).toBe(9);
  });

  test("name the split, and replay blames it", async () => {
    const trace = script(3, [...times(2, star(3, 0)), ...times(10, "0>1")]);
    expect(check(trace).voting).toMatchObject({
      firstSplit: { from: 3, to: 4, nodes: ["0", "2"] },
      terminationRound: null,
    });
    const { agreement, causes } = await replay(trace, { algorithm: "voting" });
    expect(agreement).toBe(false);
    expect(causes).toMatchObject([{ assumption: "non-split", round: 3 }]);
  });

  test("replay blames missing stars", async () => {
    const causes = async (rounds) =>
      (await replay(script(2, rounds), { algorithm: "voting" })).causes;
    expect(await causes(["0>1", "1>0", "0>1", "1>0"])).toMatchObject([{ assumption: "star" }]);
  });
});
