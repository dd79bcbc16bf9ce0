/** A real Mosquitto on a loopback port, and its own clients. */
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { userInfo } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect } from "vitest";
import { findProgram } from "../../bench/programs.js";
import { atEnd, folder, until } from "./boards.js";

export const run = promisify(execFile);
const mosquitto = findProgram("mosquitto");
export const hasMosquitto = Boolean(mosquitto && findProgram("mosquitto_pub"));
export const describeWithMosquitto = describe.skipIf(!hasMosquitto);

async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** It keeps nothing through a restart. `login` is the flags that its clients need. */
export async function broker({ settings = ["allow_anonymous true"], login = [] } = {}) {
  const port = await freePort();
  const file = join(folder(), "mosquitto.conf");
  const lines = [`user ${userInfo().username}`, `listener ${port} 127.0.0.1`, ...settings];
  writeFileSync(file, `${lines.join("\n")}\n`);
  const address = ["-h", "127.0.0.1", "-p", String(port), ...login];
  let child;
  async function start() {
    let log = "";
    child = spawn(mosquitto, ["-c", file], { stdio: ["ignore", "ignore", "pipe"] });
    child.stderr.on("data", (text) => (log += text));
    await until(() => log.includes(" running"));
  }
  await start();
  atEnd(() => child.kill("SIGKILL"));
  return {
    port,
    start,
    stop: () => (child.kill("SIGKILL"), once(child, "close")),
    publish: (topic, payload, ...flags) =>
      run("mosquitto_pub", [...address, "-q", "1", "-t", topic, "-m", payload, ...flags]),
    holds(topics) {
      return expect
        .poll(() => this.retained(), { timeout: 60_000, interval: 200 })
        .toMatchObject(topics);
    },
    /** By topic. The client ends at the first message that is not retained, which it sends itself. */
    async retained(filter = "#") {
      const flags = ["-t", filter, "-t", "end", "--retained-only", "-F", "%j"];
      const reading = run("mosquitto_sub", [...address, ...flags]);
      let isOver = false;
      const over = () => void (isOver = true);
      reading.then(over, over);
      while (!isOver) await run("mosquitto_pub", [...address, "-q", "1", "-t", "end", "-m", "end"]);
      const messages = (await reading).stdout
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line));
      return Object.fromEntries(messages.map(({ topic, payload }) => [topic, payload]));
    },
  };
}
