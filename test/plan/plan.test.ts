import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { configFrom, loadConfig, plan, scheduleFor, writeTrace } from "../../host/index.js";
import { upperBound } from "../../host/plan/advice.js";
import { withRepeats } from "../../host/plan/trial.js";
import { expectRefusal, rootlock, scratchFolder } from "../support/cli.js";
import { script, times } from "../support/graphs.js";
import { expectInputError } from "../support/traces.js";

const RING = "0>1 1>2 2>0";
const ring = script(3, times(100, RING));
const cycle = (rounds, ...pattern) =>
  Array.from({ length: rounds }, (_, at) => pattern[at % pattern.length]);

test("a ring decides in the rounds that the algorithm is known to take, timed for the board", async () => {
  const result = await plan(ring, { diameter: [2], repeats: [1], board: "joltjs" });
  const rounds = Object.fromEntries(
    result.candidates.map((one) => [one.decide, one.rounds.median]),
  );
  expect(rounds).toEqual({ early: 6, window: 27, unanimous: 6 });
  const { roundMs } = scheduleFor(await configFrom({ board: "joltjs", nodes: 3, diameter: 2 }));
  expect(result.recommendation).toMatchObject({ decide: "unanimous", decidedShare: 1, roundMs });
  expect(result.recommendation.seconds.median).toBe((6 * roundMs) / 1000);
  expect(result.evidence.independentStarts).toBe(16);
  expect(result.evidence.failureBound).toBeCloseTo(1 - 0.05 ** (1 / 16));
});

test("repeats are the union of successive rounds", () => {
  const { graphs } = script(3, ["0>1 ?2", "1>2", "?0 ?1", "?0", "2>0"]);
  expect(withRepeats(graphs, 2)).toEqual(script(3, ["0>1 1>2", "?0"]).graphs);
});

test("more repeats are tried when few do not work", async () => {
  const trace = script(2, cycle(1200, ...times(48, "0>1 1>0"), ...times(120, "")));
  const { recommendation, candidates } = await plan(trace, {
    decide: ["unanimous"],
    diameter: [1],
  });
  expect(candidates.map(({ repeats }) => repeats)).toEqual([1, 2, 3, 4, 6, 8]);
  expect(recommendation.repeats).toBeGreaterThan(3);
});

test("a partition shows as disagreement, and the node that is cut off is named", async () => {
  const trace = script(4, [...times(150, `${RING} 2>3 3>2`), ...times(250, RING)]);
  const result = await plan(trace, { diameter: [3], repeats: [1], starts: 40 });
  const [early, , unanimous] = result.candidates;
  expect(early.disagreements).toBeGreaterThan(0);
  expect(unanimous).toMatchObject({ starts: 40, disagreements: 0, safe: true });
  expect(unanimous.decidedShare).toBeLessThan(0.5);
  expect(result).toMatchObject({ recommendation: null, alternative: null });
  expect(result.obstacles[0].message).toMatch(/nodes disagreed/);
  expect(result.move.message).toBe(
    "Move 3 nearer to 2: it is cut off in 250 of 250 unrooted rounds.",
  );
  expect(result.move.withoutThem.decidedShare).toBe(1);
});

test("nodes that nobody hears rule out unanimous, but not the window", async () => {
  const result = await plan(script(3, times(200, "0>1 0>2")), { repeats: [1] });
  expect(result.recommendation).toMatchObject({ decide: "early", diameter: 1, safe: true });
  expect(result.obstacles).toEqual([
    {
      algorithm: "locking",
      decide: "unanimous",
      nodes: ["1", "2"],
      message: expect.stringMatching(/nobody hears 1, 2$/),
    },
  ]);
});

test("a trace that is too short for the window says so, and voting is offered", async () => {
  const result = await plan(script(3, times(24, "0>1 0>2")), { repeats: [1] });
  expect(result.obstacles[0].message).toMatch(/12 rounds that the trace has room for/);
  expect(result.alternative).toMatchObject({ algorithm: "voting", decidedShare: 1 });
});

test("what the board cannot run is not recommended", async () => {
  const folder = scratchFolder();
  writeFileSync(
    join(folder, "rootlock.json"),
    '{"board": "joltjs", "nodes": 3, "clockPpm": 20000}',
  );
  const result = await plan(ring, { config: folder, repeats: [1] });
  expect(result).toMatchObject({ recommendation: null, move: null });
  expect(result.misfit).toMatch(/^the clock may be off by 20000 ppm/);
  expect(result.obstacles[0].message).toMatch(/does not fit the board: the clock may be off/);
});

test("the bound on failures is Clopper and Pearson's", () => {
  expect(upperBound(0, 100)).toBeCloseTo(0.0295, 4);
  expect(upperBound(1, 100)).toBeCloseTo(0.0466, 4);
  expect(upperBound(5, 5)).toBe(1);
});

test.each([
  [{ diameter: [0] }, /--diameter/],
  [{ repeats: [9] }, /--repeats/],
  [{ decide: ["soon"] }, /--decide must be one of/],
  [{ target: 99 }, /--target/],
  [{ bound: 2 }, /--bound/],
  [{ board: "uno" }, /no board "uno"/],
  [{ config: "/no/such/rootlock.json" }, /no such file/],
  [{ algorithm: "voting", decide: ["window"] }, /voting has neither/],
])("refuses %j", (options, cause) => expectInputError(plan(ring, options), cause));

async function site(trace, config) {
  const cwd = scratchFolder();
  await writeTrace(join(cwd, "site.trace"), trace);
  const path = join(cwd, "rootlock.json");
  if (config) writeFileSync(path, config);
  return { path, run: (...args) => rootlock(["plan", "site.trace", ...args], { cwd }) };
}

test("--write changes the chosen fields and keeps the rest", async () => {
  const before =
    '{\n  // The orchard.\n  "board": "joltjs",\n  "nodes": ["a", "b", "c"],\n  "channel": 9,\n  "diameter": 7\n}\n';
  const { path, run } = await site(ring, before);
  expect((await run("--json")).json).toMatchObject({ board: "joltjs", written: null });
  expect(readFileSync(path, "utf8")).toBe(before);
  const { status, json } = await run("--write", "--json");
  const { diameter, decide, repeats } = json.recommendation;
  expect(status).toBe(0);
  expect(await loadConfig(path)).toMatchObject({ diameter, decide, repeats, channel: 9 });
  expect(readFileSync(path, "utf8")).toContain(before.slice(0, before.indexOf('"diameter"')));
});

test("--write starts a project where there is none, with the algorithm asked for", async () => {
  const { path, run } = await site(ring);
  const { stdout } = await run("--write", "--algorithm", "voting", "--board", "puckjs");
  expect(stdout).toMatch(/^Recommended: algorithm voting, repeats 1/);
  expect(await loadConfig(path)).toMatchObject({
    algorithm: "voting",
    board: { id: "puckjs" },
    nodeCount: 3,
  });
});

test("with nothing to recommend it exits 1 and writes nothing", async () => {
  const { path, run } = await site(script(2, times(60, "")));
  expect(await run("--write")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^No setting works/),
  });
  expect(existsSync(path)).toBe(false);
});

test("more than 32 nodes names --nodes", async () => {
  const { run } = await site(script(33, [""]));
  expectRefusal(await run(), /--nodes/);
});
