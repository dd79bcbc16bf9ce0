import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { listBoards } from "../../host/project/boards.js";
import { loadConfig } from "../../host/project/config.js";
import { init } from "../../host/project/init.js";
import { readKey } from "../../host/project/key.js";
import { scheduleFor } from "../../host/project/schedule.js";
import { expectRefusal, rootlock, scratchFolder } from "../support/cli.js";

test.each(await listBoards())(
  "a new $name project has today's pins, and its sensor on another",
  async (board) => {
    const folder = scratchFolder();
    const options = { example: "temperature", board: board.id, radio: "nrf24", clockPpm: 50 };
    expect(await init(folder, options)).toMatchObject({
      wiringNote: board.wiringNote ?? null,
      warnings: [],
    });
    expect((await loadConfig(folder)).pins).toEqual(board.pins);
    const [, pin] = /OneWire\((\w+)\)/.exec(readFileSync(join(folder, "app.ts"), "utf8"));
    expect([...Object.values(board.pins), ...Object.keys(board.reservedPins ?? {})]).not.toContain(
      pin,
    );
  },
);

test("an example needs no other flag, and takes those that it is given", async () => {
  const cwd = scratchFolder();
  const args = ["init", ".", "--example", "alarm", "--wake-seconds", 10, "--key", "--json"];
  const { files } = (await rootlock(args, { cwd })).json;
  expect(files).toEqual([
    "rootlock.json",
    "app.ts",
    "tsconfig.json",
    "rootlock.d.ts",
    "rootlock.schema.json",
    "rootlock-project.d.ts",
    "rootlock.key",
  ]);
  const config = await loadConfig(cwd);
  expect(config).toMatchObject({
    algorithm: "quorum",
    state: [{ name: "alarm" }],
    wakeSeconds: 10,
  });
  const key = await readKey(config);
  await init(cwd, { example: "alarm", algorithm: "locking", key: true, force: true });
  expect(await readKey(await loadConfig(cwd))).toEqual(key);
});

test("the alarm is the one on request under another algorithm, and beside such an application", async () => {
  const cwd = scratchFolder();
  await init(cwd, { example: "alarm", algorithm: "locking" });
  expect(readFileSync(join(cwd, "app.ts"), "utf8")).toContain("function propose");
  await init(cwd, { example: "alarm", force: true });
  expect(await loadConfig(cwd)).toMatchObject({ everySeconds: 0, state: undefined });
});

test.each([
  [["--nodes", 3], /--board is required/],
  [["--example", "alarms"], /--example must be one of period, alarm/],
])("init %j is refused, and writes nothing", async (args, message) => {
  const cwd = scratchFolder();
  expectRefusal(await rootlock(["init", "site", ...args], { cwd }), message);
  expect(existsSync(join(cwd, "site"))).toBe(false);
});

test.each([
  [{ board: "mdbt42q", wakeSeconds: 15 }, false],
  [{ board: "esp32", boards: { 1: "puckjs" }, wakeSeconds: 15 }, false],
  [{ board: "mdbt42q", wakeSeconds: 15, advertising: true }, true],
  [{ board: "mdbt42q" }, true],
  [{ board: "puckjs", wakeSeconds: 15 }, true],
  [{ board: "espruino-wifi", wakeSeconds: 15 }, true],
])("a new project of %j advertises: %s", async (fields, advertising) => {
  const folder = scratchFolder();
  expect(await init(folder, { nodes: 3, ...fields })).toMatchObject({ advertising });
  expect(await loadConfig(folder)).toMatchObject({ advertising });
});

test("a new project hops, unless it is given a channel or uses BLE", async () => {
  const channelsOf = async (fields, folder = scratchFolder()) => {
    await init(folder, { board: "mdbt42q", nodes: 3, ...fields });
    const { channel, channels, warnings } = await loadConfig(folder);
    return [channel, channels, ...warnings];
  };
  expect(await channelsOf({})).toEqual([24, [24, 49, 76]]);
  expect(await channelsOf({ channel: 9 })).toEqual([9, undefined]);
  expect(await channelsOf({ radio: "ble" })).toEqual([76, undefined]);
});

async function airOf(options, folder = scratchFolder()) {
  await init(folder, { board: "mdbt42q", nodes: 3, ...options });
  const { networkId, fingerprint } = scheduleFor(await loadConfig(folder));
  return { networkId, fingerprint };
}

test("two new projects are two networks, unless they are given one networkId", async () => {
  const [one, other] = [await airOf(), await airOf()];
  expect(one.fingerprint).not.toBe(other.fingerprint);
  expect([one.networkId, other.networkId]).not.toContain(1);
  expect(await airOf({ networkId: 7 })).toEqual(await airOf({ networkId: 7 }));
});

test("a project that is made again stays its network, as does one with no identity", async () => {
  const folder = scratchFolder();
  const first = await airOf({}, folder);
  expect(await airOf({ force: true }, folder)).toEqual(first);
  writeFileSync(join(folder, "rootlock.json"), '{"board": "mdbt42q", "nodes": 3}');
  expect(await airOf({ force: true }, folder)).toEqual(await airOf({ networkId: 1 }));
});
