import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runFaults } from "../../../bench/faults.js";
import { configFrom, init, readTrace, replay, simulateTimed } from "../../../host/index.js";
import { selectTrace } from "../../../host/model/trace.js";
import { simulate } from "../../../host/simulate/simulate.js";
import { expectRefusal, rootlock, scratchFile, scratchFolder } from "../../support/cli.js";

const timed = (options, ...rest) =>
  rootlock(["simulate", "--timed", ...options.split(" ")], ...rest);

test("the contract's fields come out, and a seed repeats exactly", async () => {
  const cwd = scratchFolder();
  const options = "--nodes 4 --rounds 300 --loss 0.2 --drift-ppm 500 --json --seed";
  const [first] = await Promise.all(
    ["1 --out a", "1 --out b", "2 --out c"].map((rest) => timed(`${options} ${rest}`, { cwd })),
  );
  expect(first).toMatchObject({
    status: 0,
    json: { slotCollisions: 0, instances: 5, decidedInstances: 5, disagreements: 0 },
  });
  expect(first.json.syncedByRound).toBeLessThan(30);
  const [a, b, c] = ["a", "b", "c"].map((name) => readFileSync(join(cwd, name), "utf8"));
  expect(a).toBe(b);
  expect(a).not.toBe(c);
  expect(await readTrace(join(cwd, "a"))).toMatchObject({
    origin: "simulated",
    graphs: { rounds: 300 },
  });
});

test.each([
  [{ nodes: 8 }, { loss: 0.5 }, {}],
  [{ nodes: 4, decide: "window", radio: "ble" }, { loss: 0.3 }, {}],
  [{ nodes: 5, algorithm: "voting", repeats: 2 }, { loss: 0.6 }, {}],
  [{ nodes: 4, leaseSeconds: 1 }, { loss: 0.2 }, { reboots: 6, noise: 0.02, bitErrorRate: 1e-4 }],
])(
  "replaying each instance of %j gives the timed run's decisions",
  async (fields, model, faults) => {
    const config = await configFrom({ board: "mdbt42q", ...fields });
    const links = simulate({ nodes: config.nodeCount, rounds: 1400, ...model }).graphs;
    const { trace, instanceRecords } = await simulateTimed(config, {
      rounds: 700,
      links,
      ...faults,
    });
    let compared = 0;
    for (const { from, to, inputs, decisions } of instanceRecords) {
      const options = { ...config, inputs: inputs.map((input) => input ?? 0) };
      const replayed = await replay(selectTrace(trace, { from, to }), options);
      decisions.forEach((decision, node) => {
        // A node that rebooted stopped computing, which no graph can say.
        if (inputs[node] === null || decision?.learned || (faults.reboots && !decision)) return;
        const { value = null, round = null } = decision ?? {};
        expect(replayed.decisions[node]).toMatchObject({ value, round });
        compared += +(value !== null);
      });
    }
    expect(compared).toBeGreaterThan(30);
  },
);

test("unanimous stays safe through reboots, partitions and noise", async () => {
  const runs = await Promise.all(Array.from({ length: 16 }, (_, at) => runFaults(at + 1)));
  const total = (read) => runs.reduce((sum, run) => sum + read(run), 0);
  for (const run of runs)
    expect(run).toMatchObject({
      disagreements: 0,
      invalidDecisions: 0,
      repeatedParts: 0,
      faults: [],
    });
  expect(total((run) => run.decidedInstances)).toBeGreaterThan(50);
  for (const name of ["damaged", "otherNetwork", "otherConfiguration", "otherRound"])
    expect(total((run) => run.counters[name])).toBeGreaterThan(100);
});

test("a partition does make early disagree, which exits 1", async () => {
  const run = await timed("--nodes 2 --rounds 150 --model partition --from 40 --to 100");
  expect(run.status).toBe(1);
  expect(run.stdout).toMatch(/^Nodes disagreed in \d instances?\. Choose .*--decide unanimous/);
});

test("boards that are too slow are named as the cause", async () => {
  const run = await timed("--nodes 3 --rounds 200 --slowdown 4");
  expect(run).toMatchObject({ status: 1, stdout: expect.stringContaining("raise loopMs") });
});

test("the user's application runs, on links from a trace, under the trace's names", async () => {
  const cwd = scratchFolder();
  await init(cwd, { board: "mdbt42q", nodes: 2 });
  const app =
    "export const propose = (_: number, node: number) => 40 + node;\nexport function decided() {}";
  writeFileSync(join(cwd, "app.ts"), app);
  const { json } = await timed(
    `--trace ${scratchFile("round,src,dst\n1,gate,well\n")} --rounds 90 --json`,
    { cwd },
  );
  expect(json.nodes).toEqual(["gate", "well"]);
  expect(json.instanceRecords.at(-2).decisions).toMatchObject([{ value: 40 }, { value: 40 }]);

  writeFileSync(join(cwd, "app.ts"), `${app}\nI2C9.setup();`);
  expectRefusal(await timed("--rounds 10", { cwd }), /app\.ts:3: ReferenceError: I2C9/);
});

test.each([
  ["--nodes 33", /--nodes must be a whole number from 1 to 32/],
  ["--rounds 0", /--rounds must be/],
  ["--rounds 4000000000", /--rounds must be/],
  ["--loss 2", /--loss must be/],
  ["--drift-ppm=-1", /--drift-ppm must be/],
  ["--boots 1,2", /a round for each of 5 nodes/],
  ["--board pico", /fit a crystal/],
  ["--algorithm printed-locking", /must be one of locking, voting/],
  ["--trace x --loss 0.1", /--loss does not go with --trace/],
])("%s is refused", async (options, message) => expectRefusal(await timed(options), message));
