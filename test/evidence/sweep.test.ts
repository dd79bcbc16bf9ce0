import { expect, test } from "vitest";
import { replay } from "../../host/harness/replay/replay.js";
import { check } from "../../host/model/check.js";
import { sweep } from "../../host/evidence/sweep/sweep.js";
import { addTallies, trialFor } from "../../host/evidence/sweep/trials.js";
import { withFaultyDecisions } from "../support/faults.js";

test.each([
  ["locking", 1000, 8],
  ["locking", 5, 32],
  ["voting", 500, 8],
  ["voting", 20, 32],
])(
  "%s breaks no promise in %i admissible runs with up to %i nodes",
  async (algorithm, runs, maxNodes) => {
    const result = await sweep({ algorithm, runs, maxNodes, jobs: 1 });
    expect(result).toMatchObject({ runs, admissibleRuns: runs, failures: 0, counterexample: null });
    expect(result.leastSlack).toBeGreaterThanOrEqual(0);
  },
);

test("a partition breaks no promise, because it is promised so little", async () => {
  const result = await sweep({
    model: "partition",
    from: 1,
    to: 60,
    runs: 100,
    maxNodes: 4,
    jobs: 1,
  });
  expect(result).toMatchObject({ admissibleRuns: 0, failures: 0, leastSlack: null });
});

test("seeds cover every size, rule and width of value", () => {
  const recipe = { model: "admissible", leastNodes: 2, mostNodes: 8 };
  const all = Array.from(Array(300), (_, seed) => trialFor(recipe, seed).settings);
  const kinds = (pick) => new Set(all.map(pick)).size;
  expect(["nodeCount", "decide", "valueBytes"].map((key) => kinds((some) => some[key]))).toEqual([
    7, 3, 3,
  ]);
  expect(kinds(({ bound, nodeCount }) => bound - nodeCount)).toBe(3);
  expect(kinds(({ diameter }) => diameter)).toBeGreaterThan(4);
});

test("shards add up to the whole, and threads change nothing", async () => {
  const options = { runs: 100, seed: 7, maxNodes: 4, jobs: 1 };
  const shards = await Promise.all(
    [1, 2, 3].map((index) => sweep({ ...options, shard: { index, count: 3 } })),
  );
  expect(shards.map(({ runs }) => runs)).toEqual([34, 33, 33]);
  const done = [];
  const whole = await sweep({ ...options, jobs: 2, onProgress: ({ runs }) => done.push(runs) });
  expect(whole).toMatchObject(shards.reduce(addTallies));
  expect(done.at(-1)).toBe(100);
});

async function replayed({ trace, inputs, settings }) {
  return replay(trace, { ...settings, inputs });
}

test("the printed Algorithm 2's disagreement is found and shrunk", async () => {
  const result = await sweep({
    algorithm: "printed-voting",
    runs: 1000,
    maxNodes: 4,
    jobs: 1,
  });
  const { counterexample } = result;
  expect(counterexample.property).toBe("agreement");
  expect(counterexample.trace.graphs.rounds).toBeLessThanOrEqual(8);
  expect(check(counterexample.trace, counterexample.settings).voting.nonSplit).toBe(true);
  expect((await replayed(counterexample)).agreement).toBe(false);
});

test("the printed Algorithm 1's missed deadline is found and shrunk", async () => {
  const { counterexample } = await sweep({
    algorithm: "printed-locking",
    runs: 3,
    nodes: 2,
    jobs: 1,
  });
  expect(counterexample).toMatchObject({ property: "termination", settings: { bound: 2 } });
  expect(counterexample.trace.graphs.rounds).toBe(12);
  expect(await replayed(counterexample)).toMatchObject({
    terminated: false,
    paperBound: 12,
    paperBoundApplies: true,
  });
});

test("a decision that was nobody's input is found, and shrunk to two nodes", async () => {
  withFaultyDecisions((decision) => (decision < 0 ? decision : 77));
  const result = await sweep({ runs: 15, nodes: 5, decide: "early", jobs: 1 });
  expect(result).toMatchObject({ failures: 15, failingSeeds: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] });
  expect(result.counterexample).toMatchObject({ property: "validity", inputs: [0, 0] });
  expect(result.counterexample.trace.graphs.rounds).toBeLessThanOrEqual(3);
});

test.each([
  [{ runs: 0 }, "--sweep must be"],
  [{ shard: { index: 0, count: 2 } }, "the i of --shard"],
  [{ shard: { index: 1, count: 99 } }, "the n of --shard"],
  [{ nodes: 3, maxNodes: 4 }, "does not go with --nodes"],
  [{ maxNodes: 33 }, "--max-nodes must be"],
  [{ jobs: 0 }, "--jobs must be"],
  [{ loss: 2, jobs: 2 }, "--loss must be"],
])("%j is refused", async (options, message) => {
  await expect(sweep({ runs: 10, ...options })).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(message),
  });
});
