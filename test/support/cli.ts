import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";

export const ROOT = resolve(import.meta.dirname, "../..");
export const MAIN = join(ROOT, "dist/host/cli/main.cjs");
/** Other people's measurements, which are not part of the project. */
export const TRACES = resolve(ROOT, process.env.ROOTLOCK_TRACES ?? "../shared/traces");

const HEAP = process.execArgv.filter((flag) => flag.includes("semi-space"));

export const testWithTraces = test.skipIf(!existsSync(TRACES));
/** `.ci/run` has ten minutes, and so leaves out the slowest tests. */
export const IS_QUICK = Boolean(process.env.ROOTLOCK_QUICK);
export const slowTest = test.skipIf(IS_QUICK);
export const testOnEspruino = test.skipIf(!process.env.ROOTLOCK_ESPRUINO);

/** Runs the built command. `json` is its parsed output if `--json` was among the arguments. */
export function rootlock(args, { input = "", ...options } = {}) {
  return new Promise((done) => {
    const child = spawn(process.execPath, [...HEAP, MAIN, ...args.map(String)], options);
    let [stdout, stderr] = ["", ""];
    child.stdout.setEncoding("utf8").on("data", (text) => (stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (stderr += text));
    child.stdin.on("error", () => {}).end(input);
    child.on("close", (status) => {
      const json = args.includes("--json") && stdout ? JSON.parse(stdout) : undefined;
      done({ status, stdout, stderr, json });
    });
  });
}

/** Bad input gets exit status 2 and one line. */
export function expectRefusal(run, pattern) {
  expect(run.stderr).toMatch(pattern);
  expect(run.stderr.trimEnd().split("\n")).toHaveLength(1);
  expect(run).toMatchObject({ status: 2, stdout: "" });
}

/** A folder that goes away with the test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "rootlock-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function scratchFile(content, name = "trace.csv") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}
