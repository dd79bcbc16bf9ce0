/**
 * Each example that `init` writes runs as docs/guides/recipes.md says, wherever an application can
 * run.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { runWholeFirmware } from "../../bench/whole-firmware.js";
import { EXAMPLE_NAMES } from "../../host/project/examples.js";
import { scheduleFor } from "../../host/project/schedule.js";
import { atEnd, folder } from "../support/boards.js";
import { ROOT, testOnEspruino } from "../support/cli.js";
import { listenTo } from "../support/project.js";

const PRINTED = {
  period: /every \d+ s/,
  alarm: /alarm raised/,
  temperature: /agreed on -9\.25 C/,
  together: /sample \d+: /,
  greenhouse: /vent open/,
  frost: /frost warning/,
  request: /alarm raised/,
};

const CELSIUS = { greenhouse: 27, frost: 1.5 };
const PACE = { temperature: { everySeconds: 5 }, frost: { reportSeconds: 10 } };

/** Hardware for the interpreter's Linux build: timers that go by the rounds, and a press in the 20th. */
const prelude = (roundMs, celsius = 21.5) => `
  E.getTemperature = function () { return ${celsius}; };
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
      if (round == 20 && presses.length) presses[1]({ time: 1 });
      timers.slice().forEach(function (timer) {
        if (timer.atMs > nowMs) return;
        timer.atMs = timer.ms ? timer.atMs + timer.ms : Infinity;
        timer.run();
      });
    }
  };`;

/** `library` gives the package's exports, once it is installed. */
export function describeRecipes(library) {
  describe.each(EXAMPLE_NAMES)("the recipe %s", (example) => {
    async function start() {
      const [rootlock, config] = [await library(), folder()];
      await rootlock.init(config, { example, nodes: 3, ...PACE[example] });
      return { ...rootlock, config, settings: await rootlock.loadConfig(config) };
    }

    test("is in the manual, and runs in the simulator", async () => {
      const { simulateTimed, config, settings } = await start();
      const source = readFileSync(join(config, "app.ts"), "utf8");
      expect(readFileSync(join(ROOT, "docs/guides/recipes.md"), "utf8")).toContain(source);
      const press = [{ node: "1", seconds: 20 }];
      const { prints, faults } = await simulateTimed(settings, { seconds: 60, press });
      const told = prints.filter(({ text }) => PRINTED[example].test(text));
      expect(new Set(told.map(({ node }) => node)).size).toBe(3);
      expect(faults).toEqual([]);
    });

    test("has sound types, and runs in the lab", async () => {
      const { startLab, flash, config, settings } = await start();
      expect((await library("host/bundle/type-check.js")).typeWarnings(settings)).toEqual([]);
      const lab = await startLab({ config, speed: 100 });
      atEnd(lab.close);
      const shown = await listenTo(lab.ports[2]);
      await flash({ config, ports: lab.ports });
      lab.press(1);
      await shown(PRINTED[example]);
      await lab.close();
    });

    testOnEspruino("runs on the interpreter", async () => {
      const { settings } = await start();
      const run = await runWholeFirmware(settings, [90], {
        prelude: prelude(scheduleFor(settings).roundMs, CELSIUS[example]),
      });
      expect(run.faults).toEqual([]);
      expect(run.decisions.filter((text) => PRINTED[example].test(text)).length).toBeGreaterThan(2);
    });
  });
}
