/** `simulate --timed` as a user runs it: its flags, its JSON and its verdicts. */
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { build, configFrom, init, loadConfig, simulateTimed } from "../../host/index.js";
import { hears } from "../../host/model/graphs.js";
import { makeKey, readKey } from "../../host/project/key.js";
import { timedText } from "../../host/report/text/timed.js";
import { readTrace } from "../../host/trace/read.js";
import { expectRefusal, ROOT, rootlock, scratchFolder } from "../support/cli.js";
import { IDLE, projectWith } from "../support/project.js";
import { expectInputError } from "../support/traces.js";

const NODES = ["gate", "barn", "well"];
const timed = (options, cwd) => rootlock(["simulate", "--timed", ...options.split(" ")], { cwd });

async function alarm(options) {
  const cwd = scratchFolder();
  await init(cwd, { example: "request", nodes: NODES, ...options });
  return cwd;
}

test("a node that is cut off and decides alone is a split, which unanimous rules out", async () => {
  const cut =
    "--nodes 6 --model partition --cut 1 --from 200 --to 900 --rounds 1200 --loss 0.1 --seed 3";
  const early = await timed(cut);
  expect(early.status).toBe(1);
  expect(early.stdout).toMatch(/^Nodes disagreed in \d+ instances\. Choose --algorithm quorum/);
  const [, ...sides] =
    /split +rounds \d+ to \d+ \(\d+ to \d+ s\): (.*) decided \d+, while (.*) decided/.exec(
      early.stdout,
    );
  expect(sides.sort()).toEqual(["node 1", "nodes 0, 2, 3, 4, 5"]);
  expect(await timed(`${cut} --decide unanimous --json`)).toMatchObject({
    status: 0,
    json: { disagreements: 0, splits: [] },
  });
});

test("no node is on both sides of a split", async () => {
  const config = await configFrom({ board: "mdbt42q", nodes: 2 });
  const partitions = [{ from: 40, to: 100, nodes: [0] }];
  for (const seed of [1, 2, 3, 4, 5, 6]) {
    const { splits } = await simulateTimed(config, { seed, rounds: 150, partitions });
    expect(splits.length).toBeGreaterThan(0);
    for (const { sides } of splits)
      expect(sides.map(({ nodes }) => nodes).sort()).toEqual([[0], [1]]);
  }
});

test("a press reaches the living at once and the dead on their return, and the key shows nowhere", async () => {
  const cwd = await alarm({ key: true });
  const options = "--seconds 60 --press gate@20 --down barn@10-40 --intruder --out run.trace";
  const { status, json, stdout, stderr } = await timed(`${options} --json`, cwd);
  expect(status).toBe(0);
  expect((json.rounds * json.roundMs) / 1000).toBeCloseTo(60, 0);
  expect(json.prints.map(({ text }) => text)).toEqual(Array(3).fill("alarm raised"));
  const after = (name) => json.prints.find(({ node }) => node === name).seconds;
  for (const [name, from] of [
    ["gate", 20],
    ["well", 20],
    ["barn", 40],
  ]) {
    expect(after(name)).toBeGreaterThan(from);
    expect(after(name)).toBeLessThan(from + 5);
  }
  expect(json).toMatchObject({ flashErases: 0, switchedOff: [1], invalidDecisions: 0 });
  expect(json.counters.forged).toBeGreaterThan(json.intruderFrames / 4);
  expect(json.intruderFrames).toBeGreaterThan(20);
  expect(json.batteryDays * 24 * json.meanMa).toBeCloseTo(2500, -2);
  expect(Object.values(json.partsMa).reduce((a, b) => a + b)).toBeCloseTo(json.meanMa, 2);

  const built = await build({ config: cwd });
  const report = await rootlock(["report", "run.trace", "--out", "run.html"], { cwd });
  const key = Buffer.from(await readKey(await loadConfig(cwd))).subarray(0, 9);
  const files = [built.bundle, join(cwd, "run.trace"), join(cwd, "run.html")];
  const outputs = [
    ...[stdout, stderr, report.stdout, report.stderr, JSON.stringify(built)],
    ...files.map((path) => readFileSync(path, "latin1")),
    JSON.stringify(await loadConfig(cwd)),
  ];
  for (const spelling of [...["hex", "base64", "latin1"].map((as) => key.toString(as)), key.join()])
    expect(outputs.filter((output) => output.includes(spelling))).toEqual([]);
});

test("sleep shows in the battery's life, and the application's compactions in flashErases", async () => {
  const app = `export function propose(instance: number) {
    require("Storage").write("data", "" + instance, 0, 3000);
    return 1;
  }
  export function decided() {}`;
  const config = await projectWith({ "app.ts": app }, { algorithm: "quorum", everySeconds: 60 });
  const awake = await simulateTimed(config, { seconds: 600 });
  const asleep = await simulateTimed({ ...config, wakeSeconds: 15 }, { seconds: 600 });
  expect(asleep.batteryDays).toBeGreaterThan(5 * awake.batteryDays);
  expect(awake.flashErases).toBeGreaterThan(0);
});

test("a board file with no currents builds and runs, with no estimate", async () => {
  const board = readFileSync(join(ROOT, "test/fixtures/board-v1.json"));
  const config = await projectWith({ "app.ts": IDLE, "own.json": board }, { board: "own.json" });
  const none = { meanMa: null, batteryDays: null, partsMa: null };
  expect(await build({ config: config.folder })).toMatchObject({ ...none, warnings: [] });
  const result = await simulateTimed(config, { rounds: 60 });
  expect(result).toMatchObject(none);
  expect(timedText(result, config).join("\n")).toContain("no estimate");
});

test("a rootlock.json of release 0.1.0 builds, and is told what to change", async () => {
  const folder = scratchFolder();
  const path = join(folder, "rootlock.json");
  writeFileSync(join(folder, "app.ts"), IDLE);
  copyFileSync(join(ROOT, "test/fixtures/rootlock-v1.json"), path);
  expect(await build({ config: path })).toMatchObject({
    roundMs: 2000,
    warnings: [
      expect.stringMatching(/^leaseSeconds 300 .* leave it out/),
      expect.stringMatching(/D6 \(csn\) is the serial console/),
    ],
  });
  // That release's round for this radio, and the largest log that it allowed.
  const fields = { board: "puckjs", radio: "ble", nodes: 8, roundMs: 1398, logKb: 18 };
  writeFileSync(path, JSON.stringify({ ...fields, app: "app.ts" }));
  const { roundMs, warnings } = await build({ config: path });
  expect(warnings).toEqual(
    roundMs > fields.roundMs ? [expect.stringContaining(`a round takes ${roundMs} ms`)] : [],
  );
});

test.each(["joltjs", "microbit2"])(
  "a key on the %s, which has no SHA-256, is refused",
  async (board) => {
    for (const fields of [{ board }, { boards: { well: board } }]) {
      const config = await projectWith({ "app.ts": IDLE }, { ...fields, keyFile: "rootlock.key" });
      await makeKey(config.folder);
      await expectInputError(
        build({ config: config.folder }),
        /a key needs SHA-256, and the .* no crypto/,
      );
      await expectInputError(simulateTimed(config, { rounds: 20 }), /needs SHA-256/);
    }
  },
);

test.each([
  [{ seconds: 0.1 }, /^The run ended before the nodes had found each other/],
  [{ seconds: 20 }, /held no instance/],
  [
    {
      seconds: 12,
      press: [{ node: "well", seconds: 10 }],
      down: ["gate", "barn"].map((node) => ({ node, from: 0 })),
    },
    /^Nothing was decided by the end of the run. That takes more than half/,
  ],
])("the verdict on %j says why nothing came of it", async (options, verdict) => {
  const config = await loadConfig(await alarm());
  expect(timedText(await simulateTimed(config, options), config)[0]).toMatch(verdict);
});

test("an intruder's work is put down to it, and a press with no application is warned of", async () => {
  const run = await timed("--nodes 4 --rounds 300 --intruder --press 0@5");
  expect(run.status).toBe(1);
  expect(run.stdout.split("\n")[0]).toMatch(/A key keeps an intruder out: rootlock key\.$/);
  expect(run.stderr).toContain("--press does nothing");
});

test.each([
  ["--press gate", /Expected a node and seconds, such as gate@20\./],
  ["--press 0@1-2", /Expected a node and seconds/],
  ["--down 0@3-", /such as gate@20 or gate@20-60/],
  ["--seconds 5 --rounds 5", /--seconds does not go with --rounds/],
])("%s is refused", async (options, message) => expectRefusal(await timed(options), message));

test.each([
  [{ seconds: 0 }, /--seconds must be a number from 0.001/],
  [{ seconds: 1e12 }, /--seconds must be/],
  [{ press: [{ node: "shed", seconds: 3 }] }, /no node "shed"; the nodes are gate, barn, well/],
  [{ down: [{ node: 3, from: 3 }] }, /--down: there is no node 3/],
  [{ seconds: 10, press: [{ node: "gate", seconds: 99 }] }, /after the end of the run/],
  [{ down: [{ node: "gate", from: 9, to: 3 }] }, /--down gate@9-3 ends before it begins/],
  [{ crowd: 5 }, /--crowd needs --radio ble/],
  [{ wanderPpm: -1 }, /--wander-ppm must be/],
])("%j is refused", async (options, message) =>
  expectInputError(
    simulateTimed(await configFrom({ board: "mdbt42q", nodes: NODES }), options),
    message,
  ),
);

test("--nodes and --board keep a project's application and names, which --cut takes", async () => {
  const cwd = await alarm({ boards: { well: "puckjs" } });
  const options = "--seconds 20 --press gate@10 --model silent --cut barn --to 5 --json";
  const more = (await timed(`--nodes 4 --board puckjs ${options}`, cwd)).json;
  expect(more.prints.map(({ node }) => node).sort()).toEqual(["3", "barn", "gate", "well"]);
  expect((await timed(`--nodes 2 ${options}`, cwd)).json.nodes).toEqual(["gate", "barn"]);
});

test("--positions leaves a project's nodes in their seats, beside an empty one", async () => {
  const nodes = ["well", null, "gate", "barn"];
  const { folder } = await projectWith(
    { "at.csv": "node,x,y\nbarn,0,0\ngate,900,0\nwell,1,0\n" },
    {
      nodes,
      survey: true,
    },
  );
  const { json } = await timed("--positions at.csv --rounds 40 --out run.trace --json", folder);
  expect(json.nodeRecords.map(({ name }) => name)).toEqual(["well", "gate", "barn"]);
  const trace = await readTrace(join(folder, "run.trace"));
  const wellHears = (name) =>
    hears(trace.graphs, 35, trace.nodes.indexOf(name), trace.nodes.indexOf("well"));
  expect(["gate", "barn"].map(wellHears)).toEqual([false, true]);
});
