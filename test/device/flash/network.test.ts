/** Flashing a whole network: mixed boards, keys, changes, and boards of the last release. */
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { openAtAny } from "../../../host/device/console/baud.js";
import { BoardConsole } from "../../../host/device/console/console.js";
import { LOADERS } from "../../../host/device/console/files.js";
import { BoardError } from "../../../host/device/console/ports.js";
import { addKey } from "../../../host/device/flash/add-key.js";
import { flash } from "../../../host/device/flash/flash.js";
import { reflashWarnings } from "../../../host/device/flash/reflash.js";
import { collect } from "../../../host/device/logs/collect.js";
import { record } from "../../../host/device/logs/record.js";
import { loadConfig } from "../../../host/project/config.js";
import { FLOOR_FILE, instanceFloor } from "../../../host/device/flash/instance-floor.js";
import { updateJsonFile } from "../../../host/project/schema/json-file.js";
import { readTrace } from "../../../host/trace/read.js";
import { ask, expectNoKey, keyOf, keyOn, project, site } from "../../support/boards.js";
import { ROOT, rootlock } from "../../support/cli.js";

vi.mock("../../../host/bundle/build.js", async (original) =>
  (await import("../../support/build-once.js")).buildingOnce(original),
);
vi.setConfig({ maxConcurrency: 20 });

const fixture = (name) => readFileSync(join(ROOT, "test/fixtures", name), "latin1");

describe.concurrent("a network", () => {
  test("of mixed boards gets a build for each, and the ESP32's runs from RAM", async () => {
    const { config, ports } = await site({ boards: { 1: "esp32" } }, { speed: 20 });
    const { boards } = await flash({ config, ports: [ports[1], ports[0]] });
    expect(boards).toMatchObject([
      { ok: true, id: 1 },
      { ok: true, id: 0 },
    ]);
    const held = (port) => ask(port, '[s.read(".bootcde"),s.read("rootlock.js").slice(-30)]');
    expect(await held(ports[0])).toEqual([LOADERS.flash, expect.stringContaining("D14 D15")]);
    expect(await held(ports[1])).toEqual([LOADERS.ram, expect.stringContaining("D19 D23")]);
    expect(await ask(ports[1], 's.read("rootlock.js").length')).toBe(boards[0].bundleBytes);
  });

  test("is told which boards lack a new key or setting, until the last has it", async () => {
    const { config, ports } = await site();
    const stale = (names) => [expect.stringMatching(`flashing again; not flashed yet: ${names}$`)];
    const notice = async () => reflashWarnings(await loadConfig(config));
    expect((await flash({ config, ports })).warnings).toEqual([]);
    expect(await addKey({ config })).toMatchObject({ key: "made", warnings: stale("0, 1, 2") });
    expect((await flash({ config, ports: [ports[1]] })).warnings).toEqual(stale("0, 2"));
    expect((await flash({ config, ports })).warnings).toEqual([]);
    expect(await keyOn(ports[0])).toBe(await keyOf(config));
    expect(await addKey({ config })).toMatchObject({ key: "kept", warnings: [] });

    await updateJsonFile(join(config, "rootlock.json"), { logKb: 4 });
    expect(await notice()).toEqual([]);
    await updateJsonFile(join(config, "rootlock.json"), { channel: 9 });
    expect(await notice()).toEqual(stale("0, 1, 2"));
    await updateJsonFile(join(config, "rootlock.json"), { channel: 76 });
    expect((await addKey({ config, change: true })).warnings).toEqual(stale("0, 1, 2"));
    expect((await rootlock(["build"], { cwd: config })).stderr).toMatch(/yet: 0, 1, 2/);
    await expectNoKey(config, readFileSync(join(config, "rootlock.roster.json"), "utf8"));
  });

  test("under quorum gives a floor to a board that replaces another, and to no other", async () => {
    const { config, ports } = await site({ nodes: 3, algorithm: "quorum" });
    const floorOn = (port) => ask(port, `s.read("${FLOOR_FILE}")`);
    const least = instanceFloor(Date.now());
    await flash({ config, ports: [ports[0]] });
    await flash({ config, ports: [ports[0]], as: ["0"] });
    expect(await floorOn(ports[0])).toBeNull();
    await flash({ config, ports: [ports[1]], as: ["0"] });
    const floor = await floorOn(ports[1]);
    expect(Number(floor)).toBeGreaterThanOrEqual(least);
    await flash({ config, ports: [ports[1]] });
    expect(await floorOn(ports[1])).toBe(floor);
  });

  test("whose key file is lost is not flashed, and gets no new key unasked", async () => {
    const config = await project({ key: true });
    rmSync(join(config, "rootlock.key"));
    await expect(flash({ config, ports: ["tty"] })).rejects.toThrow(/key file is missing/);
    await expect(addKey({ config })).rejects.toThrow(/key file is missing/);
    expect(await addKey({ config, change: true })).toMatchObject({ key: "made" });
  });

  test("of release 0.1.0 is recorded, collected and flashed, with its logs kept", async () => {
    const { config, ports } = await site({}, { speed: 30 });
    for (const [id, port] of ports.entries()) {
      const board = await BoardConsole.open(port);
      await board.upload("rootlock.js", fixture("bundle-0.1.0.txt"), () => {});
      await board.close();
      await ask(
        port,
        `s.write("rootlock.id","${id}"),s.write(".bootcde",'${LOADERS.flash}'),load()`,
      );
    }
    const live = await record({ ports, out: join(config, "live.trace"), rounds: 80 });
    expect(live).toMatchObject({ ok: true, unknownRows: 0 });
    expect(live.decisions).toBeGreaterThan(0);
    const out = join(config, "old.trace");
    const [{ rounds }] = (await collect({ ports, out })).traces;
    expect(rounds).toBeGreaterThan(80);

    const flashed = await flash({ config, ports: ports.toReversed() });
    expect(flashed.boards).toMatchObject([2, 1, 0].map((id) => ({ ok: true, id })));
    expect(await ask(ports[0], '["marks","marks2"].every(f=>s.read("rootlock."+f))')).toBe(true);
    const again = await collect({ ports, out: join(config, "again.trace") });
    const traces = await Promise.all(again.traces.map((trace) => readTrace(trace.out)));
    const { events } = await readTrace(out);
    const old = traces.find((trace) => trace.events[0].network === events[0].network);
    expect(old.events).toEqual(expect.arrayContaining(events));
  });

  test("that release 0.1.0 entered in the roster is said to need flashing again", async () => {
    const config = await project();
    writeFileSync(join(config, "rootlock.roster.json"), fixture("roster-v1/rootlock.roster.json"));
    expect(await reflashWarnings(await loadConfig(config))).toEqual([
      expect.stringMatching(/^an earlier Rootlock.*every board needs flashing again.*yet: 1$/),
    ]);
  });
});

test("a serial port is tried at each speed of a network's boards", async () => {
  const closed = [];
  const open = async (baud) => ({
    baud,
    ask: () => Promise.reject(new BoardError("no answer")),
    close: async () => closed.push(baud),
  });
  expect(await openAtAny("tty", [9600, 115_200], open)).toMatchObject({ baud: 115_200 });
  expect(closed).toEqual([9600]);
});
