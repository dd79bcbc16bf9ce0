/** What an editor needs to know an application's world. `build` checks types by the same rules. */
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { writeWhole } from "../trace/write.js";
import { configSchema } from "./config-fields.js";

export const SCHEMA_FILE = "rootlock.schema.json";

/** In this package's `types` folder, and copied to each new project. */
export const TYPES_FILE = "rootlock.d.ts";

/** As tsconfig.json spells them. With no DOM and no Node, `print` and `setTimeout` are Espruino's. */
export const COMPILER_OPTIONS = {
  target: "es2017",
  lib: ["es2017"],
  types: [],
  module: "esnext",
  moduleResolution: "bundler",
  strict: true,
  noImplicitAny: false,
  allowJs: true,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  noEmit: true,
};

export function tsconfigFor(app: string): object {
  return { compilerOptions: COMPILER_OPTIONS, include: [app, "*.d.ts"] };
}

export async function schemaText(): Promise<string> {
  return `${JSON.stringify(await configSchema(), null, 2)}\n`;
}

/** A schema from an earlier release would have an editor mark this one's fields as wrong. */
export async function refreshSchema(folder: string): Promise<void> {
  const path = join(folder, SCHEMA_FILE);
  const [old, text] = [await readFile(path, "utf8").catch(() => null), await schemaText()];
  if (old !== null && old !== text) await writeWhole(path, [text]);
}
