/** `record` and `collect`, against a lab that plays a lossy trace. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { buildFirmware } from "../../../host/bundle/build.js";
import { collect } from "../../../host/device/logs/collect.js";
import { loadConfig } from "../../../host/project/config.js";
import { flash } from "../../../host/device/flash/flash.js";
import { record } from "../../../host/device/logs/record.js";
import { isKnown, silentGraphs, addEdge } from "../../../host/model/graphs.js";
import { seededRandom } from "../../../host/model/random.js";
import { traceOf } from "../../../host/model/trace.js";
import { readTrace } from "../../../host/trace/read.js";
import {
  ask,
  atEnd,
  cable,
  expectPlayed,
  folder,
  hasSocat,
  noise,
  project,
  pty,
  roundsPass,
  settle,
  site,
  until,
} from "../../support/boards.js";
import { MAIN } from "../../support/cli.js";

vi.mock("../../../host/bundle/build.js", async (original) =>
  (await import("../../support/build-once.js")).buildingOnce(original),
);

const list = vi.hoisted(() => vi.fn());
vi.mock("@serialport/bindings-cpp", async (original) => {
  const { autoDetect } = await original();
  return { autoDetect: () => ({ ...autoDetect(), list }) };
});
vi.setConfig({ maxConcurrency: 20 });

function traceWhere(hears) {
  const graphs = silentGraphs(3, 101);
  for (let round = 0; round < 101; round++)
    for (const src of [0, 1, 2])
      for (const dst of [0, 1, 2]) if (hears(src, dst)) addEdge(graphs, round, src, dst);
  return traceOf(graphs);
}
const random = seededRandom(1);
const played = traceWhere(() => random() > 0.2);

async function running({ trace = played, ...options } = {}, fields = {}) {
  const { config, ports } = await site(fields, { trace, speed: 20 });
  expect((await flash({ config, ports, ...options })).ok).toBe(true);
  await settle(ports);
  return { config, ports, out: join(config, "site.trace") };
}

/** Starts recording. `more` resolves once so many further rounds are written. */
function recording(options) {
  const controller = new AbortController();
  const events = [];
  let rounds = 0;
  const result = record({
    ...options,
    signal: controller.signal,
    onRound: () => rounds++,
    onEvent: (event) => events.push(event),
  });
  const more = (count, from = rounds) => until(() => rounds >= from + count);
  const event = (type) => until(() => events.some((each) => each.type === type));
  return { more, event, stop: () => (controller.abort(), result) };
}

beforeAll(async () => {
  await buildFirmware(await loadConfig(await project(), { survey: true }));
  await buildFirmware(await loadConfig(await project()));
});

describe.concurrent("record", () => {
  test("damaged lines and chatter give unknown rows, never loss", async () => {
    const { ports, out } = await running({ survey: true });
    await ask(ports[0], 'setInterval(()=>print("RL1 h 0 0 1 1 1 >chatter"),100)');
    const { port } = await cable(ports[1], { toHost: noise(seededRandom(1), 150) });
    const result = await record({ ports: ports.with(1, port), out, rounds: 100 });
    expect(result).toMatchObject({ ok: true, rounds: 100, decisions: 0 });
    expect(result.unknownRows).toBeGreaterThan(5);
    expect(expectPlayed(await readTrace(out), played)).toBe(300 - result.unknownRows);
  });

  test.skipIf(!hasSocat)(
    "a serial port that is unplugged and plugged in again is taken back",
    async () => {
      const { ports, out } = await running({ survey: true });
      const { path, unplug } = await pty(ports[2]);
      const { more, event, stop } = recording({ ports: ports.with(2, path), out });
      await more(10);
      await unplug();
      await more(30);
      await pty(ports[2], path);
      await event("attached");
      await more(150);
      expect((await stop()).boards[2]).toMatchObject({ ok: true, error: null });
      const trace = await readTrace(out);
      expectPlayed(trace, played);
      const known = Array.from(
        { length: trace.graphs.rounds },
        (_, round) => +isKnown(trace.graphs, round, 2),
      );
      expect(known.join("")).toMatch(/^1+0+1+$/);
    },
  );

  test.skipIf(!hasSocat)(
    "a board that was found on USB is found again under another name",
    async () => {
      const { ports, out } = await running({ survey: true });
      const plugIn = async () => {
        const made = await pty(ports[0]);
        list.mockResolvedValue([{ path: made.path, vendorId: "0483", productId: "5740" }]);
        return made;
      };
      const { unplug } = await plugIn();
      const { more, event, stop } = recording({ out });
      await more(5);
      await unplug();
      await plugIn();
      await event("attached");
      await more(20);
      expect((await stop()).boards).toMatchObject([{ node: "0" }, { node: "0", error: null }]);
      expectPlayed(await readTrace(out), played);
    },
  );

  test("boards that reboot, one and then all, are asked to report again", async () => {
    const { ports, out } = await running();
    const { more, event, stop } = recording({ ports, out });
    await more(10);
    await ask(ports[1], "E.reboot()");
    await event("reboot");
    await more(30);
    await Promise.all(ports.map((port) => ask(port, "E.reboot()")));
    await more(200);
    expect((await stop()).ok).toBe(true);
    const { graphs } = await readTrace(out);
    expect([...graphs.heard.slice(-30)]).not.toContain(0);
    expect(await ask(ports[1], "rootlock.watched")).toBe(false);
  });

  test("a node that no link reaches shows as that, not as unknown", async () => {
    const { ports, out } = await running({
      survey: true,
      trace: traceWhere((src, dst) => src < 2 && dst < 2),
    });
    const result = await record({ ports, out, rounds: 30 });
    expect(result.warnings).toContainEqual(expect.stringMatching(/node 2 .* cut off/));
    const rows = [...(await readTrace(out)).graphs.heard];
    expect(rows.filter((row, at) => row && row !== [3, 3, 4][at % 3])).toEqual([]);
    expect(rows).toContain(4);
  });

  test("boards with other settings, or with no firmware, are named and left out", async () => {
    const { config, ports } = await site();
    await flash({ config, ports: [ports[0]] });
    await flash({ config, ports: [ports[1]], survey: true });
    const { ok, boards } = await record({ ports, out: join(config, "site.trace"), rounds: 1 });
    expect(ok).toBe(false);
    expect(boards.map(({ error }) => error).filter(Boolean)).toEqual([
      expect.stringMatching(/other settings/),
      expect.stringMatching(/no Rootlock node/),
    ]);
  });

  test("a trace is replaced only with --force, and only once there is a round to write", async () => {
    const out = join(folder(), "site.trace");
    writeFileSync(out, "precious");
    await expect(record({ ports: ["tty"], out })).rejects.toThrow(/already exists/);
    expect(await record({ ports: [`${out}.tty`], out, force: true })).toMatchObject({
      ok: false,
      out: null,
    });
    expect(readFileSync(out, "utf8")).toBe("precious");
    await expect(record({ ports: ["tty"], out: join(out, "x") })).rejects.toThrow(/not a folder/);
  });
});

describe.concurrent("the record command's end", () => {
  async function start(limit = "unlimited") {
    const { ports, out } = await running({ survey: true });
    const command = [process.execPath, MAIN, "record", "--out", out, "--port", ...ports];
    const child = spawn("sh", ["-c", `ulimit -f ${limit}; exec "$@"`, "sh", ...command]);
    atEnd(() => child.kill("SIGKILL"));
    let printed = "";
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (text) => (printed += text));
    const written = () =>
      existsSync(out) ? (readFileSync(out, "utf8").match(/^\d.*\n/gm)?.length ?? 0) : 0;
    return {
      out,
      child,
      written,
      ended: once(child, "close").then(([status]) => ({ status, printed })),
    };
  }

  test.for([
    ["SIGKILL", null],
    ["SIGINT", 0],
  ])("after %s, every round written can be read", async ([signal, status]) => {
    const { out, child, written, ended } = await start();
    const before = await until(() => written() >= 20 && written());
    child.kill(signal);
    expect((await ended).status).toBe(status);
    expect(expectPlayed(await readTrace(out), played)).toBeGreaterThanOrEqual(3 * before);
  });

  test("a disk that takes no more is named, and the trace ends on a whole round", async () => {
    const { out, ended } = await start(1);
    const { status, printed } = await ended;
    const trace = await readTrace(out);
    const last = trace.firstRound + trace.graphs.rounds - 1;
    expect([status, printed]).toEqual([
      2,
      `rootlock: ${out}: the file has reached the size limit; it holds the rounds up to ${last}\n`,
    ]);
    expect(trace.warnings).toEqual([]);
    expect(expectPlayed(trace, played)).toBeGreaterThan(10);
  });

  test.skipIf(!existsSync("/dev/full"))("a full disk is named", async () => {
    await expect(
      record({ ports: (await running()).ports, out: "/dev/full", force: true }),
    ).rejects.toThrow(/the disk is full/);
  });
});

describe.concurrent("collect", () => {
  test("merges boards that come one at a time, and erases only on request", async () => {
    const { ports, out } = await running();
    await roundsPass(ports[0], 150);
    const first = await collect({ ports: [ports[2]], out });
    expect(first).toMatchObject({
      ok: true,
      boards: [{ erased: false }],
      traces: [{ missingNodes: ["0", "1"] }],
    });
    const { port } = await cable(ports[0], { toHost: noise(seededRandom(1), 1000) });
    await collect({ ports: [port], out });
    const last = await collect({ ports: ports.slice(1), out, erase: true });
    expect(last.boards[1].rounds).toBeGreaterThan(first.boards[0].rounds);
    const { complete } = last.traces[0];
    expect(complete.to - complete.from).toBeGreaterThan(100);
    const trace = await readTrace(out);
    expectPlayed(trace, played);
    expect(trace.origin).toBe("simulated");
    expect(trace.events.filter(({ type }) => type === "decision").length).toBeGreaterThan(5);

    // The new log goes on from where the erased one ended.
    await roundsPass(ports[2], 5);
    await collect({ ports: [ports[2]], out: `${out}2` });
    expect((await readTrace(`${out}2`)).firstRound).toBeGreaterThan(complete.to);
  });

  test("a survey's rounds from before and after a loss of power are kept apart", async () => {
    const { ports, out } = await running({ survey: true });
    await roundsPass(ports[0], 100);
    await Promise.all(ports.map((port) => ask(port, "E.reboot()")));
    await roundsPass(ports[0], 100);
    const result = await collect({ ports, out });
    expect(result.warnings).toEqual([]);
    expect(result.boards[0].rounds).toBeGreaterThan(110);
  });

  test("rounds made with earlier settings go to a file of their own", async () => {
    const { config, ports, out } = await running({ survey: true });
    await roundsPass(ports[0], 60);
    await flash({ config, ports });
    await roundsPass(ports[0], 60);
    const { traces } = await collect({ ports, out });
    expect(traces.map((trace) => trace.out)).toEqual([
      out,
      expect.stringMatching(/site-[\da-f]{8}\.trace$/),
    ]);
    const decides = async ({ out }) =>
      (await readTrace(out)).events.some(({ type }) => type === "decision");
    expect(await Promise.all(traces.map(decides))).toEqual([true, false]);
  });

  test("a full log keeps its oldest rounds, says so, and does not stop the node", async () => {
    const { config, ports } = await site({}, { speed: 20 });
    await ask(ports[0], 's.write("rootlock.log","RLG1",0,200)');
    expect((await flash({ config, ports })).warnings).toEqual([
      expect.stringMatching(/collect --erase/),
    ]);
    await until(() => ask(ports[0], "rootlock.lastFault"));
    const { boards } = await collect({ ports: [ports[0]], out: join(config, "a.trace") });
    expect(boards).toMatchObject([{ ok: true, full: true }]);
    const live = await record({ ports, out: join(config, "b.trace"), rounds: 5 });
    expect(live).toMatchObject({ ok: true, unknownRows: 0 });
    expect(live.warnings).toContainEqual(expect.stringMatching(/the log has stopped/));
  });

  test("nothing is erased if the trace cannot be written, and no other file is written over", async () => {
    const { config, ports, out } = await running({ survey: true });
    await roundsPass(ports[0], 80);
    writeFileSync(join(config, "notes"), "precious");
    const files = readdirSync(config);
    const gone = join(folder(), "site.trace");
    const onProgress = () => rmSync(join(gone, ".."), { recursive: true, force: true });
    await expect(collect({ ports, out: gone, erase: true, onProgress })).rejects.toThrow(
      /no such file/,
    );
    const onto = (name) => collect({ ports, out: join(config, name), erase: true });
    await expect(onto("notes")).rejects.toThrow(/already exists/);
    await expect(onto("app.ts")).rejects.toThrow(/does not write .ts/);
    await expect(record({ ports, out: join(config, "a.csv") })).rejects.toThrow(/not write .csv/);
    expect(readdirSync(config)).toEqual(files);
    expect((await collect({ ports, out })).boards[0].rounds).toBeGreaterThan(40);
  });
});
