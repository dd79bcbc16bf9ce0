import { chmodSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { findEspruinoCli } from "../../../host/device/console/espruino-cli.js";
import { choosePorts, openPort } from "../../../host/device/console/ports.js";
import { startLab } from "../../../host/harness/lab/lab.js";
import { device, folder, hasSocat, pty } from "../../support/boards.js";

const [list, open] = vi.hoisted(() => [vi.fn(), vi.fn()]);
vi.mock("@serialport/bindings-cpp", async (original) => {
  const { autoDetect } = await original();
  const binding = autoDetect();
  open.mockImplementation(binding.open);
  return { autoDetect: () => ({ ...binding, list, open }) };
});

describe("finding ports", () => {
  test("takes boards and serial bridges, in natural order, and nothing else", async () => {
    list.mockResolvedValue([
      { path: "/dev/ttyACM10", vendorId: "0483", productId: "5740" },
      { path: "/dev/ttyS0" },
      { path: "/dev/ttyACM3", vendorId: "2341", productId: "0043" },
      { path: "/dev/ttyACM9", vendorId: "10C4", productId: "EA60" },
    ]);
    expect(await choosePorts({})).toEqual(["/dev/ttyACM9", "/dev/ttyACM10"]);
  });

  test("a range of TCP ports stands for each of them", async () => {
    const at = (...ports) => ports.map((port) => `tcp://127.0.0.1:${port}`);
    expect(await choosePorts({ ports: at("999-1001", 7) })).toEqual(at(999, 1000, 1001, 7));
    for (const range of ["7004-7000", "7000-7032"])
      await expect(choosePorts({ ports: at(range) })).rejects.toThrow("a range goes upwards");
    await expect(choosePorts({ ports: at("7000-7004", 7002) })).rejects.toThrow("7002 twice");
    await expect(choosePorts({ ports: at("65535-65536") })).rejects.toThrow("65536: expected");
  });

  test("says what to do if there is none, or no way to look", async () => {
    list.mockResolvedValue([]);
    await expect(choosePorts({})).rejects.toThrow(/found no board.*--port/);
    list.mockRejectedValue(new Error("spawn udevadm ENOENT"));
    await expect(choosePorts({})).rejects.toThrow(/udevadm.*--port/);
  });
});

describe("opening a port", () => {
  test("that is not there, or is no port", async () => {
    const path = join(folder(), "notes");
    await expect(openPort(path)).rejects.toThrow(/no such port/);
    writeFileSync(path, "");
    await expect(openPort(path)).rejects.toThrow(/not a serial port/);
    const lab = await startLab({ nodes: 1 });
    await lab.close();
    await expect(openPort(lab.ports[0])).rejects.toThrow(/nothing is listening/);
  });

  test.for([
    ["win32", "COM3", true],
    ["win32", "COM9", true],
    ["win32", "\\\\.\\com4", false],
    ["linux", "COM3", false],
  ])("on %s, %s controls DTR: %s", async ([platform, path, hupcl]) => {
    list.mockResolvedValue([
      { path: "COM3", vendorId: "1915", productId: "520F" },
      { path: "COM4", vendorId: "10C4", productId: "EA60" },
    ]);
    const spy = vi.spyOn(process, "platform", "get").mockReturnValue(platform);
    await expect(openPort(path).finally(() => spy.mockRestore())).rejects.toThrow(/no such port/);
    expect(open).toHaveBeenLastCalledWith(expect.objectContaining({ path, hupcl }));
  });

  test.skipIf(!hasSocat)("that is busy", async () => {
    const { path } = await pty(await device((socket) => socket.resume()));
    const first = await openPort(path);
    await expect(openPort(path)).rejects.toThrow(/the port is busy/);
    await first.close();
  });

  test.skipIf(!hasSocat)("without permission", async () => {
    const { path } = await pty(await device((socket) => socket.resume()));
    await (await openPort(path)).close();
    chmodSync(dirname(path), 0o755);
    chmodSync(path, 0);
    // Permissions do not hold root back.
    const user = process.geteuid();
    if (user === 0) process.seteuid(65534);
    const opening = openPort(path).finally(() => process.seteuid(user));
    await expect(opening).rejects.toThrow(/no permission.*dialout/);
  });
});

test("a missing Espruino CLI is named, with the cure", () => {
  vi.stubEnv("ROOTLOCK_ESPRUINO_CLI", "");
  vi.stubEnv("PATH", "");
  expect(() => findEspruinoCli(folder())).toThrow(/npm install espruino/);
  vi.unstubAllEnvs();
});
