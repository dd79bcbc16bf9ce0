import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { lattice, runAlarm } from "../../bench/plan.js";
import { check, configFrom, linkStats, plan, replay, simulateTimed } from "../../host/index.js";
import { selectTrace } from "../../host/model/trace.js";
import { planVerdict } from "../../host/report/text/plan.js";
import { scratchFolder } from "../support/cli.js";
import { everyone, script, times } from "../support/graphs.js";

const QUICK = { algorithm: "quorum", repeats: [1], starts: 20 };
const mesh = script(3, times(100, everyone(3)));

test("on a lossy line, the promise is what the alarm does with another seed", async () => {
  const line = lattice(4, 1);
  const bars = [];
  const onProgress = (text) =>
    bars.push(...(/^\[[#.]+\] +(\d+)% timing/.exec(text)?.slice(1) ?? []));
  const result = await plan(line, { ...QUICK, starts: 40, within: 40, onProgress });
  const { eventSeconds, batteryDays, timed } = result.recommendation;
  // So few presses show the median well, but not the 95th percentile. The benchmark has that.
  const [median, , days] = await runAlarm(line, result.recommendation, 40);
  expect(timed).toBe(true);
  expect(Math.abs(eventSeconds.median / median - 1)).toBeLessThan(0.15);
  expect(Math.abs(batteryDays / days - 1)).toBeLessThan(0.15);
  expect(planVerdict(result)).toMatch(/If any one of 1, 2 dies, the others do not all agree.$/);
  expect(bars.map(Number)).toEqual(bars.map(Number).sort((a, b) => a - b));
  expect(bars.length).toBeGreaterThan(0);
});

test.each([
  [QUICK, []],
  [{ ...QUICK, algorithm: "locking", decide: ["unanimous"], diameter: [1] }, ["0", "1", "2"]],
])("in range of each other, %j rests on the nodes %j", async (options, vitalNodes) => {
  expect(await plan(mesh, options)).toMatchObject({ vitalNodes });
});

test("a project's empty seats take their time in each round", async () => {
  const waitWith = async (seats) => {
    const config = join(scratchFolder(), "rootlock.json");
    writeFileSync(config, JSON.stringify({ board: "mdbt42q", nodes: ["0", "1", "2"], seats }));
    const { recommendation, warnings } = await plan(mesh, { ...QUICK, config });
    expect(warnings.join()).not.toContain("the trace has");
    return recommendation.eventSeconds.median;
  };
  expect(await waitWith(5)).toBeGreaterThan(1.2 * (await waitWith(3)));
});

test("a project with state keeps quorum, and its waits are those of a change", async () => {
  const config = join(scratchFolder(), "rootlock.json");
  const fields = { board: "mdbt42q", nodes: 3, algorithm: "quorum", state: { alarm: false } };
  writeFileSync(config, JSON.stringify(fields));
  const { algorithms, recommendation } = await plan(mesh, { config, starts: 20, within: 20 });
  expect(algorithms).toEqual(["quorum"]);
  expect(recommendation.timed).toBe(true);
  expect(recommendation.eventSeconds.p95).toBeGreaterThan(0.8 * recommendation.wakeSeconds);
  expect(recommendation.eventSeconds.p95).toBeLessThan(20);
  await expect(plan(mesh, { config, algorithm: "voting" })).rejects.toThrow(/has `state`/);
});

test("the simulator warns of a diameter that is too small for its links", async () => {
  const warningsAt = async (diameter) => {
    const config = await configFrom({ board: "mdbt42q", nodes: 4, diameter });
    return (await simulateTimed(config, { rounds: 10, links: lattice(4, 1).graphs })).warnings;
  };
  expect(await warningsAt(2)).toEqual([expect.stringMatching(/^diameter is 2, .* 3 hops apart/)]);
  expect(await warningsAt(3)).toEqual([]);
});

test.each(["quorum", "locking"])(
  "the trace of %s asleep shows no loss where none was",
  async (algorithm) => {
    const fields = { board: "mdbt42q", nodes: 4, algorithm, wakeSeconds: 10, everySeconds: 60 };
    const config = await configFrom(fields);
    const run = await simulateTimed(config, { seconds: 900 });
    const trace = selectTrace(run.trace, { from: 100 });
    expect(check(trace).unrootedRounds).toBe(0);
    expect(linkStats(trace).links.map(({ ratio }) => ratio)).toEqual(times(12, 1));
    expect((await plan(trace, { algorithm, starts: 20 })).recommendation.repeats).toBe(1);
    if (algorithm === "quorum") return;
    const { from, to, inputs, decisions } = run.instanceRecords.at(-2);
    const replayed = await replay(selectTrace(trace, { from, to }), { ...config, inputs });
    expect(replayed.decisions).toMatchObject(
      decisions.map(({ value, round }) => ({ value, round })),
    );
  },
);
