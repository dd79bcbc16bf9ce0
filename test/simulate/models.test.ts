import { describe, expect, test } from "vitest";
import { check } from "../../host/model/check.js";
import { hears } from "../../host/model/graphs.js";
import { MODELS } from "../../host/simulate/models.js";
import { simulate } from "../../host/simulate/simulate.js";

/** One character a round: 1 where `dst` heard `src`. */
function link({ graphs }, src, dst) {
  return Array.from(Array(graphs.rounds), (_, round) =>
    Number(hears(graphs, round, src, dst)),
  ).join("");
}
const lossOf = (text) => text.replaceAll("1", "").length / text.length;
const meanOutage = (text) => (lossOf(text) * text.length) / text.match(/0+/g).length;

function* shapes() {
  for (let seed = 0; seed < 240; seed++) {
    const nodes = seed % 60 === 0 ? 32 : 2 + (seed % 7);
    yield { seed, nodes, diameter: 1 + (Math.floor(seed / 7) % (nodes - 1)) };
  }
}

test.each(MODELS)("%s repeats with its seed, and changes with it", (model) => {
  const lossy = ["loss", "partition", "silent"].includes(model) ? { loss: 0.3 } : {};
  const [first, again, other] = [1, 1, 2].map((seed) => simulate({ model, seed, ...lossy }));
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

describe("check confirms that", () => {
  test("admissible has one stable period of just the length asked for, late, with time after it", () => {
    for (const shape of shapes()) {
      const stability = shape.diameter + 1 + (shape.seed % 3);
      const found = check(simulate({ model: "admissible", stability, ...shape }), shape);
      expect(found, JSON.stringify(shape)).toMatchObject({
        admissible: true,
        stableWindowCount: 1,
        longestStableRun: stability,
      });
      expect(found.firstStableWindow.from).toBeGreaterThan(found.historyWindow / 2);
      expect(found.terminationRound).toBeLessThanOrEqual(found.rounds);
    }
  });

  test("admissible with only D stable rounds keeps all but stability", () => {
    for (const shape of shapes()) {
      const trace = simulate({
        model: "admissible",
        stability: shape.diameter,
        rounds: 60,
        ...shape,
      });
      expect(check(trace, shape)).toMatchObject({
        rooted: true,
        diameterHolds: true,
        stable: false,
        longestStableRun: shape.diameter,
      });
    }
  });

  test("admissible uses all of D, and puts the period where it is told", () => {
    const found = [1, 2, 3, 4, 5].map((seed) =>
      check(
        simulate({
          model: "admissible",
          nodes: 8,
          diameter: 3,
          stability: 6,
          stableFrom: 17,
          seed,
        }),
      ),
    );
    expect(Math.max(...found.map(({ minDiameter }) => minDiameter))).toBe(3);
    for (const { stableWindows } of found)
      expect(stableWindows).toMatchObject([{ from: 17, to: 22 }]);
  });

  test("admissible for voting is stable for long enough", () => {
    for (const shape of shapes()) {
      const { voting, rounds } = check(
        simulate({ model: "admissible", algorithm: "voting", ...shape }),
      );
      expect(voting).toMatchObject({ nonSplit: true, star: true, stableLongEnough: true });
      expect(voting.terminationRound).toBeLessThanOrEqual(rounds);
    }
  });

  test("churn has a new root in every round", () => {
    for (const shape of shapes())
      expect(check(simulate({ model: "churn", rounds: 40, ...shape }), shape)).toMatchObject({
        rooted: true,
        diameterHolds: true,
        longestStableRun: 1,
      });
  });

  test("a chain needs exactly its D, which is n-1 by default", () => {
    for (const shape of shapes())
      expect(check(simulate({ model: "chain", rounds: 40, ...shape }))).toMatchObject({
        admissible: true,
        minDiameter: shape.diameter,
      });
    expect(check(simulate({ model: "chain", nodes: 9 })).minDiameter).toBe(8);
  });

  test("a partition is unrooted while it lasts, and only then", () => {
    const found = check(simulate({ model: "partition", nodes: 4, cut: [0, 3], from: 11, to: 30 }));
    expect(found).toMatchObject({ unrootedRounds: 20, firstUnrootedRound: 11 });
    expect(found.unrooted[0].roots).toEqual([
      ["0", "3"],
      ["1", "2"],
    ]);
    expect(check(simulate({ model: "partition", rounds: 30 }))).toMatchObject({
      unrootedRounds: 10,
      firstUnrootedRound: 11,
    });
  });

  test("a silent node drops out of the root", () => {
    const trace = simulate({ model: "silent", nodes: 3, rounds: 9, cut: [1] });
    expect([link(trace, 1, 0), link(trace, 0, 1)]).toEqual(["111000111", "111111111"]);
    expect(check(trace).stableWindows.map(({ root }) => root.join(""))).toEqual([
      "012",
      "02",
      "012",
    ]);
  });
});

describe("links", () => {
  test("lose the share asked for, with no memory", () => {
    const trace = simulate({ nodes: 2, rounds: 40_000, loss: 0.2 });
    expect(lossOf(link(trace, 0, 1))).toBeCloseTo(0.2, 2);
    expect(meanOutage(link(trace, 0, 1))).toBeCloseTo(1 / 0.8, 1);
    expect(link(trace, 0, 1)).not.toBe(link(trace, 1, 0));
    expect(
      [0, 1].map((loss) => lossOf(link(simulate({ nodes: 40, rounds: 9, loss }), 39, 0))),
    ).toEqual([0, 1]);
  });

  test("lose it in bursts of the length asked for", () => {
    const text = link(simulate({ nodes: 2, rounds: 100_000, loss: 0.3, burst: 8 }), 0, 1);
    expect(lossOf(text)).toBeCloseTo(0.3, 1);
    expect(meanOutage(text)).toBeCloseTo(8, 0);
    const leaky = simulate({ nodes: 2, rounds: 100_000, loss: 0.3, goodLoss: 0.1, badLoss: 0.6 });
    expect(lossOf(link(leaky, 0, 1))).toBeCloseTo(0.3, 1);
  });

  test("fade with distance, and differ by direction", () => {
    const losses = (x) =>
      Array.from(Array(101), (_, seed) => {
        const positions = [
          { node: "a", x: 0, y: 0 },
          { node: "b", x, y: 0 },
        ];
        const trace = simulate({ positions, range: 50, seed });
        return [lossOf(link(trace, 0, 1)), lossOf(link(trace, 1, 0))];
      });
    const median = (x) =>
      losses(x)
        .map(([loss]) => loss)
        .sort((a, b) => a - b)[50];
    expect([median(0), median(10), median(250)]).toEqual([0, 0, 1]);
    expect(Math.abs(median(50) - 0.5)).toBeLessThan(0.15);
    expect(losses(50).some(([there, back]) => Math.abs(there - back) > 0.4)).toBe(true);
  });

  test("reach twice as far at 250 kbit/s, and a quarter as far at -18 dBm", () => {
    const heard = (x, tuning) => {
      const positions = [0, x].map((at, id) => ({ node: `${id}`, x: at, y: 0 }));
      return simulate({ positions, ...tuning }).graphs.heard;
    };
    expect(heard(30 * 10 ** (9 / 30), { dataRateKbps: 250 })).toEqual(heard(30, {}));
    expect(heard(30 / 10 ** (18 / 30), { powerDbm: -18 })).toEqual(heard(30, {}));
    expect(heard(60, {})).not.toEqual(heard(30, {}));
  });

  test("lose a share besides what distance takes", () => {
    const positions = [0, 1, 500].map((x, id) => ({ node: `${id}`, x, y: 0 }));
    const trace = simulate({ positions, loss: 0.3, rounds: 2000 });
    expect(lossOf(link(trace, 0, 1))).toBeCloseTo(0.3, 1);
    expect(lossOf(link(trace, 0, 2))).toBe(1);
  });
});

test.each([
  [{ loss: 20 }, "--loss must be a number from 0 to 1, not 20"],
  [{ nodes: 0 }, "--nodes must be a whole number from 1 to 1024"],
  [{ nodes: 33, model: "churn" }, "--nodes must be a whole number from 2 to 32"],
  [{ rounds: 1e9 }, "--rounds must be"],
  [{ seed: -1 }, "--seed must be"],
  [
    { model: "chain", loss: 0.1 },
    "--loss is for --model loss, bursty, distance, partition, silent, not for chain",
  ],
  [{ burst: 3, stableFrom: 4 }, "--stable-from is for --model admissible, not for bursty"],
  [{ loss: 0.9, burst: 2 }, "raise --burst or lower --loss"],
  [{ range: -1 }, "--range must be"],
  [{ nodes: 2, cut: [0, 1] }, "some nodes on each side"],
  [{ from: 9, to: 3 }, "--to must be a whole number from 9 to 200"],
  [{ stability: 11, rounds: 10 }, "does not fit in 10 rounds"],
  [{ stableFrom: 9, rounds: 10 }, "--stable-from must be a whole number from 1 to 8"],
  [{ nodes: 3, positions: [{ node: "a", x: 0, y: 0 }] }, "--positions has 1"],
])("%j is refused", (options, message) => {
  expect(() => simulate(options)).toThrow(message);
});
