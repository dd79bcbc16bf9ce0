/** Rootlock as others install it. Dependencies come from npm's cache, which `npm ci` has filled. */
import { execFile } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { ROOT, scratchFolder } from "../support/cli.js";

const OFFLINE = { npm_config_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
const PROGRAM = `
import { check, InputError, readTrace, replay, type CheckResult } from "rootlock";
import { sharedTimeMs } from "rootlock/app";
const trace = await readTrace("site.trace");
const result: CheckResult = check(trace);
// @ts-expect-error: the types are real ones, not any.
result.noSuchField;
console.log(result.rounds, (await replay(trace)).agreement, new InputError("").name, sharedTimeMs());
`;

async function run(cwd, command, ...args) {
  const env = { ...process.env, ...OFFLINE };
  return (await promisify(execFile)(command, args, { cwd, env })).stdout;
}

/** A copy, so that building it leaves alone the dist that other tests are using. */
function copyOfSource() {
  const folder = scratchFolder();
  const filter = (path) =>
    !["node_modules", "dist", ".git", ".stryker-tmp"].includes(basename(path));
  cpSync(ROOT, folder, { recursive: true, filter });
  return folder;
}

async function tarball() {
  const source = copyOfSource();
  symlinkSync(join(ROOT, "node_modules"), join(source, "node_modules"));
  const name = (await run(source, "npm", "pack", "--silent")).trim().split("\n").at(-1);
  return join(source, name);
}

async function gitUrl() {
  const source = copyOfSource();
  const who = [
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "-c",
    "commit.gpgsign=false",
  ];
  for (const args of [["init"], ["add", "."], [...who, "commit", "-m", "test"]])
    await run(source, "git", ...args);
  return `git+${pathToFileURL(source)}`;
}

test.each([
  ["npm pack", tarball],
  ["a git URL", gitUrl],
])(
  "installed from %s, with no serial binding, the commands and the types work",
  async (_, make) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
    // Our lock file pins the dependencies to the versions that are in the cache.
    const lock = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
    writeFileSync(
      join(cwd, "package-lock.json"),
      JSON.stringify({ ...lock, packages: { ...lock.packages, "": {} } }),
    );
    await run(cwd, "npm", "install", await make());
    expect(existsSync(join(cwd, "node_modules/vitest"))).toBe(false);
    rmSync(join(cwd, "node_modules/@serialport/bindings-cpp/prebuilds"), { recursive: true });

    const rootlock = (line) =>
      run(cwd, join(cwd, "node_modules/.bin/rootlock"), ...line.split(" "));
    await rootlock("simulate --nodes 3 --rounds 40 --out site.trace");
    expect(await rootlock("check site.trace")).toMatch(/^Admissible/);
    expect(await rootlock("replay site.trace")).toMatch(/^Agreed/);
    await rootlock("report site.trace --out site.html");
    expect(readFileSync(join(cwd, "site.html"), "utf8")).toContain("<script");
    await rootlock("init . --board puckjs --nodes 3");
    expect(JSON.parse(await rootlock("build --json")).bundleBytes).toBeGreaterThan(10_000);
    await rootlock("init site --example temperature");
    expect(JSON.parse(await rootlock("build --config site --json")).warnings).toEqual([]);
    expect(await rootlock("simulate --timed --config site --seconds 40")).toContain("on -3.5 C");
    await run(cwd, join(cwd, "node_modules/.bin/tsc"), "--project", "site");

    writeFileSync(join(cwd, "use.ts"), PROGRAM);
    const flags = ["--ignoreConfig", "--strict", "--module", "nodenext", "--target", "es2022"];
    await run(cwd, join(cwd, "node_modules/.bin/tsc"), "use.ts", ...flags);
    expect(await run(cwd, process.execPath, "use.js")).toBe("40 true InputError null\n");
  },
  400_000,
);
