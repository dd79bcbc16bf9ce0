/** Runs a `rootlock` command, as a user would, on the serial consoles of emulated boards. */
import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer, type AddressInfo, type Server } from "node:net";
import { packageFile } from "../../host/package.js";
import type { Site } from "./site.js";

/** What a board prints reaches the command within this time, as through a USB adapter. */
const LATENCY_MS = 16;

/** Returns the command's JSON. Throws unless its answer is yes. */
export async function runCommand<Result>(
  site: Site,
  boards: number[],
  words: string[],
): Promise<Result> {
  const servers = await Promise.all(boards.map((board) => serveConsole(site, board)));
  const ports = servers.map(
    (server) => `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`,
  );
  const main = packageFile("dist", "host", "cli", "main.cjs");
  const child = fork(main, [...words, "--json", "--port", ...ports], {
    cwd: site.folder,
    execArgv: ["--import", new URL("board-time.js", import.meta.url).href],
    silent: true,
  });
  let [json, complaints] = ["", ""];
  child.stdout?.on("data", (text) => (json += text));
  child.stderr?.on("data", (text) => (complaints += text));
  let passing = Promise.resolve();
  const pass = async (wantedMs: number): Promise<void> => {
    const passedMs = Math.min(wantedMs, LATENCY_MS);
    await site.pass(passedMs);
    // It may have ended meanwhile.
    child.send(passedMs, () => undefined);
  };
  // What the command has typed by now is read first.
  child.on("message", (wantedMs: number) =>
    setImmediate(() => (passing = pass(wantedMs)).catch(() => child.kill())),
  );
  const [status] = await once(child, "close");
  for (const server of servers) server.close();
  await passing;
  if (status !== 0) throw new Error(`rootlock ${words.join(" ")}: ${complaints}${json}`);
  return JSON.parse(json);
}

async function serveConsole(site: Site, board: number): Promise<Server> {
  const server = createServer({ noDelay: true }, (socket) => {
    const stop = site.onPrinted(board, (bytes) => socket.write(bytes));
    socket.on("data", (bytes) => site.type(board, bytes));
    socket.on("close", stop).on("error", stop);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server;
}
