/** The host tool against the real interpreter, which has Storage and a console but no radio. */
import { execFile } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { buildFirmware } from "../../../host/bundle/build.js";
import { collect } from "../../../host/device/logs/collect.js";
import { loadConfig } from "../../../host/project/config.js";
import { flash } from "../../../host/device/flash/flash.js";
import { parseLine } from "../../../host/device/console/lines.js";
import {
  ask,
  expectNoKey,
  folder,
  hasSocat,
  interpreter,
  keyOf,
  keyOn,
  project,
  pty,
  until,
} from "../../support/boards.js";
import { rootlock } from "../../support/cli.js";

vi.mock("../../../host/bundle/build.js", async (original) =>
  (await import("../../support/build-once.js")).buildingOnce(original),
);

vi.setConfig({ maxConcurrency: 20 });

const NODES = ["gate", 'the "barn"', "péage"];
const announced = (board) =>
  board
    .output()
    .split("\n")
    .map(parseLine)
    .find((report) => report?.kind === "status");

async function expectToBootAs(board, id) {
  await board.powerCycle();
  expect(await until(() => announced(board))).toMatchObject({ id, network: { nodes: NODES } });
}

describe.skipIf(!process.env.ROOTLOCK_ESPRUINO)("on Espruino", () => {
  let code;
  const newProject = () => project({ nodes: NODES });
  beforeAll(
    async () => void ({ code } = await buildFirmware(await loadConfig(await newProject()))),
  );

  test.concurrent.skipIf(!hasSocat)(
    "flash and collect work through a pty, and the firmware boots from Storage",
    async () => {
      const [config, board] = [await newProject(), await interpreter()];
      const ports = [(await pty(board.port)).path];
      const result = await flash({ config, ports, as: ["péage"] });
      expect(result.boards).toMatchObject([{ ok: true, board: "LINUX", id: 2 }]);
      expect(result.warnings).toEqual([expect.stringContaining("nRF24")]);
      await expectToBootAs(board, 2);
      expect((await flash({ config, ports })).boards).toMatchObject([{ ok: true, id: 2 }]);

      const collected = await collect({ ports, out: join(config, "site.trace") });
      expect(collected.boards).toMatchObject([{ ok: true, node: "péage", rounds: 0 }]);
      expect(collected.warnings).toEqual([expect.stringContaining("node péage logged: nRF24")]);
    },
  );

  test.concurrent("a program that prints in an endless loop is broken into", async () => {
    const [config, board] = [await newProject(), await interpreter()];
    board.type('while(1){for(var i=0;i<300;i++);print("busy")}\n');
    await until(() => board.output().includes("busy\r\nbusy"));
    expect((await flash({ config, ports: [board.port] })).boards).toMatchObject([{ ok: true }]);
  });

  test.concurrent("a saved image is replaced only with --force", async () => {
    const [config, board] = [await newProject(), await interpreter()];
    await ask(board.port, "global.mine=7,save()");
    await until(() => ask(board.port, 's.list().includes(".varimg")'));
    const ports = [board.port];
    expect((await flash({ config, ports })).boards[0].error).toMatch(/another program \(.varimg\)/);
    expect((await flash({ config, ports, force: true })).ok).toBe(true);
    expect(await ask(board.port, "typeof mine")).toBe("undefined");
  });

  test.concurrent("Storage that is full of erased files is compacted", async () => {
    const [config, board] = [await newProject(), await interpreter()];
    await ask(board.port, 's.write("old","x",0,250000),s.write("kept","y"),s.erase("old")');
    expect((await flash({ config, ports: [board.port] })).boards).toMatchObject([{ ok: true }]);
    expect(await ask(board.port, 's.read("kept")')).toBe("y");
  });

  describe.concurrent("with the Espruino CLI", () => {
    const testWithCli = test.skipIf(!process.env.ROOTLOCK_ESPRUINO_CLI);

    testWithCli("--uploader espruino installs firmware that boots from Storage", async () => {
      const [config, board] = [await newProject(), await interpreter()];
      const result = await flash({
        config,
        ports: [board.port],
        uploader: "espruino",
        as: [NODES[1]],
      });
      expect(result.boards, result.boards[0].error).toMatchObject([{ ok: true, id: 1 }]);
      await expectToBootAs(board, 1);
    });

    testWithCli(
      "a key goes through it unseen, and the node is heard to start before Bluetooth shuts",
      async () => {
        const [config, board, scratch] = [
          await project({ key: true }),
          await interpreter(),
          folder(),
        ];
        // The CLI, with a TCP port behind a Bluetooth address that takes no connection after the boot.
        const [script, seen] = [join(config, "cli.cjs"), join(config, "seen.txt")];
        writeFileSync(seen, "");
        writeFileSync(
          script,
          `const fs = require("fs"), seen = ${JSON.stringify(seen)};
        if (fs.readFileSync(seen, "latin1").includes('load(".bootcde")')) process.exit();
        const files = fs.readdirSync(".").map((name) => fs.readFileSync(name, "latin1"));
        fs.appendFileSync(seen, [process.argv, files, Object.values(process.env)].join(), "latin1");
        process.argv.splice(process.argv.indexOf("-p") + 1, 1, "${board.port}", "--no-ble");
        require(${JSON.stringify(process.env.ROOTLOCK_ESPRUINO_CLI)});`,
        );
        const env = { ...process.env, ROOTLOCK_ESPRUINO_CLI: script, TMPDIR: scratch };
        const args = ["flash", "--uploader", "espruino", "--port", "d4:5e:11:22:33:44", "--json"];
        const { json, stdout, stderr } = await rootlock(args, { cwd: config, env });
        expect(json.boards, stderr).toMatchObject([{ ok: true, error: null }]);
        expect(await keyOn(board.port)).toBe(await keyOf(config));
        await expectNoKey(config, stdout + stderr + readFileSync(seen, "latin1"));
        expect(readdirSync(scratch)).toEqual([]);
      },
    );

    testWithCli("the bundle works as the IDE sends it, and counts as ours afterwards", async () => {
      const [config, board] = [await newProject(), await interpreter()];
      const description = { info: { builtin_modules: ["Storage"], binary_version: "2v29" } };
      writeFileSync(join(config, "board.json"), JSON.stringify(description));
      writeFileSync(join(config, "firmware.js"), code);
      const settings = [
        "MODULE_URL=",
        "BOARD_JSON_URL=.",
        "SERIAL_THROTTLE_SEND=2",
        "SAVE_ON_SEND=1",
      ];
      const args = [
        "--no-ble",
        "--board",
        "board.json",
        "-p",
        board.port,
        ...settings.flatMap((setting) => ["--config", setting]),
      ];
      await promisify(execFile)(
        process.execPath,
        [process.env.ROOTLOCK_ESPRUINO_CLI, ...args, "firmware.js"],
        { cwd: config },
      );
      await until(() => board.output().includes("rootlock.assign(id)"));
      board.type("rootlock.assign(1)\n");
      await until(() => announced(board));
      await expectToBootAs(board, 1);
      expect((await flash({ config, ports: [board.port] })).boards).toMatchObject([
        { ok: true, id: 1 },
      ]);
    });
  });

  test("firmware that throws at boot is no success", async () => {
    const [config, board] = [await newProject(), await interpreter()];
    const app = join(config, "app.ts");
    writeFileSync(app, `${readFileSync(app, "utf8")}\nthrow new Error("no sensor");`);
    const { boards } = await flash({ config, ports: [board.port] });
    expect(boards).toMatchObject([
      { ok: false, error: expect.stringMatching(/threw at boot.*no sensor/) },
    ]);
  });
});
