import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { build } from "../../host/bundle/build.js";
import { init } from "../../host/project/init.js";
import { findTraps } from "../../host/bundle/traps.js";
import { buildText } from "../../host/report/text/build.js";
import { expectRefusal, rootlock, scratchFolder } from "../support/cli.js";
import { expectInputError } from "../support/traces.js";

async function project(fields = {}, app = undefined) {
  const folder = scratchFolder();
  await init(folder, { board: "mdbt42q", nodes: 8, ...fields });
  if (app !== undefined) writeFileSync(join(folder, "app.ts"), app);
  return folder;
}

test("init and build make a bundle of at most 16 kB at N = 8, D = 2", async () => {
  const cwd = scratchFolder();
  expect((await rootlock(["init", ".", "--board", "MDBT42Q", "--nodes", 8], { cwd })).status).toBe(
    0,
  );
  const { status, json } = await rootlock(["build", "--json"], { cwd });
  expect(status).toBe(0);
  expect(json).toMatchObject({
    messageBytes: 33,
    framesPerMessage: 2,
    roundMs: expect.any(Number),
  });
  expect(statSync(json.bundle).size).toBe(json.bundleBytes);
  expect(json.bundleBytes).toBeLessThanOrEqual(16_000);
  expect(findTraps(readFileSync(json.bundle, "utf8"))).toEqual([]);
});

test("only the chosen algorithm and radio are bundled", async () => {
  const config = await project({ algorithm: "voting", radio: "ble" });
  const code = readFileSync((await build({ config })).bundle, "utf8");
  expect(code).toMatch(/setScan/);
  expect(code).not.toMatch(/nRF24/);
  // Algorithm 1 alone has a `continue`, in its search for a root.
  const locking = await project({ radio: "ble" });
  const other = readFileSync((await build({ config: locking })).bundle, "utf8");
  expect([other, code].map((one) => /\bcontinue\b/.test(one))).toEqual([true, false]);
});

test("init replaces settings only when told to, and an application never", async () => {
  const cwd = await project({}, "// mine");
  const args = ["init", ".", "--board", "puckjs", "--nodes", 3];
  expectRefusal(await rootlock(args, { cwd }), /already exists; --force/);
  expect((await rootlock([...args, "--force"], { cwd })).status).toBe(0);
  expect(readFileSync(join(cwd, "app.ts"), "utf8")).toBe("// mine");
});

test("build without a project says how to make one", async () => {
  expectRefusal(await rootlock(["build"], { cwd: scratchFolder() }), /rootlock init/);
});

const DECIDED = "export function decided() {}\n";

test.each([
  ["a syntax error", `${DECIDED}export function propose( {`, /app\.ts:2: /],
  [
    "what Espruino lacks",
    `${DECIDED}\nexport const propose = () => new Set().size;`,
    /app\.ts:3: Espruino lacks Set/,
  ],
  ["a missing export", DECIDED, /app\.ts: does not export propose/],
  [
    "an npm package",
    `import x from "left-pad";\n${DECIDED}export const propose = x;`,
    /cannot import "left-pad"/,
  ],
  [
    "too much code",
    `${DECIDED}export const propose = () => "${"x".repeat(25_000)}".length;`,
    /Storage has room for/,
  ],
])("an application with %s is refused", async (_, app, message) => {
  await expectInputError(build({ config: await project({}, app) }), message);
});

test("each kind of board gets a bundle, and a type error is a warning, given once", async () => {
  const fields = { nodes: ["gate", "barn", "well"], boards: { gate: "esp32" } };
  const config = await project(fields, `${DECIDED}export const propose = () => analogRed(D2);`);
  const { bundle, board, builds, warnings } = await build({ config });
  expect(builds).toMatchObject([
    { bundle, board, nodes: ["barn", "well"] },
    { bundle: join(config, "build/firmware-esp32.js"), board: "ESP32", nodes: ["gate"] },
  ]);
  expect(readFileSync(builds[1].bundle, "utf8")).not.toContain("D14");
  expect(warnings).toEqual([expect.stringMatching(/app\.ts:2: Cannot find name 'analogRed'/)]);
});

test("the alarm fits a 40 kB board with sleep, a key and the default log, and is described", async () => {
  const fields = { example: "alarm", wakeSeconds: 10, key: true, leaseSeconds: 60 };
  const result = await build({ config: await project(fields) });
  const text = buildText(result).join("\n");
  expect(text).toMatch(
    /instance +on request\n +sleep +when idle, .* in every \d+ rounds, (9|10)\./,
  );
  expect(text).toMatch(/battery +about [\d,]+ days on 2,500 mAh.*\n +log +[1-9]/);
  expect(result.warnings.join("|")).toMatch(/^leaseSeconds 60[^|]*$/);
});

test("a log that leaves little for the marks is a warning, and one that does not fit an error", async () => {
  const app = `${DECIDED}export const propose = () => 1;`;
  const fields = { board: "puckjs", radio: "ble", algorithm: "voting", nodes: 8 };
  const withLog = async (logKb) => build({ config: await project({ ...fields, logKb }, app) });
  const warning = (await withLog(25)).warnings.join();
  const mostKb = Number(/compact within half a year; set logKb to (\d+) or less/.exec(warning)[1]);
  expect((await withLog(mostKb)).warnings.join()).not.toMatch(/logKb/);
  // One that may have fitted beside an earlier release's firmware is made smaller.
  const shrunk = await withLog(27);
  expect(shrunk.warnings.join()).toMatch(new RegExp(`does not fit .*, so it gets ${mostKb} kB`));
  expect(readFileSync(shrunk.bundle, "utf8")).toContain(String(mostKb * 1024));
  await expectInputError(withLog(35), new RegExp(`does not fit .* set logKb to ${mostKb} or less`));
});

test("a damaged key file stops the build", async () => {
  const config = await project({ key: true });
  writeFileSync(join(config, "rootlock.key"), "secret");
  await expectInputError(build({ config }), /rootlock\.key: the key file is damaged/);
});
