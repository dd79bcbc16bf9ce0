/** All that is tried on the package as others install it, in one file so that it is installed once. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { gitUrl, install, installedModule, program, run, tarball } from "../support/installed.js";
import { followReadme } from "./readme.js";
import { describeRecipes } from "./recipes.js";

const PROGRAM = `
import { check, InputError, readTrace, replay, type CheckResult } from "rootlock";
import { sharedTimeMs } from "rootlock/app";
const trace = await readTrace("site.trace");
const result: CheckResult = check(trace);
// @ts-expect-error: the types are real ones, not any.
result.noSuchField;
console.log(result.rounds, (await replay(trace)).agreement, new InputError("").name, sharedTimeMs());
`;

const INSTALL_MS = 400_000;

let home;
const library = (path = "host/index.js") => installedModule(home, path);
const commandIn = (cwd) => (line) => run(cwd, program(cwd, "rootlock"), ...line.split(" "));

// So the bundles that run on the interpreter are the installed package's too.
vi.mock("../../host/bundle/build.js", () => ({
  buildFirmware: async (config) => (await library("host/bundle/build.js")).buildFirmware(config),
}));

describe("installed from npm pack", () => {
  beforeAll(async () => void (home = await install(await tarball())), INSTALL_MS);

  test(
    "the README leads from nothing to a keyed alarm on lab boards",
    async () => {
      const commands = await followReadme(program(home, "rootlock"));
      expect(commands.join("\n")).toMatch(/^init .*--key[^]*--down[^]*^build[^]*^flash[^]*^watch/m);
    },
    INSTALL_MS,
  );

  test("with no serial binding, the commands and the types work", async () => {
    const [rootlock, tsc] = [commandIn(home), program(home, "tsc")];
    expect(existsSync(join(home, "node_modules/vitest"))).toBe(false);
    await rootlock("simulate --nodes 3 --rounds 40 --out site.trace");
    expect(await rootlock("check site.trace")).toMatch(/^Admissible/);
    expect(await rootlock("replay site.trace")).toMatch(/^Agreed/);
    await rootlock("report site.trace --out site.html");
    expect(readFileSync(join(home, "site.html"), "utf8")).toContain("<script");
    await rootlock("init site --example temperature");
    await run(home, tsc, "--project", "site");

    writeFileSync(join(home, "use.ts"), PROGRAM);
    const flags = ["--ignoreConfig", "--strict", "--module", "nodenext", "--target", "es2022"];
    await run(home, tsc, "use.ts", ...flags);
    expect(await run(home, process.execPath, "use.js")).toBe("40 true InputError null\n");
  });

  describeRecipes(library);
});

test(
  "installed from a git URL, it builds itself, and then a project",
  async () => {
    const rootlock = commandIn(await install(await gitUrl()));
    await rootlock("init . --board puckjs --nodes 3");
    const { bundleBytes, warnings } = JSON.parse(await rootlock("build --json"));
    expect(bundleBytes).toBeGreaterThan(10_000);
    expect(warnings).toEqual([]);
  },
  INSTALL_MS,
);
