import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { dirname, join } from "node:path";
import { expect, vi } from "vitest";
import { loadConfig } from "../../host/project/config.js";
import { scratchFolder } from "./cli.js";

/** The two exports that every application needs, for tests of something else. */
export const IDLE = "\nexport const propose = () => 1;\nexport function decided() {}\n";

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** The settings of a project that has these files, by path. It goes away with the test. */
export function projectWith(files, fields = {}) {
  const folder = scratchFolder();
  const settings = { board: "mdbt42q", nodes: ["gate", "well"], app: "app.ts", ...fields };
  writeFiles(folder, { "rootlock.json": JSON.stringify(settings), ...files });
  return loadConfig(folder);
}

/** Connects to a lab board. What it returns waits until the board has printed a pattern. */
export async function listenTo(port) {
  const socket = connect({ host: "127.0.0.1", port: new URL(port).port });
  let output = "";
  socket.on("data", (text) => (output += text)).on("error", () => {});
  await once(socket, "connect");
  return (pattern) => vi.waitFor(() => expect(output).toMatch(pattern), { timeout: 90_000 });
}
