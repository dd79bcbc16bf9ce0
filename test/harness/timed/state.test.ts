/** `state` in a timed run: changes of members, and a judge that finds faults planted in the firmware. */
import { afterEach, expect, test, vi } from "vitest";
import { runState } from "../../../bench/state-runs.js";
import { changingApplication } from "../../../host/harness/timed/applications.js";
import { simulateTimed, simulateWith, wentWell } from "../../../host/harness/timed/simulate.js";
import { configFrom } from "../../../host/project/config.js";
import { timedText } from "../../../host/report/text/timed.js";
import { projectWith } from "../../support/project.js";

const planted = vi.hoisted(() => ({ fault: {} }));
afterEach(() => void (planted.fault = {}));
vi.mock("../../../firmware/state/replica.js", async (importOriginal) => {
  const { createReplica: create } = await importOriginal();
  return {
    createReplica: (...given) => planted.fault.replica?.(create, ...given) ?? create(...given),
  };
});
vi.mock("../../../firmware/state/requests.js", async (importOriginal) => {
  const { createRequests: create } = await importOriginal();
  function createRequests(...given) {
    const requests = create(...given);
    return { ...requests, settle: (truth) => requests.settle(planted.fault.outcome ?? truth) };
  }
  return { createRequests };
});

const FIELDS = {
  nodes: ["door", "bench", "roof", "shed"],
  algorithm: "quorum",
  state: { alarm: false, setpoint: { min: 5, max: 35, step: 0.5, unit: "°C" } },
};

test("a run tells of each change by name, through a join, a replacement and a retirement", async () => {
  const app = `import { set } from "rootlock/app";
    setWatch(() => set("setpoint", 21.5), BTN, { repeat: true, edge: "rising" });`;
  const config = await projectWith({ "app.ts": app }, FIELDS);
  const result = await simulateTimed(config, {
    seconds: 70,
    press: [{ node: "door", seconds: 10 }],
    join: [{ node: "shed", seconds: 20 }],
    replace: [{ node: "bench", seconds: 35 }],
    down: [{ node: "roof", from: 50 }],
    retire: [{ node: "roof", seconds: 55 }],
  });
  expect(result.state).toMatchObject({
    changes: [
      { version: 1, node: "door", kind: "set", name: "setpoint", value: 21.5 },
      { version: 2, node: "shed", kind: "join", waitSeconds: null },
      { version: 3, node: "bench", kind: "join" },
      { version: 4, node: "door", kind: "retire", retired: "roof" },
    ],
    values: { alarm: false, setpoint: 21.5 },
    members: ["door", "bench", "shed"],
    ...{ broken: [], asked: 2, settled: true },
  });
  expect(wentWell(result)).toBe(true);
  expect(result.trace.events.findLast(({ type }) => type === "state")).toMatchObject({
    version: 4,
    state: { setpoint: 21.5 },
    members: ["door", "bench", "shed"],
  });
  const text = timedText(result, config).join("\n");
  expect(text).toMatch(/^4 changes took effect, and every promise of state was kept/);
  expect(text).toMatch(/change 1 +at 1\d\.\d s, door set setpoint = 21\.5 °C/);
});

const standIn = async (options, fields = FIELDS) =>
  simulateTimed(await configFrom({ board: "mdbt42q", ...fields }), { seconds: 60, ...options });

test("with no majority nothing changes, which breaks no promise and is a no", async () => {
  const result = await standIn({ down: ["door", "roof"].map((node) => ({ node, from: 0 })) });
  expect(result.state).toMatchObject({ version: 0, broken: [], hasMajority: false });
  expect(wentWell(result)).toBe(false);
});

test("--retire needs state, and says so if nobody could be asked", async () => {
  const retire = [{ node: 0, seconds: 0 }];
  await expect(standIn({ retire }, { nodes: 3 })).rejects.toThrow('--retire needs "state"');
  const { warnings } = await standIn({ retire, seconds: 1 });
  expect(warnings).toEqual([expect.stringMatching(/^--retire door did nothing/)]);
});

test("no promise is broken under every fault, on both radios, asleep and with a key", async () => {
  for (const seed of [1, 3, 7, 8]) {
    const run = await runState(seed);
    expect(run).toMatchObject({ broken: [], faults: [] });
    expect(run.settled || !run.hasMajority).toBe(true);
    expect(run.version).toBeGreaterThan(0);
  }
});

/** `replica` is given `createReplica` and its arguments. `outcome` is believed of every offer. */
const FAULTS = {
  "one record": {
    // A node is a majority by itself.
    replica: (create, settings, self, quorum, journal) =>
      create(settings, self, { ...quorum, convene: (_, own) => quorum.convene(own, own) }, journal),
  },
  "versions rise": {
    replica: (create, settings, self, quorum, journal) =>
      create(settings, self, quorum, { ...journal, write: () => true }),
  },
  "at most once": { outcome: false },
  "told truly": { outcome: true },
  progress: { replica: (create, ...given) => ({ ...create(...given), receive: () => false }) },
};

test.each(Object.keys(FAULTS))(
  "firmware that breaks the promise of %s is a no",
  async (promise) => {
    planted.fault = FAULTS[promise];
    const config = await configFrom({ board: "mdbt42q", ...FIELDS });
    const partitions = [{ from: 30, to: 40, nodes: [0] }];
    const options = { seconds: 45, partitions, down: [{ node: "all", from: 15, to: 16 }] };
    // So often that commands compete for a version.
    const result = await simulateWith(config, options, (...given) =>
      changingApplication(...given, { everyRounds: 1 }),
    );
    expect(result.state.broken.map((one) => one.promise)).toContain(promise);
    expect(wentWell(result)).toBe(false);
  },
);
