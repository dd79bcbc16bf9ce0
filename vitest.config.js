import { readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { defineConfig } from "vitest/config";

/** Each builds firmware many times over. With them, `.ci/run` would not keep to its ten minutes. */
const SLOW_FILES = [
  "test/bundle/build.test.ts",
  "test/cli/timed.test.ts",
  "test/device/change/network.test.ts",
  "test/device/doctor/doctor.test.ts",
  "test/device/flash/network.test.ts",
  "test/device/logs/record.test.ts",
  "test/harness/lab/lab.test.ts",
  "test/plan/needs.test.ts",
  "test/repository/package.test.ts",
];
const skipped = process.env.ROOTLOCK_QUICK ? SLOW_FILES : [];
// Each project loads this file again.
if (!globalThis.hasNamedSkipped)
  for (const file of skipped)
    process.stderr.write(`skipped, since ROOTLOCK_QUICK is set: ${file}\n`);
globalThis.hasNamedSkipped = true;

const files = readdirSync("test", { recursive: true })
  .map((file) => `test/${file.replaceAll("\\", "/")}`)
  .filter((file) => file.endsWith(".test.ts") && !skipped.includes(file));
const replacesModules = (file) =>
  /vi\.(mock|doMock|resetModules)\(/.test(readFileSync(file, "utf8"));

export default defineConfig({
  test: {
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: "100%",
    setupFiles: "test/support/each-file.ts",
    // The compiler makes much short-lived garbage.
    execArgv: ["--min-semi-space-size=64", "--max-semi-space-size=64"],
    // To load and warm up the compiler takes seconds, so files share a process unless they cannot.
    projects: [
      {
        extends: true,
        test: {
          name: "alone",
          include: files.filter(replacesModules),
          globalSetup: "test/support/builds-folder.ts",
        },
      },
      {
        extends: true,
        test: {
          name: "together",
          include: files.filter((file) => !replacesModules(file)),
          isolate: false,
        },
      },
    ],
  },
});
