import { readdirSync, readFileSync } from "node:fs";
import { defineConfig } from "vitest/config";

const files = readdirSync("test", { recursive: true })
  .filter((file) => file.endsWith(".test.ts"))
  .map((file) => `test/${file.replaceAll("\\", "/")}`);
const replacesModules = (file) =>
  /vi\.(mock|doMock|resetModules)\(/.test(readFileSync(file, "utf8"));

export default defineConfig({
  test: {
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: "100%",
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
