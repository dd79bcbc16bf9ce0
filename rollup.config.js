// Bundles for the interpreter. `tsc` runs first, because the plugin is part of the host tool:
// `rootlock build` puts users' firmware through the same one.
import { espruino } from "./dist/host/device/espruino-plugin.js";

export default [
  {
    input: "host/harness/engine-entry.ts",
    plugins: [espruino()],
    output: { file: "dist/espruino/core.js", format: "iife", name: "Rootlock", strict: false },
  },
  {
    // The script of the HTML report.
    input: "dist/host/report/page/main.js",
    output: { file: "dist/browser/report.js", format: "iife" },
  },
];
