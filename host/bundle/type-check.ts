/** Type errors and unknown names in the application. None of them stops a build. */
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import ts from "typescript";
import { packageFile } from "../package.js";
import type { Config } from "../project/config.js";
import { COMPILER_OPTIONS, TYPES_FILE } from "../project/editor.js";
import { count } from "../words.js";
import { applicationFile } from "./application.js";
import { shown } from "./compile.js";

const MOST_WARNINGS = 20;
/** TypeScript's codes for a name that is not declared, with and without a guess at what was meant. */
const UNKNOWN_NAME = [2304, 2552];

export function typeWarnings(config: Config): string[] {
  const { folder } = config;
  // The project's copy of our declarations may be from another release.
  const declarations = readdirSync(folder)
    .filter((name) => name.endsWith(".d.ts") && name !== TYPES_FILE)
    .map((name) => resolve(join(folder, name)));
  const { options } = ts.convertCompilerOptionsFromJson(COMPILER_OPTIONS, folder);
  const roots = [packageFile("types", TYPES_FILE), ...declarations, applicationFile(config)];
  const program = ts.createProgram(roots, { ...options, checkJs: true });
  const warnings = program
    .getSourceFiles()
    .filter((source) => !source.isDeclarationFile)
    .flatMap((source) =>
      program
        .getSemanticDiagnostics(source)
        // JavaScript promises no types.
        .filter(({ code }) => source.fileName.endsWith(".ts") || UNKNOWN_NAME.includes(code))
        .map((diagnostic) => worded(source, diagnostic)),
    );
  const rest = warnings.splice(MOST_WARNINGS).length;
  return rest ? [...warnings, `and ${count(rest, "more type error")}`] : warnings;
}

function worded(source: ts.SourceFile, { start = 0, code, messageText }: ts.Diagnostic): string {
  const { line } = source.getLineAndCharacterOfPosition(start);
  const text = ts.flattenDiagnosticMessageText(messageText, " ").replace(/\s+/g, " ");
  const isBare = code === UNKNOWN_NAME[0];
  const remedy = isBare ? " Correct it, or declare it if the board has it." : "";
  return `${shown(source.fileName)}:${line + 1}: ${text}${remedy}`;
}
