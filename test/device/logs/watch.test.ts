import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { PrintedText } from "../../../host/device/console/printed.js";
import { flash } from "../../../host/device/flash/flash.js";
import { collect } from "../../../host/device/logs/collect.js";
import { record } from "../../../host/device/logs/record.js";
import { watch } from "../../../host/device/logs/watch.js";
import { watchText } from "../../../host/report/text/watch.js";
import { readTrace } from "../../../host/trace/read.js";
import { ask, cable, site, until } from "../../support/boards.js";
import { MAIN, rootlock } from "../../support/cli.js";

vi.mock("../../../host/bundle/build.js", async (original) =>
  (await import("../../support/build-once.js")).buildingOnce(original),
);

const APP = `
export function propose(): number { return -9.25; }
export function decided(value: number | null): void { print(">", value, "°C"); }`;

const COUNTING = `
import { request } from "rootlock/app";
let wanted: number | null = null;
(global as any).want = (value: number) => { wanted = value; request(); };
export function propose(): number | null { return wanted; }
export function decided(): void {}`;

async function running() {
  const values = { min: -40, max: 20, step: 0.25 };
  const { config, ports } = await site({ nodes: ["gate", "barn"], values }, { speed: 20 });
  writeFileSync(join(config, "app.ts"), APP);
  expect((await flash({ config, ports })).ok).toBe(true);
  return { config, ports };
}

describe.concurrent("watch", () => {
  test("tells of prints, decisions and faults, through a reboot and a pulled cable", async () => {
    const { ports } = await running();
    const { port, pull } = await cable(ports[1]);
    const [events, controller] = [[], new AbortController()];
    const onEvent = (event) => events.push(event);
    const result = watch({ ports: [ports[0], port], signal: controller.signal, onEvent });
    const next = (node, type, from = events.length) =>
      until(() => events.slice(from).find((event) => event.node === node && event.type === type));
    await next("barn", "decision");
    const decision = await next("barn", "decision");
    expect(decision).toMatchObject({ port, value: -9.25 });
    expect(watchText(decision)).toMatch(
      /^\d\d:\d\d:\d\d\.\d{3} {2}barn {2}decided -9.25 in instance/,
    );
    await next("gate", "print");
    const prints = events.filter(({ type }) => type === "print").map(({ text }) => text);
    expect(new Set(prints)).toEqual(new Set(["> -9.25 °C"]));

    const fault = next("gate", "fault");
    await ask(ports[0], 'setTimeout(()=>{throw "no sensor"},1)');
    expect((await fault).message).toBe("Uncaught no sensor");
    await Promise.all([next("gate", "reboot"), ask(ports[0], "E.reboot()")]);
    await next("gate", "decision");
    await Promise.all([next("barn", "detached"), pull()]);
    controller.abort();
    expect((await result).ok).toBe(true);
    expect(await ask(ports[0], "rootlock.watched")).toBe(false);
  });

  test("--json is a line an event, and a reader that leaves quietens the boards", async () => {
    const { ports } = await running();
    const child = spawn(process.execPath, [MAIN, "watch", "--json", "--port", ...ports]);
    let text = "";
    child.stdout.on("data", (bytes) => (text += bytes));
    await until(() => text.includes('"decision"') && text.endsWith("\n"));
    child.stdout.destroy();
    for (const event of text
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)))
      expect(Date.now() - Date.parse(event.time), event.node).toBeLessThan(100_000);
    expect((await once(child, "close"))[0]).toBe(0);
    expect(await ask(ports[1], "rootlock.watched")).toBe(false);
  });

  test("record and collect give the same units", async () => {
    const { config, ports } = await running();
    const [live, stored] = ["a.trace.gz", "b.trace"].map((name) => join(config, name));
    await record({ ports, out: live, rounds: 60 });
    await collect({ ports, out: stored });
    for (const out of [live, stored]) {
      const decisions = (await readTrace(out)).events.filter(({ type }) => type === "decision");
      expect(new Set(decisions.map(({ value }) => value))).toEqual(new Set([-9.25]));
    }
  });

  test("presses a lab board's button, and names a press that cannot be made", async () => {
    const { config, ports } = await site({ example: "alarm", nodes: ["gate", "barn"] });
    await flash({ config, ports });
    const [events, notices, controller] = [[], [], new AbortController()];
    const [onEvent, onNotice] = [(event) => events.push(event), (text) => notices.push(text)];
    const pressing = (...nodes) => nodes.map((node) => ({ node, seconds: 0 }));
    await expect(watch({ ports, onEvent, press: pressing("shed") })).rejects.toThrow(
      '--press: no node "shed" is attached, only gate, barn',
    );
    await expect(
      watch({ ports, onEvent, seconds: 1, press: [{ node: "gate", seconds: 2 }] }),
    ).rejects.toThrow("a time of --press");

    await ask(ports[1], "delete BTN.press");
    const press = pressing("gate", "barn");
    const result = watch({ ports, onEvent, onNotice, press, signal: controller.signal });
    await until(() => events.find(({ node, text }) => node === "barn" && text === "alarm raised"));
    await until(() => notices.length);
    expect(notices).toEqual([expect.stringMatching(/node barn was not pressed: it is no lab/)]);
    controller.abort();
    await result;
  });

  test("gives the present decision on attaching, and after a line that was damaged", async () => {
    const fields = { nodes: 2, algorithm: "quorum", everySeconds: 0 };
    const { config, ports } = await site(fields, { speed: 20 });
    writeFileSync(join(config, "app.ts"), COUNTING);
    await flash({ config, ports });
    const decide = async (value) => {
      await ask(ports[1], `want(${value})`);
      await until(async () =>
        `${await ask(ports[0], "rootlock.present()")}`.includes(` ${value} `),
      );
    };
    const toHost = (text) => text.replace(/(RL1 d .* )203( \d+\r)/, "$1999$2");
    const { port, pull, plug } = await cable(ports[0], { toHost });
    const [events, controller] = [[], new AbortController()];
    const onEvent = (event) => events.push(event);
    const told = (value) => until(() => events.find((event) => event.value === value));
    await decide(201);
    const result = watch({ ports: [port], signal: controller.signal, onEvent });
    await told(201);
    pull();
    await decide(202);
    plug();
    await told(202);
    await ask(ports[1], "want(203)");
    await told(203);
    controller.abort();
    await result;
    expect(events.filter(({ type }) => type === "decision")).toMatchObject(
      [201, 202, 203].map((value) => ({ value, held: true })),
    );
  });

  test("with no node anywhere it says why, and ends", async () => {
    const { ports } = await site();
    expect(await rootlock(["watch", "--port", ports[0]])).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/no Rootlock node/),
    });
  });
});

test("a print is told from the console's own output", () => {
  const printed = new PrintedText();
  const lines = {
    ">\r\x1b[J21.5 \xb0C\r": "21.5 °C",
    "\xc2\xb0\r": "°",
    "> 5\r": "> 5",
    "RL1 h 0 0 4x 3 77\r": undefined,
    "RL= [1,[1,0]] 5\r": undefined,
    ">open\r": "open",
  };
  expect(Object.keys(lines).map((line) => printed.of(line))).toEqual(Object.values(lines));
});
