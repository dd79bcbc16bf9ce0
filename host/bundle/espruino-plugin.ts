/** The rollup plugin that turns TypeScript into code that Espruino runs as Node would. */
import { existsSync } from "node:fs";
import { SourceMap } from "node:module";
import { dirname, relative, resolve } from "node:path";
import type { Plugin } from "rollup";
import { minify } from "terser";
import ts from "typescript";
import { fileError, InputError } from "../errors.js";
import { privateNames } from "./private-names.js";
import { releaseAfterBoot, shortGlobals } from "./residence.js";
import { findTraps } from "./traps.js";

export interface EspruinoPluginOptions {
  /** Modules that exist only in memory: JavaScript source by name. The entry may be one. */
  virtual?: Record<string, string>;
  /** TypeScript files that the virtual modules import. */
  sources?: string[];
  /**
   * For the firmware alone, as a script with no wrapper round it. Shortens its property names and
   * its globals too, and has it let go of what only start-up needs. Nothing else can call it.
   */
  sealed?: boolean;
  /** Rewrites each source file before it is compiled. */
  rewrite?(program: ts.Program): ts.TransformerFactory<ts.SourceFile>;
  /** Rewrites the whole script before its names are shortened. */
  tidy?(code: string): string;
}

/** The interpreter runs TypeScript's ES5 output, and not its ES2015 output. */
const COMPILER_OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES5,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  allowJs: true,
  noLib: true,
  types: [],
  removeComments: true,
  sourceMap: true,
  outDir: "/never-written",
};

export function espruino(options: EspruinoPluginOptions = {}): Plugin {
  const { virtual = {}, sources = [], sealed = false, rewrite, tidy } = options;
  // One program for all files, because only then are `const enum` members folded into numbers.
  let program: ts.Program;
  return {
    name: "espruino",
    buildStart({ input }) {
      const entries = Object.values(input).filter((entry) => !Object.hasOwn(virtual, entry));
      const roots = [...entries, ...sources].map((file) => resolve(file));
      const found = ts.createProgram(roots, COMPILER_OPTIONS);
      // TypeScript emits a file under node_modules, where we are installed, only if it is a root.
      const all = found.getSourceFiles().map(({ fileName }) => fileName);
      program = ts.createProgram(all, COMPILER_OPTIONS, undefined, found);
    },
    resolveId(name, importer) {
      if (Object.hasOwn(virtual, name)) return name;
      const path = resolve(importer ? dirname(importer) : ".", name);
      const found = [path.replace(/(\.js)?$/, ".ts"), path, `${path}.js`].find(
        (file) => existsSync(file) && program.getSourceFile(file),
      );
      if (found) return found;
      throw fileError(
        shown(importer ?? name),
        null,
        `cannot import "${name}": only your own .ts and .js files can be bundled`,
      );
    },
    // Compiling is left to `transform`, because rollup rewords what `load` throws.
    load: (id) => (Object.hasOwn(virtual, id) ? virtual[id] : ""),
    transform: (code, id) =>
      Object.hasOwn(virtual, id) ? code : compile(program, id, rewrite?.(program)),
    async renderChunk(chunk) {
      const code = tidy?.(chunk) ?? chunk;
      // Terser's rewrites produce code that the interpreter gets wrong, so it only shortens names.
      const { code: small = "" } = await minify(sealed ? releaseAfterBoot(code) : code, {
        ecma: 5,
        compress: false,
        format: { ascii_only: true, max_line_len: 500 },
        ...(sealed && {
          mangle: {
            toplevel: true,
            properties: {
              regex: new RegExp(`^(${privateNames(program).join("|")})$`),
              builtins: true,
            },
          },
          nameCache: { vars: { props: shortGlobals(code) } },
        }),
      });
      const [trap] = findTraps(small);
      if (trap) throw new InputError(`the bundle will not run on Espruino: ${trap.problem}`);
      return small;
    },
  };
}

function shown(file: string): string {
  return relative(".", file);
}

function compile(
  program: ts.Program,
  file: string,
  rewrite?: ts.TransformerFactory<ts.SourceFile>,
): string {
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
  const [trap] = findTraps(code);
  if (trap) throw fileError(shown(file), sourceLine(map, trap.line, trap.column) + 1, trap.problem);
  return code;
}

function sourceLine(map: string, line: number, column: number): number {
  const entry = new SourceMap(JSON.parse(map)).findEntry(line, column);
  return "originalLine" in entry ? entry.originalLine : 0;
}
