/** TypeScript to the ES5 that Espruino runs. */
import { SourceMap } from "node:module";
import { relative, resolve } from "node:path";
import ts from "typescript";
import { fileError } from "../errors.js";
import { packageFile } from "../package.js";
import { findTraps } from "./traps.js";

/** What applications import. It is found in this package, so a project needs no node_modules. */
export const APP_MODULE = "rootlock/app";
export const APP_MODULE_FILE = packageFile("firmware/app/app.ts");

/** The interpreter runs TypeScript's ES5 output, and not its ES2015 output. */
const COMPILER_OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES5,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  paths: { [APP_MODULE]: [APP_MODULE_FILE] },
  allowJs: true,
  noLib: true,
  types: [],
  removeComments: true,
  outDir: "/never-written",
};

/** These files and all that they import. Only within one program are `const enum` members folded. */
export function programOf(files: string[], sourceMap = true): ts.Program {
  const options = { ...COMPILER_OPTIONS, sourceMap };
  const roots = files.map((file) => resolve(file));
  const found = ts.createProgram(roots, options);
  // TypeScript emits a file under node_modules, where we are installed, only if it is a root.
  const all = found.getSourceFiles().map(({ fileName }) => fileName);
  return ts.createProgram(all, options, undefined, found);
}

/** A path as messages give it. */
export function shown(file: string): string {
  return relative(".", file);
}

/** Refuses a file that does not parse, or that Espruino would not run as Node does. */
export function compile(
  program: ts.Program,
  file: string,
  rewrite?: ts.TransformerFactory<ts.SourceFile>,
): { code: string; map: string | null } {
  const source = program.getSourceFile(file) as ts.SourceFile;
  const [error] = program.getSyntacticDiagnostics(source);
  if (error) {
    const { line } = source.getLineAndCharacterOfPosition(error.start);
    throw fileError(shown(file), line + 1, ts.flattenDiagnosticMessageText(error.messageText, " "));
  }
  let code = "";
  let map = "";
  const keep: ts.WriteFileCallback = (name, text) =>
    name.endsWith(".map") ? (map = text) : (code = text);
  program.emit(source, keep, undefined, false, { before: rewrite ? [rewrite] : [] });
  // With one network's settings written in, code that it never uses may be nonsense. The bundle is checked whole.
  const [trap] = rewrite ? [] : findTraps(code);
  if (trap) throw fileError(shown(file), sourceLine(map, trap.line, trap.column) + 1, trap.problem);
  if (rewrite) return { code: withoutUnusedImports(code), map: null };
  // The map names its source from `outDir`, and rollup looks for it beside the file.
  return { code, map: JSON.stringify({ ...JSON.parse(map), sources: [file] }) };
}

/** The firmware's modules do nothing as they load, so one for a feature that is off need not be compiled. */
function withoutUnusedImports(code: string): string {
  const imports = /^import \{(.*)\} from .*$/gm;
  const words = new Set(code.replace(imports, "").match(/[\w$]+/g));
  const isUsed = (names: string): boolean => names.split(/[\s,]+/).some((name) => words.has(name));
  return code.replace(imports, (line, names: string) => (isUsed(names) ? line : ""));
}

function sourceLine(map: string, line: number, column: number): number {
  const entry = new SourceMap(JSON.parse(map)).findEntry(line, column);
  return "originalLine" in entry ? entry.originalLine : 0;
}

/** Which of `propose` and `decided` the application in `file` exports. */
export function agreementCalls(program: ts.Program, file: string): ts.Symbol[] {
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(file) as ts.SourceFile);
  const exported = module ? checker.getExportsOfModule(module) : [];
  return exported.filter(({ name }) => name === "propose" || name === "decided");
}
