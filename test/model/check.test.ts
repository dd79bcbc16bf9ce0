import { describe, expect, test } from "vitest";
import { check, hears, readTrace, traceOf } from "../../host/index.js";
import { randomBelow, seededRandom } from "../../host/model/random.js";
import { checkText } from "../../host/report/text/check.js";
import { testWithTraces, TRACES } from "../support/cli.js";
import { randomGraphs, script, times } from "../support/graphs.js";

testWithTraces.each([
  ["iotlab-5a", 5, 981, 981, null, 68, 3],
  ["iotlab-5b", 5, 1148, 1148, null, 62, 3],
  ["basement-10", 10, 5134, 5082, 84, 53, 3],
  ["rutgers-29-quiet", 29, 300, 300, null, 15, 3],
  ["rutgers-29-noisy", 29, 300, 238, 5, 11, 4],
  ["iotlab-39", 39, 57, 57, null, 9, 4],
  ["iotlab-98", 98, 12, 12, null, 12, 4],
])("%s gives the figures computed apart from the project", async (name, nodes, ...figures) => {
  const result = check(await readTrace(`${TRACES}/rounds/${name}.csv.gz`));
  const { rounds, rootedRounds, firstUnrootedRound, longestStableRun, minDiameter } = result;
  expect(result.nodes).toHaveLength(nodes);
  expect([rounds, rootedRounds, firstUnrootedRound, longestStableRun, minDiameter]).toEqual(
    figures,
  );
});

/** The paper's definitions, word for word. */
function naiveCheck(graphs, diameter) {
  const nodes = [...Array(graphs.nodeCount).keys()];
  const rounds = [...Array(graphs.rounds).keys()];
  const reachesAll = (source, through) =>
    through.reduce(
      (reached, round) =>
        nodes.filter((dst) => reached.some((src) => hears(graphs, round, src, dst))),
      [source],
    ).length === nodes.length;
  const roots = rounds.map((round) =>
    nodes.filter((node) => reachesAll(node, times(nodes.length, round))),
  );
  const windows = (length) =>
    rounds
      .map((from) => rounds.slice(from, from + length))
      .filter((some) => some.length === length && roots[some[0]].length > 0)
      .filter((some) => some.every((round) => String(roots[round]) === String(roots[some[0]])));
  const diam = (D) =>
    windows(D).every((some) => roots[some[0]].every((node) => reachesAll(node, some)));
  const rooted = roots.every((root) => root.length > 0);
  const stable = windows(diameter + 1).length > 0;
  return {
    rootedRounds: roots.filter((root) => root.length > 0).length,
    minDiameter: nodes.find((D) => diam(D + 1)) + 1,
    longestStableRun: rounds.filter((length) => windows(length + 1).length > 0).length,
    rooted,
    diameterHolds: diam(diameter),
    stable,
    admissible: rooted && diam(diameter) && stable,
  };
}

test("check equals the paper's definitions on random graphs", () => {
  for (let seed = 0; seed < 500; seed++) {
    const random = seededRandom(seed);
    const nodeCount = seed % 100 === 0 ? 35 : 1 + randomBelow(random, 6);
    const graphs = randomGraphs(random, nodeCount, 10, { rooted: seed % 3 > 0 });
    const diameter = 1 + randomBelow(random, 3);
    expect(check(traceOf(graphs), { diameter }), `seed ${seed}`).toMatchObject(
      naiveCheck(graphs, diameter),
    );
  }
});

test("what is called certain with rows hidden is true of the whole trace", () => {
  const seen = new Set();
  for (let seed = 0; seed < 3000; seed++) {
    const random = seededRandom(seed);
    const graphs = randomGraphs(random, 2 + randomBelow(random, 4), 8, { rooted: seed % 3 > 0 });
    const diameter = 1 + randomBelow(random, 3);
    const whole = check(traceOf(graphs), { diameter });
    for (let gap = 0; gap < 2; gap++) graphs.heard[randomBelow(random, graphs.heard.length)] = 0;
    const partial = check(traceOf(graphs), { diameter });
    for (const key of ["rooted", "diameterHolds", "stable", "admissible"]) {
      expect([null, whole[key]], `${key}, seed ${seed}`).toContain(partial[key]);
      seen.add(`${key} ${partial[key]}`);
    }
  }
  expect(seen.size).toBe(12);
});

describe("witnesses", () => {
  test("an unrooted round names the competing roots", () => {
    const result = check(script(4, ["0>1 1>2 2>3", "0>1 1>0 3>2"]));
    expect(result.unrooted).toEqual([{ round: 2, roots: [["0", "1"], ["3"]] }]);
    expect(result).toMatchObject({ admissible: false, safetyGuaranteed: false });
  });

  test("a slow window names the node that was not reached", () => {
    const result = check(script(4, times(3, "0>1 1>2 2>3")), { diameter: 2 });
    expect(result.diameterBreaches[0]).toEqual({
      from: 1,
      to: 2,
      root: ["0"],
      source: "0",
      unreached: "3",
    });
    expect(result).toMatchObject({
      minDiameter: 3,
      safetyGuaranteed: true,
      terminationRound: null,
    });
  });

  test("termination is promised if the model holds until b+W, whatever follows", () => {
    expect(check(script(2, [...times(12, "0>1"), ""])).terminationRound).toBe(12);
    expect(check(script(2, [...times(11, "0>1"), ""])).terminationRound).toBe(null);
  });

  test("an unknown row is not loss", () => {
    const result = check(script(3, [...times(3, "0>1 0>2"), "0>1 ?2"]));
    expect(result).toMatchObject({ admissible: null, firstUnrootedRound: null, openRounds: 1 });
    expect(result.firstOpenRound).toEqual({ round: 4, unknown: ["2"] });
  });
});

test("a chain of 1,024 nodes needs D = 1,023", () => {
  const chain = Array.from({ length: 1023 }, (_, node) => `${node + 1}>${node}`).join(" ");
  expect(check(script(1024, times(1024, chain)))).toMatchObject({
    minDiameter: 1023,
    admissible: true,
  });
});

test("no guarantee rests on zero rounds", () => {
  const star = "0>1 0>2 0>3";
  const short = check(script(4, [star, star]));
  expect(short.voting).toMatchObject({ votingRounds: 0, nonSplit: null });
  expect(checkText(short).join("\n")).toMatch(/verdict is open: .* too short for one voting round/);
  expect(check(script(4, [star, star, star])).voting.nonSplit).toBe(true);
  expect(check(script(4, [])).safetyGuaranteed).toBeNull();
});
