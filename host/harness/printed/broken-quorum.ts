/**
 * `quorum` with one rule broken, for the searches to catch. A variant is the firmware's own source,
 * compiled with one constant changed, so it cannot drift from that and a board carries none of it.
 */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { compileFunction } from "node:vm";
import type TypeScript from "typescript";
import type { ConsensusFactory } from "../../../firmware/consensus/consensus.js";
import { packageFile } from "../../package.js";

/** With no bit for the flag, nobody can set it. */
export const createQuorumWithNoContest = variant("Contested", 0);
export const createQuorumDecidingAtLevel1 = variant("Deciding", 1);

/** It is compiled when first used, since the compiler takes a while to load. */
function variant(constant: string, value: number): ConsensusFactory {
  let create: ConsensusFactory | undefined;
  const compile = (): ConsensusFactory => {
    const file = packageFile("firmware/consensus/quorum.ts");
    const parts = readFileSync(file, "utf8").split(new RegExp(`\\b${constant} = \\w+`));
    if (parts.length !== 2) throw new Error(`${file} must define ${constant} once`);
    return load(file, parts.join(`${constant} = ${value}`)).createQuorum as ConsensusFactory;
  };
  return (settings, self) => (create ??= compile())(settings, self);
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
