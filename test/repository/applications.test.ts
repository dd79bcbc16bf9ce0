/**
 * What docs/reference/applications.md promises of units, modules and shared time, in a whole
 * network.
 */
import { expect, test } from "vitest";
import { simulateTimed } from "../../host/harness/timed/simulate.js";
import { upperMedian } from "../../host/model/percentile.js";
import { loadConfig } from "../../host/project/config.js";
import { project } from "../support/boards.js";
import { projectWith } from "../support/project.js";

test("four nodes that read a module which requires another are all told -9.25", async () => {
  const files = {
    "app.ts": `const sensor = require("sensor");
      export const propose = () => sensor.celsius();
      export const decided = (value: number | null) => print(value);`,
    "modules/sensor.js": 'exports.celsius = () => require("quarters")(-37);',
    "modules/quarters.js": "module.exports = (count) => count / 4;",
  };
  const config = await projectWith(files, { nodes: 4, values: { min: -40, max: 20, step: 0.25 } });
  const { prints } = await simulateTimed(config, { seconds: 40, boots: 0 });
  const told = prints.filter(({ text }) => text !== "null");
  expect(new Set(told.map(({ node, text }) => `${node} ${text}`))).toEqual(
    new Set(config.nodes.map((node) => `${node} -9.25`)),
  );
});

test("at 500 ppm, eight nodes take their samples within 5 ms of each other at the median", async () => {
  const config = await loadConfig(await project({ example: "together", nodes: 8 }));
  const { prints } = await simulateTimed(config, { seconds: 120, driftPpm: 500 });
  const times = new Map();
  for (const { text, seconds } of prints) {
    const [sample] = text.split(":");
    times.set(sample, [...(times.get(sample) ?? []), seconds * 1000]);
  }
  const whole = [...times.values()].filter(({ length }) => length === 8);
  expect(whole.length).toBeGreaterThan(9);
  expect(upperMedian(whole.map((ms) => Math.max(...ms) - Math.min(...ms)))).toBeLessThan(5);
});
