/** Does what the README tells a newcomer to do, and expects the output that it shows. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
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

/** Returns the commands that it ran. */
export async function followReadme(rootlock) {
  const shift = (await freePorts()) - FIRST_PORT;
  const readme = readFileSync(join(ROOT, "README.md"), "utf8").replace(
    /\b700\d\b/g,
    (port) => Number(port) + shift,
  );
  const eventually = (check) => vi.waitFor(check, { timeout: 90_000 });
  const started = [];
  let cwd = folder();
  for (const [, kind, block] of readme.matchAll(/```(sh|text)\n(.*?)\n```/gs)) {
    if (kind === "text") {
      const shown = expect.arrayContaining(shapesOf(block));
      await eventually(() => expect(shapesOf(started.at(-1).stdout)).toEqual(shown));
      continue;
    }
    for (const [name, ...args] of block.split("\n").map((line) => line.split(" "))) {
      if (name === "cd") {
        cwd = join(cwd, args[0]);
        continue;
      }
      expect(name).toBe("rootlock");
      const running = start(rootlock, args, cwd);
      started.push(running);
      if (!UNTIL_CTRL_C.includes(args[0])) await expectSuccess(running);
      else await eventually(() => expect(running.stdout, running.stderr).not.toBe(""));
    }
  }
  for (const running of started.toReversed()) {
    running.child.kill("SIGINT");
    await expectSuccess(running);
  }
  return started.map(({ args }) => args.join(" "));
}
