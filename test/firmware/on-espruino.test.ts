/** The whole bundle on the real interpreter, with stand-ins for the clock and the radio's pins. */
import { expect } from "vitest";
import { benchConfig, FLICKER, KEYED, runWholeFirmware } from "../../bench/whole-firmware.js";
import { BOARD_VARIABLES, variablesOf } from "../../host/project/costs.js";
import { testOnEspruino } from "../support/cli.js";

/** The instances that every node decided, after checking agreement and validity in all. */
function decidedInstances({ proposals, decisions }, nodeCount) {
  const of = (list, instance) =>
    list.filter((entry) => entry[1] === instance).map((entry) => entry[2]);
  return [...new Set(decisions.map((entry) => entry[1]))].filter((instance) => {
    const values = of(decisions, instance);
    expect(new Set(values).size).toBe(1);
    expect(of(proposals, instance)).toContain(values[0]);
    return values.length === nodeCount;
  });
}

testOnEspruino.each([
  [{}, 13],
  [{ algorithm: "quorum", instanceRounds: 50 }, 40],
])(
  "8 nodes with %j keep deciding for 2,000 rounds, in no more variables",
  async (fields, instances) => {
    const config = await benchConfig(fields);
    // The first count comes after a decision, which the node keeps for `watch`.
    const run = await runWholeFirmware(config, [120, 2000]);
    const [early, late] = run.variables;
    expect(run.faults).toEqual([]);
    expect(decidedInstances(run, 8).length).toBeGreaterThanOrEqual(instances);
    expect(early).toBeLessThanOrEqual(Math.min(1200, variablesOf(config) / BOARD_VARIABLES));
    expect(late).toBeLessThanOrEqual(early + FLICKER);
  },
  900_000,
);

testOnEspruino.each([
  { algorithm: "voting" },
  { decide: "unanimous", repeats: 2, valueBytes: 4 },
  { ...KEYED },
  { algorithm: "quorum", ...KEYED },
  { algorithm: "quorum", ...KEYED, wakeSeconds: 2 },
  { algorithm: "quorum", board: "mdbt42q", radio: "ble" },
])("3 nodes decide with %j", async (fields) => {
  const run = await runWholeFirmware(
    await benchConfig({ nodes: 3, instanceRounds: 24, ...fields }),
    [90],
  );
  expect(run.faults).toEqual([]);
  expect(decidedInstances(run, 3).length).toBeGreaterThanOrEqual(2);
});
