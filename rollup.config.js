import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { nodeResolve } from "@rollup/plugin-node-resolve";
// `tsc` runs first, because the plugin for the interpreter is part of the host tool:
// `rootlock build` puts users' firmware through the same one.
import { espruino } from "./dist/host/bundle/espruino-plugin.js";

/** The licences of the packages that these modules come from, as a comment. */
function notices(moduleIds) {
  const folders = moduleIds.flatMap((id) => /^.*node_modules.[^/\\]+/.exec(id) ?? []);
  const noticeOf = (folder) => {
    const read = (file) => readFileSync(join(folder, file), "utf8");
    const { name, version } = JSON.parse(read("package.json"));
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    return `/*! ${name} ${version}\n\n${read(licence).trim()}\n*/\n`;
  };
  return [...new Set(folders)].map(noticeOf).join("");
}

/** The script of an HTML page, with the libraries that it draws with. */
function pageScript(folder, name) {
  function generateBundle() {
    const source = readFileSync("node_modules/uplot/dist/uPlot.min.css");
    this.emitFile({ type: "asset", fileName: "plot.css", source });
  }
  return {
    input: `dist/host/report/${folder}/main.js`,
    plugins: [nodeResolve({ browser: true }), { name: "style-of-plots", generateBundle }],
    output: {
      file: `dist/browser/${name}.js`,
      format: "iife",
      banner: ({ moduleIds }) => notices(moduleIds),
    },
  };
}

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
  pageScript("page", "report"),
  pageScript("network", "network"),
];
