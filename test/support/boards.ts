/** Boards, and the cables to them, for tests that run side by side. All goes away with the file. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, vi } from "vitest";
import { withStorage } from "../../host/device/console/commands.js";
import { BoardConsole } from "../../host/device/console/console.js";
import { storedKey } from "../../host/device/console/files.js";
import { checksumOf, parseLine } from "../../host/device/console/lines.js";
import { WARM_UP_ROUNDS } from "../../host/device/logs/warm-up.js";
import { loadConfig } from "../../host/project/config.js";
import { readKey } from "../../host/project/key.js";
import { init } from "../../host/project/init.js";
import { startLab } from "../../host/harness/lab/lab.js";
import { interpreterPath } from "../../host/harness/replay/interpreter.js";
import { atEnd } from "./cleanups.js";

export const hasSocat = spawnSync("socat", ["-V"]).status === 0;

export { atEnd };

export const until = (condition) => vi.waitUntil(condition, { timeout: 90_000, interval: 20 });

export function folder() {
  const path = mkdtempSync(join(tmpdir(), "rootlock-test-"));
  atEnd(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

export async function project(fields = {}) {
  const path = folder();
  await init(path, { board: "mdbt42q", nodes: 3, networkId: 1, ...fields });
  return path;
}

/** A project, and a lab with a board for each of its nodes. */
export async function site(fields = {}, options = {}) {
  const config = await project(fields);
  const lab = await startLab({ config, ...options });
  atEnd(lab.close);
  return { config, ports: lab.ports };
}

export async function ask(port, expression) {
  const board = await BoardConsole.open(port);
  return board.ask(withStorage(expression)).finally(() => board.close());
}

/** Resolves once a board has run for so many more rounds, however slowly a busy computer plays them. */
export async function roundsPass(port, rounds) {
  const upRounds = async () => parseLine(await ask(port, "rootlock.describe()")).upRounds;
  const last = (await upRounds()) + rounds;
  await until(async () => (await upRounds()) > last);
}

/** On a busy computer `flash` starts boards many rounds apart. This leaves those rounds behind. */
export async function settle(ports) {
  await roundsPass(ports[0], WARM_UP_ROUNDS);
  const newLog = 'rootlock.keepLog(false),s.erase("rootlock.log"),rootlock.keepLog(true)';
  await Promise.all(ports.map((port) => ask(port, newLog)));
}

export const keyOn = async (port) => atob(await ask(port, 'btoa(s.read("rootlock.key")||"")'));
export const keyOf = async (config) => storedKey(await readKey(await loadConfig(config)));

/** Expects `text` to hold no part of the project's key, in any usual form, nor its checksum. */
export async function expectNoKey(config, text) {
  const key = Buffer.from(await readKey(await loadConfig(config)));
  const parts = [0, 1, 2].map((at) => key.subarray(at, at + 6));
  const forms = parts.flatMap((part) => [
    ...["hex", "base64", "latin1"].map((encoding) => part.toString(encoding)),
    part.join(),
  ]);
  forms.push(String(checksumOf(storedKey(key))));
  expect(forms.filter((form) => text.includes(form))).toEqual([]);
}

/** Serves `onSocket` on a loopback port. */
export async function device(onSocket) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on("error", () => {}));
    onSocket(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => (server.close(), sockets.forEach((socket) => socket.destroy())));
  return `tcp://127.0.0.1:${server.address().port}`;
}

/** A cable to `port` that can be pulled, and that passes text through `toBoard` and `toHost`. */
export async function cable(port, { toBoard = (text) => text, toHost = (text) => text } = {}) {
  let plugged = true;
  const ends = [];
  const name = await device((host) => {
    if (!plugged) return host.destroy();
    const board = connect({ host: "127.0.0.1", port: new URL(port).port, noDelay: true });
    ends.push(
      host,
      board.on("error", () => {}),
    );
    for (const [from, to, change] of [
      [host, board, toBoard],
      [board, host, toHost],
    ]) {
      from.setEncoding("latin1").on("data", (text) => to.write(change(text), "latin1"));
      from.on("close", () => to.end());
    }
  });
  return {
    port: name,
    pull() {
      plugged = false;
      ends.splice(0).forEach((end) => end.destroy());
    },
    plug: () => void (plugged = true),
  };
}

/** Drops or changes one byte in `every`, on average. */
export function noise(random, every) {
  return (text) =>
    text.replace(/[^]/g, (character) => {
      if (random() >= 1 / every) return character;
      return random() < 0.5 ? "" : String.fromCharCode(32 + Math.floor(95 * random()));
    });
}

/** A real pseudo-terminal at `path` that leads to a TCP port. */
export async function pty(port, path = join(folder(), "tty")) {
  const socat = spawn("socat", [
    `PTY,link=${path},raw,echo=0`,
    `TCP:${new URL(port).host},nodelay`,
  ]);
  atEnd(() => socat.kill());
  await until(() => existsSync(path));
  return { path, unplug: () => (socat.kill(), once(socat, "close")) };
}

/** The real interpreter on a loopback port. Its flash outlasts `powerCycle`. */
export async function interpreter() {
  const cwd = folder();
  const sockets = new Set();
  let child;
  let output = "";
  function start() {
    output = "";
    child = spawn(interpreterPath(), [], { cwd, stdio: ["pipe", "pipe", "ignore"] });
    child.stdin.on("error", () => {});
    child.stdout.on("data", (bytes) => {
      output = (output + bytes.toString("latin1")).slice(-10_000);
      sockets.forEach((socket) => socket.write(bytes));
    });
    return until(() => output.includes(">"));
  }
  await start();
  atEnd(() => child.kill("SIGKILL"));
  const port = await device((socket) => {
    sockets.add(socket);
    socket
      .on("data", (bytes) => child.stdin.write(bytes))
      .on("close", () => sockets.delete(socket));
  });
  return {
    port,
    type: (text) => child.stdin.write(text),
    output: () => output,
    async powerCycle() {
      child.kill("SIGKILL");
      await once(child, "close");
      await start();
    },
  };
}

/** Expects each known row to be the one that the lab played, and returns how many are known. */
export function expectPlayed(recorded, played) {
  const { nodeCount, rounds } = played.graphs;
  const wrong = [];
  let known = 0;
  let shift = 0;
  for (let index = 0; index < recorded.graphs.rounds; index++) {
    const round = recorded.firstRound + index;
    const clock = recorded.events.find((event) => event.type === "clock" && event.round === round);
    if (clock) shift = clock.boardRound - round;
    const place = (round + shift - played.firstRound) % rounds;
    for (let node = 0; node < nodeCount; node++) {
      const row = recorded.graphs.heard[index * nodeCount + node];
      if (row) known++;
      if (row && row !== played.graphs.heard[place * nodeCount + node])
        wrong.push({ round, node, row });
    }
  }
  expect(wrong).toEqual([]);
  return known;
}
