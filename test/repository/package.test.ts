/** All that is tried on the package as others install it, in one file so that it is installed once. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { until } from "../support/boards.js";
import { describeInChromium, expectText } from "../support/browser.js";
import { gitUrl, install, installedModule, program, run, tarball } from "../support/installed.js";
import { followPage } from "./follow.js";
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
    "the README leads from nothing to a keyed alarm on lab boards, and to a replay of their links",
    () =>
      followPage("README.md", program(home, "rootlock"), (runs) => {
        const commands = runs.map(({ args }) => args.join(" ")).join("\n");
        expect(commands).toMatch(/^init .*--key[^]*--down[^]*^flash[^]*^watch[^]*^record/m);
        expect(runs.at(-2).stdout).toMatch(/^Admissible/);
        expect(runs.at(-1).stdout).toMatch(/^Agreed/);
      }),
    INSTALL_MS,
  );

  describeInChromium((visit) => {
    test(
      "the first guide leads to a greenhouse in the lab, with an added node on the live page",
      () =>
        followPage("docs/guides/first-network.md", program(home, "rootlock"), async (runs) => {
          const [url] = await until(() => /http:\S+(?=\s)/.exec(runs.at(-1).stdout));
          const page = await visit(url, "[data-field=setpoint]", { expected: /net::ERR_/ });
          await expectText(page, "[data-field=setpoint] output", "22 °C");
          await expectText(page, "#nodes tbody", /^north.*middle.*south.*porch.*°C/);
          await expectText(page, "#nodes tbody", /^(?!.*not a member)/);
        }),
      INSTALL_MS,
    );
  });

  test("with no serial binding, the commands and the types work", async () => {
    const [rootlock, tsc] = [commandIn(home), program(home, "tsc")];
    expect(existsSync(join(home, "node_modules/vitest"))).toBe(false);
    await rootlock("simulate --nodes 3 --rounds 40 --out site.trace");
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
