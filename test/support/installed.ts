/** Rootlock as others install it. Dependencies come from npm's cache, which `npm ci` has filled. */
import { execFile } from "node:child_process";
import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { folder } from "./boards.js";
import { ROOT } from "./cli.js";

const OFFLINE = { npm_config_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };

export async function run(cwd, command, ...args) {
  const env = { ...process.env, ...OFFLINE };
  return (await promisify(execFile)(command, args, { cwd, env })).stdout;
}

/** A copy, so that building it leaves alone the dist that other tests are using. */
function copyOfSource(...without) {
  const copy = folder();
  const left = ["node_modules", ".git", ".stryker-tmp", ...without];
  cpSync(ROOT, copy, { recursive: true, filter: (path) => !left.includes(basename(path)) });
  return copy;
}

/** Of the build that is there. An install from `gitUrl` builds from nothing. */
export async function tarball() {
  const source = copyOfSource();
  symlinkSync(join(ROOT, "node_modules"), join(source, "node_modules"));
  const output = await run(source, "npm", "pack", "--silent", "--ignore-scripts");
  return join(source, output.trim().split("\n").at(-1));
}

export const gitUrl = () => committed(copyOfSource("dist"));

/** Makes a repository of a folder, and returns its URL. */
export async function committed(source) {
  const who = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  const commit = [...who.flatMap((setting) => ["-c", setting]), "commit", "-m", "test"];
  for (const args of [["init"], ["add", "."], commit]) await run(source, "git", ...args);
  return `git+${pathToFileURL(source)}`;
}

/** Returns a new folder with the package in its node_modules, less the native serial binding. */
export async function install(source) {
  const home = folder();
  writeFileSync(join(home, "package.json"), '{ "type": "module" }');
  // Our lock file pins the dependencies to the versions that are in the cache.
  const lock = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  writeFileSync(
    join(home, "package-lock.json"),
    JSON.stringify({ ...lock, packages: { ...lock.packages, "": {} } }),
  );
  await run(home, "npm", "install", source);
  rmSync(join(home, "node_modules/@serialport/bindings-cpp/prebuilds"), { recursive: true });
  return home;
}

export const program = (home, name) => join(home, "node_modules/.bin", name);
export const installedModule = (home, path) =>
  import(pathToFileURL(join(home, "node_modules/rootlock/dist", path)).href);
