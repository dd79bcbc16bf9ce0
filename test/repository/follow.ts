/** Does what a page of the manual tells a newcomer to do, and expects the output that it shows. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, vi } from "vitest";
import { atEnd, folder } from "../support/boards.js";
import { ROOT } from "../support/cli.js";

const UNTIL_CTRL_C = ["lab", "watch"];
const FIRST_PORT = 7000;
const PORTS = 5;

/** Times and sizes move with each change to the firmware. Small whole numbers are results. */
const shapesOf = (text) =>
  text
    .split("\n")
    .map((line) => line.replace(/\d[\d:,.]{2,}/g, "#").trim())
    .filter(Boolean);

async function isFree(port) {
  const server = createServer().listen(port, "127.0.0.1");
  const listening = await once(server, "listening").catch(() => false);
  if (listening) await once(server.close(), "close");
  return Boolean(listening);
}

async function freePorts(first = FIRST_PORT) {
  for (let port = first; port < first + PORTS; port++)
    if (!(await isFree(port))) return freePorts(first + PORTS);
  return first;
}

function start(command, args, cwd) {
  const child = spawn(command, args, { cwd });
  const running = { args, child, stdout: "", stderr: "", ended: once(child, "close") };
  child.stdout.on("data", (text) => (running.stdout += text));
  child.stderr.on("data", (text) => (running.stderr += text));
  atEnd(() => child.kill());
  return running;
}

async function expectSuccess(running) {
  const [status] = await running.ended;
  expect([status, running.stderr], running.args.join(" ")).toEqual([0, ""]);
}

async function stop(running) {
  running.child.kill("SIGINT");
  await expectSuccess(running);
}

/** A `json` block holds fields for the reader to put in rootlock.json. */
function editSettings(cwd, block) {
  const file = join(cwd, "rootlock.json");
  const fields = { ...JSON.parse(readFileSync(file, "utf8")), ...JSON.parse(`{${block}}`) };
  writeFileSync(file, JSON.stringify(fields));
}

/** `atLastStep` gets the commands' runs, while those that wait for Ctrl-C are still going. */
export async function followPage(page, rootlock, atLastStep) {
  const shift = (await freePorts()) - FIRST_PORT;
  const text = readFileSync(join(ROOT, page), "utf8").replace(
    /\b700\d\b/g,
    (port) => Number(port) + shift,
  );
  const eventually = (check) => vi.waitFor(check, { timeout: 90_000 });
  const started = [];
  let cwd = folder();

  async function type([name, ...args]) {
    if (name === "cd") return void (cwd = join(cwd, args[0]));
    expect(name).toBe("rootlock");
    // The lab has a terminal of its own, and `watch` has not.
    if (started.at(-1)?.args[0] === "watch") await stop(started.at(-1));
    const running = start(rootlock, args, cwd);
    started.push(running);
    if (!UNTIL_CTRL_C.includes(args[0])) await expectSuccess(running);
    else await eventually(() => expect(running.stdout, running.stderr).not.toBe(""));
  }

  for (const [, kind, block] of text.matchAll(/```(sh|text|json)\n(.*?)\n```/gs)) {
    if (kind === "sh") for (const line of block.split("\n")) await type(line.split(" "));
    if (kind === "json") editSettings(cwd, block);
    if (kind === "text") {
      const shown = expect.arrayContaining(shapesOf(block));
      await eventually(() => expect(shapesOf(started.at(-1).stdout)).toEqual(shown));
    }
  }
  await atLastStep(started);
  for (const running of started.toReversed()) await stop(running);
}
