import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createLocking } from "../../firmware/consensus/locking.js";
import { createLockstep } from "../../host/harness/replay/lockstep.js";
import { replay } from "../../host/harness/replay/replay.js";
import { FACTORIES } from "../../host/harness/replay/settings.js";
import { check } from "../../host/model/check.js";
import { verify } from "../../host/evidence/verify/verify.js";
import { expectRefusal, rootlock, scratchFolder } from "../support/cli.js";
import { withFaultyDecisions, withLocking } from "../support/faults.js";

/** No test here may end for lack of time. */
const search = (options) => verify({ seconds: 1000, ...options });
const replayed = ({ trace, inputs, settings }) => replay(trace, { ...settings, inputs });

describe("is complete and clean", () => {
  test.each([
    // The paper's bound is tight: some execution takes all of W.
    [{ decide: "window" }, { graphs: "admissible", deadline: 10, slowestDecision: 10 }],
    [{ decide: "early" }, { graphs: "admissible", deadline: 10, slowestDecision: 10 }],
    [{ decide: "window", symmetry: false, values: 3 }, { slowestDecision: 10 }],
    [{ decide: "early", bound: 3 }, { deadline: 21 }],
    [{ decide: "unanimous" }, { graphs: "all", deadline: null, symmetry: false }],
    [{ algorithm: "voting" }, { graphs: "non-split", deadline: 1, slowestDecision: 1 }],
    [
      { algorithm: "voting", nodes: 3, values: 3 },
      { deadline: 2, slowestDecision: 2 },
    ],
    [
      { algorithm: "voting", graphs: "admissible", bound: 3 },
      { stability: 8, deadline: 2 },
    ],
  ])("for %j", (options, expected) => {
    expect(search(options)).toMatchObject({
      complete: true,
      stoppedBy: null,
      counterexample: null,
      ...expected,
    });
  });
});

test("it visits the states that a plain search of whole networks visits", () => {
  const { states, settings } = search({ graphs: "rooted", symmetry: false });
  const { nodes, start, step } = createLockstep(FACTORIES.locking, settings);
  const found = new Set();
  const note = (inputs) =>
    found.add(JSON.stringify([inputs, ...nodes.map(({ memory }) => [...memory])]));
  for (const inputs of [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ]) {
    start(inputs);
    note(inputs[0] + inputs[1]);
  }
  for (const state of found)
    for (const graph of [
      [1, 3],
      [3, 2],
      [3, 3],
    ]) {
      const [inputs, ...memories] = JSON.parse(state);
      nodes.forEach(({ memory }, node) => memory.set(memories[node]));
      step(graph, 0);
      note(inputs);
    }
  expect(states).toBe(found.size);
});

test("symmetry saves nearly n! and changes no finding", () => {
  const [plain, reduced] = [false, true].map((symmetry) =>
    search({ algorithm: "voting", nodes: 3, symmetry }),
  );
  expect(plain.states / reduced.states).toBeGreaterThan(5);
  expect(plain.states / reduced.states).toBeLessThanOrEqual(6);
  expect(reduced.slowestDecision).toBe(plain.slowestDecision);
});

test("a search that is cut short says how far it got", () => {
  const result = search({ nodes: 3, maxStates: 5000 });
  expect(result).toMatchObject({
    complete: false,
    stoppedBy: "max-states",
    depth: 2,
    counterexample: null,
  });
  expect(verify({ seconds: 0 })).toMatchObject({ complete: false, stoppedBy: "seconds", depth: 0 });
});

describe("finds", () => {
  /** Plays the trace, and compares the nodes' memories before and after the cycle. */
  async function expectEndlessCycle(counterexample) {
    const { trace, inputs, settings, cycle, property } = counterexample;
    expect(property).toBe("termination");
    const { nodes, start, step } = createLockstep(FACTORIES[settings.algorithm], settings);
    const memories = [];
    start(inputs);
    for (let round = 0; round <= cycle.to; round++) {
      memories.push(nodes.map(({ memory }) => memory.join()).join(" "));
      step(trace.graphs.heard, round * inputs.length);
    }
    expect(memories[cycle.to]).toBe(memories[cycle.from - 1]);
    const { decisions } = await replayed(counterexample);
    expect(decisions.filter(({ value }) => value !== null)).toEqual([]);
  }

  test("that the printed Algorithm 1 never decides on admissible graphs", async () => {
    const { counterexample } = search({ algorithm: "printed-locking" });
    await expectEndlessCycle(counterexample);
    const found = check(counterexample.trace, counterexample.settings);
    expect(found.admissible).toBe(true);
    expect(found.terminationRound).toBeLessThan(found.rounds);
  });

  test("that the printed Algorithm 2 disagrees on non-split graphs", async () => {
    const { counterexample } = search({ algorithm: "printed-voting", nodes: 3 });
    expect(counterexample.property).toBe("agreement");
    expect(check(counterexample.trace).voting).toMatchObject({ nonSplit: true, votingRounds: 4 });
    expect((await replayed(counterexample)).agreement).toBe(false);
  });

  test.each([
    [2, 1],
    [3, 1],
    [3, 2],
  ])(
    "that nobody ever decides with %i nodes and only D = %i stable rounds",
    async (nodes, diameter) => {
      const { counterexample } = search({ nodes, diameter, stability: diameter });
      await expectEndlessCycle(counterexample);
      const found = check(counterexample.trace, { diameter });
      expect(found).toMatchObject({
        rooted: true,
        diameterHolds: true,
        longestStableRun: diameter,
      });
    },
  );

  test("that two stars are too few for the repaired Algorithm 2", async () => {
    const { counterexample } = search({ algorithm: "voting", nodes: 3, stability: 2 });
    await expectEndlessCycle(counterexample);
    expect(check(counterexample.trace).voting).toMatchObject({ nonSplit: true, longestStarRun: 2 });
  });

  test("that the window rule needs rooted graphs", async () => {
    const { counterexample } = search({ graphs: "all" });
    expect(await replayed(counterexample)).toMatchObject({
      agreement: false,
      causes: [{ assumption: "rooted" }],
    });
  });

  test.each([
    ["validity", (decision) => (decision < 0 ? decision : 1)],
    ["irrevocability", (decision, node) => (node.history[0].includes(3) ? decision : -1)],
  ])("a planted fault of %s", (property, report) => {
    withFaultyDecisions(report);
    expect(search({}).counterexample.property).toBe(property);
  });

  test("a decision that comes, but later than promised", async () => {
    withLocking((settings, self) => createLocking({ ...settings, bound: 3 }, self));
    const { counterexample } = search({ decide: "window" });
    expect(counterexample).toMatchObject({ property: "termination", cycle: null });
    expect(await replayed(counterexample)).toMatchObject({
      terminated: false,
      paperBoundApplies: true,
    });
    expect(check(counterexample.trace).terminationRound).toBeLessThanOrEqual(
      counterexample.trace.graphs.rounds,
    );
  });
});

describe("the command", () => {
  test("says whether the search was complete or bounded", async () => {
    const [complete, bounded] = await Promise.all([
      rootlock(["verify"]),
      rootlock(["verify", "--max-states", 50]),
    ]);
    expect(complete.stdout).toMatch(/^Complete: .*\n.*\n[\d,]+ states visited/);
    expect(bounded.stdout).toMatch(/^Bounded: .*--max-states. This is not a proof/);
    expect([complete.status, bounded.status]).toEqual([0, 0]);
  });

  test("writes each counterexample to a new file, which replay reproduces", async () => {
    const cwd = scratchFolder();
    const args = ["verify", "--algorithm", "printed-voting", "--nodes", 3];
    expect((await rootlock(args, { cwd })).stdout).toContain("two nodes decide differently");
    const { status, json } = await rootlock([...args, "--json"], { cwd });
    expect(status).toBe(1);
    expect(readdirSync(cwd).sort()).toEqual(["counterexample-2.trace", "counterexample.trace"]);
    const again = await rootlock([...json.counterexample.replay, "--json"], { cwd });
    expect(again.json).toMatchObject({
      agreement: false,
      decisions: json.counterexample.decisions,
    });
  });

  test("refuses a network that is too large", async () => {
    expectRefusal(
      await rootlock(["verify", "--nodes", 5]),
      /--nodes must be a whole number from 2 to 4/,
    );
  });
});

test.each([
  [{ graphs: "non-split" }, "needs --algorithm voting"],
  [{ decide: "unanimous", stability: 2 }, "not promised on --graphs all"],
  [{ values: 9 }, "--values must be"],
  [{ seconds: -1 }, "--seconds must be"],
])("%j is refused", (options, message) => {
  expect(() => verify(options)).toThrow(message);
});
