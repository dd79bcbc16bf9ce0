/** A global install of a git URL, on a stand-in for the package that needs no registry. */
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder } from "../support/boards.js";
import { ROOT } from "../support/cli.js";
import { committed, run } from "../support/installed.js";

test("a global install of a git URL gets the tools to build with, and outlasts npm's clone", async () => {
  const [source, prefix] = [folder(), folder()];
  const write = (path, json) => writeFileSync(join(source, path), JSON.stringify(json));
  const { name, version, type, scripts } = JSON.parse(readFileSync(join(ROOT, "package.json")));
  cpSync(join(ROOT, "prepare.js"), join(source, "prepare.js"));
  mkdirSync(join(source, "tool"));
  write("tool/package.json", { name: "typescript", version });
  write("package.json", {
    ...{ name, version, type, files: ["built"] },
    scripts: { prepare: scripts.prepare, build: "cp node_modules/typescript/package.json built" },
    devDependencies: { typescript: "file:tool" },
  });
  await run(source, "npm", "install", "--package-lock-only", "--ignore-scripts");
  await run(prefix, "npm", "install", "--global", "--prefix", prefix, await committed(source));
  const built = readFileSync(join(prefix, "lib/node_modules/rootlock/built"), "utf8");
  expect(JSON.parse(built).name).toBe("typescript");
}, 200_000);
