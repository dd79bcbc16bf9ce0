// `tsc` runs first, because the plugin for the interpreter is part of the host tool:
// `rootlock build` puts users' firmware through the same one.
import { espruino } from "./dist/host/bundle/espruino-plugin.js";

export default [
  // The command's shell as one CommonJS file, which Node loads far sooner than its modules.
  {
    input: "dist/host/cli/main.js",
    external: (name) => name === "commander" || name.startsWith("node:"),
    plugins: [{ name: "leave-work-lazy", resolveDynamicImport: () => false }],
    output: { file: "dist/host/cli/main.cjs", format: "cjs" },
  },
  {
    input: "host/harness/replay/engine-entry.ts",
    plugins: [espruino()],
    output: { file: "dist/espruino/core.js", format: "iife", name: "Rootlock", strict: false },
  },
  {
    // The script of the HTML report.
    input: "dist/host/report/page/main.js",
    output: { file: "dist/browser/report.js", format: "iife" },
  },
];
