/** The whole bundle on the real interpreter, with stand-ins for the clock and the radio's pins. */
import { expect } from "vitest";
import { benchConfig, runWholeFirmware } from "../../bench/whole-firmware.js";
import { variablesOf } from "../../host/project/costs.js";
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

testOnEspruino(
  "8 nodes keep deciding for 2,000 rounds in 1,200 variables each",
  async () => {
    const config = await benchConfig({});
    const run = await runWholeFirmware(config, [20, 2000]);
    const [early, late] = run.variables;
    expect(run.faults).toEqual([]);
    expect(decidedInstances(run, 8)).toHaveLength(13);
    expect(early).toBeLessThanOrEqual(Math.min(1200, variablesOf(config)));
    expect(late).toBeLessThanOrEqual(early);
  },
  900_000,
);

testOnEspruino.each([{ algorithm: "voting" }, { decide: "unanimous", repeats: 2, valueBytes: 4 }])(
  "3 nodes decide with %j",
  async (fields) => {
    const run = await runWholeFirmware(
      await benchConfig({ nodes: 3, instanceRounds: 24, ...fields }),
      [62],
    );
    expect(run.faults).toEqual([]);
    expect(decidedInstances(run, 3).length).toBeGreaterThanOrEqual(2);
  },
);
