import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: "100%",
    // The compiler makes much short-lived garbage.
    execArgv: ["--min-semi-space-size=64", "--max-semi-space-size=64"],
  },
});
