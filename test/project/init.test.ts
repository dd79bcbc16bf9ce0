import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { listBoards } from "../../host/project/boards.js";
import { loadConfig } from "../../host/project/config.js";
import { init } from "../../host/project/init.js";
import { readKey } from "../../host/project/key.js";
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
    "rootlock.key",
  ]);
  const config = await loadConfig(cwd);
  expect(config).toMatchObject({ algorithm: "quorum", everySeconds: 0, wakeSeconds: 10 });
  const key = await readKey(config);
  await init(cwd, { example: "alarm", algorithm: "locking", key: true, force: true });
  expect(await readKey(await loadConfig(cwd))).toEqual(key);
});

test.each([
  [["--nodes", 3], /--board is required/],
  [["--example", "alarms"], /--example must be one of period, alarm/],
])("init %j is refused, and writes nothing", async (args, message) => {
  const cwd = scratchFolder();
  expectRefusal(await rootlock(["init", "site", ...args], { cwd }), message);
  expect(existsSync(join(cwd, "site"))).toBe(false);
});
