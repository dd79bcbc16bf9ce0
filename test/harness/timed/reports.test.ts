/** Reports in whole networks. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { simulateTimed } from "../../../host/harness/timed/simulate.js";
import { seededRandom } from "../../../host/model/random.js";
import { configFrom, loadConfig } from "../../../host/project/config.js";
import { settingsWarnings } from "../../../host/project/warnings.js";
import { graphsFrom } from "../../../host/simulate/links.js";
import { project } from "../../support/boards.js";

function line(nodeCount, loss) {
  const random = seededRandom(1);
  const arrives = (src, dst) => Math.abs(src - dst) === 1 && random() >= loss;
  return graphsFrom({ nodeCount, rounds: 997 }, arrives);
}

test.each([
  { algorithm: "locking" },
  { algorithm: "voting", radio: "ble" },
  { algorithm: "quorum", wakeSeconds: 3, keyFile: "rootlock.key" },
])("under %j they cross a lossy line after a cut to all, and decisions go on", async (fields) => {
  const shared = { board: "mdbt42q", nodes: 4, diameter: 3, reportSeconds: 60 };
  const newest = [];
  const result = await simulateTimed(await configFrom({ ...shared, ...fields }), {
    ...{ seconds: 500, links: line(4, 0.2), down: [{ node: "all", from: 100, to: 110 }] },
    onEvent: ({ type, node, origin, report }) =>
      void (type === "reportHeard" && node === 0 && (newest[origin] = report)),
  });
  expect(result).toMatchObject({ faults: [], disagreements: 0 });
  expect(result.decidedInstances).toBeGreaterThan(1);
  expect(result.reports.deliveredShare).toBeGreaterThan(0.9);
  expect(newest[3]).toMatchObject({ rebooted: false, batteryVolts: 3.3, hears: { 0: 0, 1: 0 } });
  expect(newest[3].hears[2]).toBeGreaterThan(0.5);
});

test("one cold node warns the neighbour that it can reach, with no majority", async () => {
  const folder = await project({ example: "frost", nodes: 5, diameter: 4, reportSeconds: 20 });
  writeFileSync(join(folder, "simulation/readings.csv"), "node,temperature\n*,8\n0,-1\n");
  const options = { seconds: 60, links: line(5, 0), down: [{ node: "2", from: 0 }] };
  const { prints, state } = await simulateTimed(await loadConfig(folder), options);
  expect(prints.map(({ node, text }) => `${node} ${text}`).sort()).toEqual([
    "0 frost warning",
    "1 frost warning",
  ]);
  expect(state.version).toBe(0);
});

test("a period with too few wakings gets a warning, and the default has enough", async () => {
  const sleepy = { board: "mdbt42q", nodes: 10, diameter: 9, algorithm: "quorum", wakeSeconds: 60 };
  const warningsFor = async (fields) =>
    settingsWarnings(await configFrom({ ...sleepy, ...fields }));
  expect(await warningsFor({ readings: { door: false } })).toEqual([]);
  expect(await warningsFor({ reportSeconds: 600 })).toEqual([
    expect.stringMatching(/^reportSeconds 600 leaves too few wakings.* raise it to 2[34]\d\d/),
  ]);
});
