/**
 * The firmware with one rule broken, for the searches to catch. A variant is the firmware's own source,
 * compiled with one piece of text changed, so it cannot drift from that and a board carries none of it.
 */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { compileFunction } from "node:vm";
import type TypeScript from "typescript";
import { packageFile } from "../../package.js";

/** The function `name` of a file. It is compiled when first called, since the compiler takes a while to load. */
export function variantOf<Create extends (...given: never[]) => unknown>(
  path: string,
  name: string,
  [text, replacement]: [string, string],
): Create {
  let create: Create | undefined;
  const compile = (): Create => {
    const file = packageFile(path);
    const parts = readFileSync(file, "utf8").split(text);
    if (parts.length !== 2) throw new Error(`${file} must have \`${text}\` once`);
    return load(file, parts.join(replacement))[name] as Create;
  };
  return ((...given) => (create ??= compile())(...given)) as Create;
}

function load(file: string, source = readFileSync(file, "utf8")): Record<string, unknown> {
  const ts = createRequire(import.meta.url)("typescript") as typeof TypeScript;
  const { outputText } = ts.transpileModule(source, {
    compilerOptions: { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 },
  });
  const exports = {};
  const require = (name: string): unknown => load(join(dirname(file), name.replace(/js$/, "ts")));
  compileFunction(outputText, ["exports", "require"], { filename: file })(exports, require);
  return exports;
}
