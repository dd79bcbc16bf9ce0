/** `doctor`, against boards with planted faults. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { buildFirmware } from "../../../host/bundle/build.js";
import { doctor } from "../../../host/device/doctor/doctor.js";
import { clockBetween } from "../../../host/device/doctor/timing.js";
import { flash } from "../../../host/device/flash/flash.js";
import { addEdge, silentGraphs } from "../../../host/model/graphs.js";
import { traceOf } from "../../../host/model/trace.js";
import { loadConfig } from "../../../host/project/config.js";
import { doctorText } from "../../../host/report/text/doctor.js";
import { ask, expectNoKey, folder, interpreter, project, site } from "../../support/boards.js";
import { rootlock } from "../../support/cli.js";

vi.mock("../../../host/bundle/build.js", async (original) =>
  (await import("../../support/build-once.js")).buildingOnce(original),
);
vi.setConfig({ maxConcurrency: 20 });

const KEYED = { key: true };
const OTHER = { diameter: 1 };
const OTHER_CHANNEL = { channels: [3, 13, 33] };
const FILL_STORAGE = 's.write("photo","x",0,s.getFree()-200)';
const kinds = ({ boards }) => boards.map(({ problems }) => problems.map(({ kind }) => kind));
const files = (port) => ask(port, "[s.list().sort(),s.getStats().trashBytes]");

async function running(fields = {}, options = {}) {
  const { config, ports } = await site(fields, { speed: 20, ...options });
  expect((await flash({ config, ports })).ok).toBe(true);
  return { config, ports, seconds: 1.5 };
}

/** A busy computer slows the lab down, so this listens for longer until it has seen enough rounds. */
async function listening(options, least = 12) {
  const result = await doctor(options);
  if (result.boards.every(({ rounds, radio }) => rounds >= least || radio.fault)) return result;
  return listening({ ...options, seconds: 2 * options.seconds }, least);
}

beforeAll(async () => {
  for (const fields of [{}, KEYED, OTHER, OTHER_CHANNEL])
    await buildFirmware(await loadConfig(await project(fields)));
});

describe.concurrent("in the lab", () => {
  test("a sound network has no problem, and is left as it was", async () => {
    const options = await running();
    const [port] = options.ports;
    const before = await files(port);
    await ask(port, "global.sameBoot=true");
    const result = await listening(options);
    expect(result).toMatchObject({ ok: true, warnings: [], written: null });
    expect(result.boards[0]).toMatchObject({
      version: "2v29",
      loopMs: 0.28,
      radio: { fault: null },
    });
    expect(Math.min(...Object.values(result.boards[0].heard))).toBeGreaterThan(2);
    expect(doctorText(result).join("\n")).toMatch(/each row's node heard[^]*No problem found/);
    expect(await ask(port, "[sameBoot,!!rootlock.node,rootlock.watched]")).toEqual([
      true,
      true,
      false,
    ]);
    expect((await files(port))[0]).toEqual(expect.arrayContaining(before[0]));
  });

  test("swapped wires and a full Storage are named, each on its own board", async () => {
    const options = await running({}, { plant: { 0: { wiring: "misoMosiSwapped" } } });
    await ask(options.ports[2], FILL_STORAGE);
    const result = await listening(options);
    expect(kinds(result)).toEqual([["radio"], [], ["storage"]]);
    expect(doctorText(result).join("\n")).toMatch(
      /node 0: .*MISO and MOSI swapped.*\n.*MISO to D15[^]*node 2: Storage is full/,
    );
  });

  test("a slow board is named, and --write makes room for it", async () => {
    const { config, ports } = await running({}, { plant: { 1: { loopMs: 0.333 } } });
    const args = ["doctor", "--write", "--json", "--seconds", 1, "--port", ...ports];
    const { status, json, stderr } = await rootlock(args, { cwd: config });
    expect([status, json.written]).toEqual([1, { loopMs: 0.34 }]);
    expect(json.boards[1].problems[0].message).toMatch(/too slow: a loop takes 0.333 ms/);
    expect((await loadConfig(config)).loopMs).toBe(0.34);
    expect(stderr).toMatch(/needs flashing again; not flashed yet: 0, 1, 2/);
  });

  test("other settings are named, on a board that is attached or only heard", async () => {
    const options = await running();
    await flash({ config: await project(OTHER), ports: [options.ports[1]] });
    const result = await listening(options);
    expect(kinds(result)).toEqual([[], ["settings"], []]);
    expect(result.boards[1].problems[0].message).toMatch(/other settings.*diameter 1, not 2/);
    const alone = await listening({ ...options, ports: [options.ports[0]] });
    expect(alone.boards[0].problems[0].message).toMatch(/other settings; it does not hear 1$/);
  });

  test("a node with another key is named, and neither key shows", async () => {
    const options = await running(KEYED);
    const other = await project(KEYED);
    await flash({ config: other, ports: [options.ports[2]] });
    const results = [
      await listening(options),
      // From a folder with no project.
      (
        await rootlock(["doctor", "--json", "--seconds", 1, "--port", ...options.ports], {
          cwd: folder(),
        })
      ).json,
    ];
    for (const result of results) {
      expect(result.boards.map(({ key }) => key)).toEqual(["same", "same", "other"]);
      expect(kinds(result)).toEqual([[], [], ["key"]]);
      expect(doctorText(result).join("\n")).toMatch(/node 2: it has another key/);
      for (const config of [options.config, other])
        await expectNoKey(config, JSON.stringify(result));
    }
    const [{ problems }] = (await listening({ ...options, ports: [options.ports[0]] })).boards;
    expect(problems[0].message).toMatch(
      /cannot tell whether they had another key or other settings/,
    );
  });

  test("other channels are named", async () => {
    const options = await running();
    await flash({ config: await project(OTHER_CHANNEL), ports: [options.ports[0]] });
    const result = await listening(options);
    expect(kinds(result)).toEqual([["settings"], [], []]);
    expect(result.boards[0].problems[0].message).toMatch(/channels 3,13,33, not 24,49,76/);
  });

  test("a lone board, and a neighbour that has stopped, are no sound network", async () => {
    const options = await running();
    const alone = { ...options, ports: [options.ports[0]] };
    expect(await listening(alone)).toMatchObject({ ok: true, problems: [], notJudged: [] });
    await ask(options.ports[2], "rootlock.stop()");
    // What it heard before is still being relayed for some rounds.
    await listening(alone);
    const one = await listening(alone);
    expect([one.ok, kinds(one)]).toEqual([false, [[]]]);
    expect(doctorText(one).join("\n")).toMatch(/1 problem:\n {2}node 2: there is no sign of it/);
    await ask(options.ports[1], "rootlock.stop()");
    await listening(alone);
    expect(doctorText(await listening(alone)).join("\n")).toMatch(
      /node 0: it hears nobody[^]*nodes 1, 2: there is no sign/,
    );
  });

  test("a node whose only link delivers one round in 14 is named", async () => {
    const graphs = silentGraphs(3, 14);
    for (let round = 0; round < 14; round++)
      for (const [a, b] of round === 0
        ? [
            [0, 1],
            [1, 2],
          ]
        : [[0, 1]]) {
        addEdge(graphs, round, a, b);
        addEdge(graphs, round, b, a);
      }
    const options = await running({}, { trace: traceOf(graphs), speed: 50 });
    const result = await listening(options, 30);
    expect([result.ok, kinds(result)]).toEqual([false, [[], [], ["link"]]]);
  });

  test("a blank board and a missing port are told apart", async () => {
    const { config, ports } = await site();
    const result = await doctor({ config, ports: [ports[0], join(config, "tty")], seconds: 0.1 });
    expect(kinds(result)).toEqual([["firmware"], ["port"]]);
  });
});

test.concurrent.skipIf(!process.env.ROOTLOCK_ESPRUINO)(
  "on Espruino it measures, and names a missing radio, a full Storage and other settings",
  async () => {
    const ports = [(await interpreter()).port];
    await flash({ config: await project(OTHER), ports });
    await ask(ports[0], FILL_STORAGE);
    const config = await project();
    const result = await doctor({ config, ports, seconds: 1, write: true });
    expect(kinds(result)).toEqual([["radio", "storage", "settings"]]);
    const [{ loopMs, clock, variables }] = result.boards;
    expect(loopMs).toBeLessThan(0.1);
    expect(variables.total - variables.free).toBeGreaterThan(500);
    // It runs on this computer's own clock.
    expect(Math.abs(clock.ppm)).toBeLessThanOrEqual(clock.uncertaintyPpm + 500);
    expect(readFileSync(join(config, "rootlock.json"), "utf8")).toMatch(/"loopMs": 0\.0/);
    expect(await ask(ports[0], "!!rootlock.node")).toBe(true);
  },
);

test("a clock's rate lies within its uncertainty, however the delays fall", () => {
  const reading = (sentMs, readMs) => ({ sentMs, answeredMs: sentMs + 20, boardMs: 1.01 * readMs });
  for (const [first, last] of [
    [0, 20],
    [20, 0],
    [7, 9],
  ]) {
    const { ppm, uncertaintyPpm } = clockBetween(reading(0, first), reading(1e4, 1e4 + last));
    expect(Math.abs(ppm - 10_000)).toBeLessThanOrEqual(uncertaintyPpm);
    expect(uncertaintyPpm).toBeLessThan(2100);
  }
});
