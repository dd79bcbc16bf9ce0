import { describe, expect, test } from "vitest";
import { sweep } from "../../host/evidence/sweep/sweep.js";
import { verify } from "../../host/evidence/verify/verify.js";
import { createLockstep } from "../../host/harness/replay/lockstep.js";
import { replay } from "../../host/harness/replay/replay.js";
import { FACTORIES } from "../../host/harness/replay/settings.js";
import { rootlock, scratchFolder } from "../support/cli.js";

const VARIANTS = ["quorum-no-contest", "quorum-level-1"];
const search = (options) => verify({ algorithm: "quorum", seconds: 1000, ...options });
const replayed = ({ trace, inputs, settings }, more) =>
  replay(trace, { ...settings, inputs, ...more });

describe("verify", () => {
  test("is complete for three nodes and three values, on all graphs and at all levels", () => {
    expect(search({ nodes: 3, values: 3 })).toMatchObject({
      ...{ complete: true, counterexample: null, graphs: "all", maxLevel: null },
      ...{ deadline: 4, slowestDecision: 4 },
    });
  });

  test("does not call a search up to some level complete", () => {
    expect(search({ nodes: 4, maxLevel: 3 })).toMatchObject({
      ...{ complete: false, stoppedBy: "max-level", maxLevel: 3 },
      ...{ depth: null, counterexample: null, slowestDecision: 4 },
    });
  });

  test("visits the states that a plain search of every graph visits", () => {
    const { states, settings } = search({ nodes: 3, maxLevel: 3, symmetry: false });
    const { nodes, start, step } = createLockstep(FACTORIES.quorum, settings);
    const found = new Set();
    const note = (values) =>
      found.add(JSON.stringify([values, ...nodes.map(({ memory }) => [...memory])]));
    for (let code = 0; code < 8; code++) {
      const inputs = [0, 1, 2].map((node) => (code >> node) & 1);
      start(inputs);
      note([...new Set(inputs)].sort());
    }
    for (const state of found) {
      const [values, ...memories] = JSON.parse(state);
      for (let matrix = 0; matrix < 512; matrix++) {
        if (matrix & 0b100_010_001) continue;
        nodes.forEach(({ memory }, node) => memory.set(memories[node]));
        if (nodes.some((node) => node.decision() < 0 && node.level() > 3)) break;
        step([matrix & 7, (matrix >> 3) & 7, matrix >> 6], 0);
        note(values);
      }
    }
    expect(states).toBe(found.size);
  });

  test.each(VARIANTS)("finds that %s disagrees where quorum does not", async (algorithm) => {
    const { counterexample } = search({ algorithm, nodes: 3 });
    expect(counterexample.property).toBe("agreement");
    expect(await replayed(counterexample)).toMatchObject({ agreement: false });
    expect(await replayed(counterexample, { algorithm: "quorum" })).toMatchObject({
      agreement: true,
    });
  });

  test("finds that three calm rounds are too few", async () => {
    const { counterexample } = search({ nodes: 3, stability: 3 });
    const { heard } = counterexample.trace.graphs;
    const majority = [0, 1, 2].filter((node) => heard.at(node - 3) !== 1 << node);
    const { decisions } = await replayed(counterexample);
    expect(counterexample.property).toBe("termination");
    expect([...heard.slice(-9, -3)]).toEqual([...heard.slice(-6)]);
    expect(majority.length).toBeGreaterThan(1);
    expect(majority.map((node) => decisions[node].value)).toContain(null);
  });

  test("says to which level it went, and writes what replay reproduces", async () => {
    const cwd = scratchFolder();
    const [bounded, broken] = await Promise.all([
      rootlock(["verify", "--algorithm", "quorum", "--nodes", 3, "--max-level", 5]),
      rootlock(["verify", "--algorithm", VARIANTS[0], "--nodes", 3, "--json"], { cwd }),
    ]);
    expect(bounded.stdout).toMatch(/^Bounded: every state up to level 5 /);
    expect([bounded.status, broken.status]).toEqual([0, 1]);
    const { json } = await rootlock([...broken.json.counterexample.replay, "--json"], { cwd });
    expect(json).toMatchObject({
      agreement: false,
      decisions: broken.json.counterexample.decisions,
    });
    expect(json.causes[0].assumption).toBe("variant");
  });

  test.each([
    [{ graphs: "rooted" }, "searched on --graphs all"],
    [{ maxLevel: 256 }, "--max-level must be"],
    [{ algorithm: "voting", maxLevel: 3 }, "is for --algorithm quorum"],
  ])("refuses %j", (options, message) => {
    expect(() => search(options)).toThrow(message);
  });
});

describe("a sweep", () => {
  test.each([
    [2000, 8],
    [100, 32],
  ])("finds no broken promise in %i runs of up to %i nodes", async (runs, maxNodes) => {
    const result = await sweep({ algorithm: "quorum", runs, maxNodes, jobs: 1 });
    expect(result).toMatchObject({ admissibleRuns: runs, failures: 0, leastSlack: 0 });
  });

  test("holds it to agreement in a partition, and to a decision after", async () => {
    const outage = { model: "partition", from: 1, to: 60 };
    const result = await sweep({ algorithm: "quorum", ...outage, runs: 50, jobs: 1 });
    expect(result).toMatchObject({ admissibleRuns: 50, failures: 0 });
  });

  test.each(VARIANTS)("catches %s, and shrinks the run", async (algorithm) => {
    const { counterexample } = await sweep({ algorithm, runs: 3000, nodes: 3, jobs: 1 });
    expect(counterexample.property).toBe("agreement");
    expect(counterexample.trace.graphs.rounds).toBeLessThanOrEqual(6);
    expect((await replayed(counterexample)).agreement).toBe(false);
  });
});
