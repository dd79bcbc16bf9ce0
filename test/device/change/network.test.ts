/** A year in the life of a network with `state`, in the lab, through one gateway. */
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { buildFirmware } from "../../../host/bundle/build.js";
import { retire } from "../../../host/device/change/retire.js";
import { set } from "../../../host/device/change/set.js";
import { BoardConsole } from "../../../host/device/console/console.js";
import { askNode } from "../../../host/device/console/inspect.js";
import { askState } from "../../../host/device/console/state.js";
import { doctor } from "../../../host/device/doctor/doctor.js";
import { flash } from "../../../host/device/flash/flash.js";
import { divergence } from "../../../host/device/flash/handover.js";
import { startLab } from "../../../host/harness/lab/lab.js";
import { configFrom, loadConfig } from "../../../host/project/config.js";
import { foundingFiles } from "../../../host/project/stored-state.js";
import { updateJsonFile } from "../../../host/project/schema/json-file.js";
import { ask, cable, folder, project, until } from "../../support/boards.js";
import { expectRefusal, rootlock } from "../../support/cli.js";

vi.mock("../../../host/bundle/build.js", async (original) =>
  (await import("../../support/build-once.js")).buildingOnce(original),
);

const STATE = {
  vent: ["auto", "open", "shut"],
  setpoint: { min: 5, max: 35, step: 0.5, initial: 20 },
};
const NODES = ["gate", "barn", "well"];
const PATIENT = { seconds: 100 };

async function greenhouseProject() {
  const config = await project({ algorithm: "quorum", nodes: NODES, seats: 4, state: STATE });
  writeFileSync(join(config, "app.ts"), "export function decided(): void {}");
  return config;
}

beforeAll(async () => void (await buildFirmware(await loadConfig(await greenhouseProject()))));

async function greenhouse({ onTestFinished }, boards = 3) {
  const config = await greenhouseProject();
  const lab = await startLab({ config, nodes: boards, speed: 8 });
  onTestFinished(lab.close);
  const { ports } = lab;
  return {
    config,
    ports,
    gateway: { config, ports: [ports[0]], ...PATIENT },
    edit: (fields) => updateJsonFile(join(config, "rootlock.json"), fields),
    put: (places, options) => flash({ config, ports: places.map((at) => ports[at]), ...options }),
    kill: (place) => ask(ports[place], "rootlock.stop()"),
  };
}

async function stateOn(port) {
  const board = await BoardConsole.open(port);
  const read = async () => askState(board, (await askNode(board)).status.network);
  return read().finally(() => board.close());
}

const joined = (port) => until(async () => !(await stateOn(port)).blank);
const fates = ({ boards }) => boards.map(({ state, error }) => error ?? state);

describe.concurrent("a network with state", () => {
  test("of three grows to four, retires two and replaces one, with no running board flashed again", async (context) => {
    const { ports, gateway, edit, put, kill } = await greenhouse(context, 6);
    expect(fates(await put([0, 1]))).toEqual(["founded", "founded"]);
    expect(await set({ vent: "open", setpoint: "21.5" }, gateway)).toMatchObject({
      ok: true,
      version: 2,
      members: NODES,
    });
    expect(fates(await put([2]))).toEqual(["founded"]);
    await Promise.all(ports.slice(0, 2).map((port) => ask(port, "global.sameBoot=true")));

    await edit({ nodes: [...NODES, "pond"] });
    expect(await put([3])).toMatchObject({
      warnings: [],
      boards: [{ node: "pond", state: "blank" }],
    });
    await joined(ports[3]);
    expect((await set({ vent: "shut" }, gateway)).members).toEqual([...NODES, "pond"]);

    await kill(3);
    expect(await retire("pond", gateway)).toMatchObject({ ok: true, members: NODES });
    expect(await doctor({ ...gateway, seconds: 0.1 })).toMatchObject({
      problems: [],
      notJudged: expect.arrayContaining(["pond: retired, or yet to join"]),
    });
    await kill(2);
    expect(await retire("barn", gateway)).toMatchObject({
      outcome: "refused",
      error: expect.stringMatching(/2 must be alive, and there is no sign of well;/),
      members: NODES,
    });
    expect(await retire("well", gateway)).toMatchObject({
      ok: true,
      members: ["gate", "barn"],
      warnings: [expect.stringMatching(/two members are left/)],
    });

    // One board takes the seat of a node that was retired, and one that of a member that has died.
    expect(fates(await put([4], { as: ["well"] }))).toEqual(["blank"]);
    await joined(ports[4]);
    expect(await ask(ports[1], "sameBoot")).toBe(true);
    await kill(1);
    expect(fates(await put([5], { as: ["barn"] }))).toEqual(["blank"]);
    await joined(ports[5]);
    await kill(4);
    const state = { vent: "auto", setpoint: 21.5 };
    expect(await set({ vent: "auto" }, gateway)).toMatchObject({ ok: true, state, members: NODES });
    await until(async () => (await stateOn(ports[5])).state.vent === "auto");
    expect(await ask(ports[0], "sameBoot")).toBe(true);
  });

  test("keeps it through a flash, and carries it over by name when the fields are edited", async (context) => {
    const { ports, gateway, edit, put } = await greenhouse(context);
    await put([0, 1, 2]);
    await set({ vent: "shut", setpoint: 30 }, gateway);
    for (const port of ports) await until(async () => (await stateOn(port)).version === 2);
    expect(fates(await put([0, 1, 2]))).toEqual(["kept", "kept", "kept"]);

    const state = {
      fan: false,
      setpoint: { min: 0, max: 25, initial: 18 },
      vent: ["shut", "ajar"],
    };
    await edit({ state });
    const result = await put([0, 1]);
    expect(fates(result)).toEqual(["carried", "carried"]);
    expect(result.warnings).toEqual([
      "setpoint can no longer be 30, and becomes 18",
      expect.stringMatching(/not flashed yet: well$/),
    ]);
    expect(await stateOn(ports[1])).toMatchObject({
      version: 2,
      state: { fan: false, setpoint: 18, vent: "shut" },
    });

    expect(await set({ fan: "on" }, gateway)).toMatchObject({ ok: true, version: 3 });
  });

  test("that has lost its majority says that a change may still come, and is founded anew", async (context) => {
    const { config, ports, gateway, put, kill } = await greenhouse(context);
    await put([0, 1, 2]);
    await set({ setpoint: 30 }, gateway);
    await Promise.all([kill(1), kill(2)]);
    const args = ["set", "vent=open", "--seconds", 0.3, "--config", config, "--port", ports[0]];
    expect(await rootlock(args)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/vent=open .* still may[^]*--refound/),
    });

    expect(fates(await put([0], { refound: true }))).toEqual(["founded"]);
    // A board of the old founding wakes up, and is neither heard nor asked.
    await ask(ports[1], "load()");
    expect(await set({ vent: "shut" }, { ...gateway, ports: ports.slice(0, 2) })).toMatchObject({
      ...{ ok: true, version: 1, members: ["gate"], state: { vent: "shut", setpoint: 30 } },
      warnings: [expect.stringMatching(/founded anew since/)],
    });
    expect(await retire("gate", { ...gateway, force: true })).toMatchObject({
      error: "it is the last member",
    });
    expect(fates(await put([1]))).toEqual(["blank"]);
    await joined(ports[1]);
    expect(await stateOn(ports[1])).toMatchObject({
      members: ["gate", "barn"],
      state: { vent: "shut" },
    });

    expect((await retire("barn", gateway)).members).toEqual(["gate"]);
    await until(async () => (await stateOn(ports[1])).members.length === 1);
    expect((await put([1])).warnings).toContainEqual(expect.stringMatching(/barn is retired/));
    expect(fates(await put([1], { as: ["barn"] }))).toEqual(["blank"]);
    await joined(ports[1]);
  });

  test("that used propose is founded by its next flash, which names what is no longer called", async (context) => {
    const { ports, put } = await greenhouse(context);
    await ask(ports[0], 's.write("rootlock.id","1")');
    expect(await put([0])).toMatchObject({
      boards: [{ ok: true, id: 1, state: "founded" }],
      warnings: [expect.stringMatching(/app.ts:1: decided is never called/)],
    });
  });

  test("gives no seat version 0 twice, though the roster is lost or an upload fails", async (context) => {
    const { config, ports, put } = await greenhouse(context);
    const passForReal = (port) => ask(port, "process.env.EMULATED=process.env.LAB=undefined");
    await Promise.all(ports.map(passForReal));
    const { port, pull } = await cable(ports[0]);
    const onProgress = ({ share }) => share > 0.2 && pull();
    expect((await flash({ config, ports: [port], onProgress })).ok).toBe(false);
    await passForReal(ports[0]);
    expect(fates(await put([0]))).toEqual(["founded"]);
    expect(readFileSync(join(config, "rootlock.json"), "utf8")).toContain('"founding": 0');
    expect(fates(await put([1], { as: ["gate"] }))).toEqual(["blank"]);

    const copy = folder();
    cpSync(config, copy, { recursive: true });
    rmSync(join(copy, "rootlock.roster.json"));
    expect(fates(await flash({ config: copy, ports: [ports[2]], as: ["gate"] }))).toEqual([
      "blank",
    ]);
  });
});

test("boards that are given different values under one version are noticed", async () => {
  const config = await configFrom({
    board: "mdbt42q",
    nodes: 3,
    algorithm: "quorum",
    state: STATE,
  });
  const book = {};
  const give = (vent) => divergence(book, foundingFiles(config, 7, { vent }));
  expect(["open", "open", "shut"].map(give)).toEqual([[], [], ["vent"]]);
});

test.each([
  ["fan=true", /state has no "fan"; it has vent, setpoint/],
  ["setpoint=21.3", /setpoint must be a number from 5 to 35 in steps of 0.5/],
  ["vent", /Expected NAME=VALUE/],
])("set %s is refused before any board is asked", async (text, message) => {
  const cwd = await project({ algorithm: "quorum", state: STATE });
  expectRefusal(await rootlock(["set", text, "--port", join(cwd, "tty")], { cwd }), message);
});
