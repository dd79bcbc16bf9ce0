import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { makeKey, readKey } from "../../host/project/key.js";
import { ROOT, scratchFile, scratchFolder } from "../support/cli.js";

const FIXTURE = readFileSync(join(ROOT, "test/fixtures/key-v1.txt"), "utf8");
const COUNTING = Uint8Array.from({ length: 32 }, (_, at) => at);
const keyIn = (content) => readKey({ folder: ".", keyFile: scratchFile(content, "rootlock.key") });

test("a new key is private, ignored by git, and unlike the last", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, ".gitignore"), "build");
  const keyFile = await makeKey(folder);
  const path = join(folder, keyFile);
  const first = await readKey({ folder, keyFile });
  expect(first).toHaveLength(32);
  expect(statSync(path).mode & 0o777).toBe(0o600);

  await makeKey(folder);
  expect(await readKey({ folder, keyFile })).toEqual(first);
  chmodSync(path, 0o644);
  await makeKey(folder, { replace: true });
  expect(await readKey({ folder, keyFile })).not.toEqual(first);
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(readFileSync(join(folder, ".gitignore"), "utf8")).toBe("build\nrootlock.key\n");
});

test("git ignores a key with any name", async () => {
  const cwd = scratchFolder();
  const name = await makeKey(cwd, { name: "secrets/#site [1].key" });
  spawnSync("git", ["init"], { cwd });
  expect(spawnSync("git", ["check-ignore", name], { cwd }).status).toBe(0);
});

test.for([
  ["as it was written", FIXTURE],
  ["with a byte order mark and CRLF", `\ufeff${FIXTURE.trim()}\r\n\r\n`],
  ["in UTF-16 and capitals", Buffer.from(`\ufeff${FIXTURE.toUpperCase()}`, "utf16le")],
])("version 1 of the key file is read %s", async ([, content]) => {
  expect(await keyIn(content)).toEqual(COUNTING);
});

test.for([
  ["is empty", ""],
  ["is cut short", FIXTURE.slice(0, 60)],
  ["has a wrong digit", FIXTURE.replace("1e1f", "1e1e")],
  ["holds two keys", FIXTURE + FIXTURE],
  ["is huge", FIXTURE + " ".repeat(1e6)],
])("a key file that %s is refused, and not shown", async ([, content]) => {
  const error = await keyIn(content).catch((error) => error);
  expect(error.message).toMatch(/rootlock.key: the key file is damaged; restore it/);
  expect(error.message).not.toContain("0405");
});

test("only a project with no keyFile is open", async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, "keys"));
  expect(await readKey({ folder })).toBeUndefined();
  await expect(readKey({ folder, keyFile: "gone.key" })).rejects.toThrow(/gone.key.*is missing/);
  await expect(readKey({ folder, keyFile: "keys" })).rejects.toThrow(/is damaged/);
  await expect(keyIn(FIXTURE.replace(" 1 ", " 2 "))).rejects.toThrow(/newer Rootlock/);
});
