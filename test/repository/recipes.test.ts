/** Each example that `init` writes runs as docs/recipes.md says, wherever an application can run. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { runWholeFirmware } from "../../bench/whole-firmware.js";
import { typeWarnings } from "../../host/bundle/type-check.js";
import { flash } from "../../host/device/flash/flash.js";
import { startLab } from "../../host/harness/lab/lab.js";
import { simulateTimed } from "../../host/harness/timed/simulate.js";
import { upperMedian } from "../../host/model/percentile.js";
import { loadConfig } from "../../host/project/config.js";
import { EXAMPLE_NAMES } from "../../host/project/examples.js";
import { scheduleFor } from "../../host/project/schedule.js";
import { atEnd, project } from "../support/boards.js";
import { ROOT, testOnEspruino } from "../support/cli.js";
import { listenTo, projectWith } from "../support/project.js";

const PRINTED = {
  period: /every \d+ s/,
  alarm: /alarm raised/,
  temperature: /agreed on -9\.25 C/,
  together: /sample \d+: /,
};

/** Hardware for the interpreter's Linux build: timers that go by the rounds, and a press in the 20th. */
const prelude = (roundMs) => `
  var timers = [], nowMs = 0, presses = [], say = print, BTN, D22, LED1 = { write: function () {} };
  var print = function (text) { text[0] == "@" ? say(text) : report("decisions", text); };
  var setWatch = function (callback) { presses.push(callback); };
  var setTimeout = function (run, ms) { return timers.push({ run: run, atMs: nowMs + ms }); };
  var setInterval = function (run, ms) { return timers.push({ run: run, atMs: nowMs + ms, ms: ms }); };
  var clearTimeout = function (id) { timers[id - 1].atMs = Infinity; }, clearInterval = clearTimeout;
  var OneWire = function () {
    return { skip: Math.abs, write: Math.abs, read: function () { return [0x6c, 0xff, 0, 0, 0x7f]; } };
  };
  var plainStandIn = standIn, runRounds = world.run;
  standIn = function (node) {
    var its = plainStandIn(node);
    its.globals.getTime = function () { return (its.seconds += 0.00005); };
    return its;
  };
  world.run = function (rounds) {
    for (var round = 1; round <= rounds; round++) {
      runRounds(1);
      nowMs += ${roundMs};
      if (round == 20 && presses.length) presses[1]();
      timers.slice().forEach(function (timer) {
        if (timer.atMs > nowMs) return;
        timer.atMs = timer.ms ? timer.atMs + timer.ms : Infinity;
        timer.run();
      });
    }
  };`;

describe.each(EXAMPLE_NAMES)("the recipe %s", (example) => {
  const pace = example === "temperature" ? { everySeconds: 5 } : {};
  const start = () => project({ example, ...pace });

  test("is in the manual, has sound types, and runs in the simulator", async () => {
    const folder = await start();
    const source = readFileSync(join(folder, "app.ts"), "utf8");
    expect(readFileSync(join(ROOT, "docs/recipes.md"), "utf8")).toContain(source);
    const config = await loadConfig(folder);
    expect(typeWarnings(config)).toEqual([]);
    const press = [{ node: "1", seconds: 20 }];
    const { prints, faults } = await simulateTimed(config, { seconds: 60, press });
    const told = prints.filter(({ text }) => PRINTED[example].test(text));
    expect(new Set(told.map(({ node }) => node)).size).toBe(3);
    expect(faults).toEqual([]);
  });

  test("runs in the lab", async () => {
    const config = await start();
    const lab = await startLab({ config, speed: 100 });
    atEnd(lab.close);
    const shown = await listenTo(lab.ports[2]);
    await flash({ config, ports: lab.ports });
    lab.press(1);
    await shown(PRINTED[example]);
    await lab.close();
  });

  testOnEspruino("runs on the interpreter", async () => {
    const config = await loadConfig(await start());
    const run = await runWholeFirmware(config, [90], {
      prelude: prelude(scheduleFor(config).roundMs),
    });
    expect(run.faults).toEqual([]);
    expect(run.decisions.filter((text) => PRINTED[example].test(text)).length).toBeGreaterThan(2);
  });
});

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
