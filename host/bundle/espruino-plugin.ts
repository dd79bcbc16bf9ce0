/** The rollup plugin that turns TypeScript into code that Espruino runs as Node would. */
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Plugin } from "rollup";
import { minify } from "terser";
import type ts from "typescript";
import { fileError, InputError } from "../errors.js";
import { APP_MODULE, APP_MODULE_FILE, compile, programOf, shown } from "./compile.js";
import { inline } from "./inline/inline.js";
import { privateNames } from "./private-names.js";
import { releaseAfterBoot, releaseSpentFunctions, shortGlobals } from "./residence.js";
import { shorten } from "./shorten.js";
import { findTraps, withReturnsEnded } from "./traps.js";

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
}

/** A keyword to Espruino, which terser would come to in a scope of a few hundred variables. */
const RESERVED = ["of"];

export function espruino(options: EspruinoPluginOptions = {}): Plugin {
  const { virtual = {}, sources = [], sealed = false, rewrite } = options;
  // One program for all files, because only then are `const enum` members folded into numbers.
  let program: ts.Program;
  return {
    name: "espruino",
    buildStart({ input }) {
      const entries = Object.values(input).filter((entry) => !Object.hasOwn(virtual, entry));
      program = programOf([...entries, ...sources], !rewrite);
    },
    resolveId(name, importer) {
      if (Object.hasOwn(virtual, name)) return name;
      if (name === APP_MODULE) return APP_MODULE_FILE;
      const path = resolve(importer ? dirname(importer) : ".", name);
      const found = [path.replace(/(\.js)?$/, ".ts"), path, `${path}.js`].find(
        (file) => existsSync(file) && program.getSourceFile(file),
      );
      if (found) return found;
      throw fileError(
        shown(importer ?? name),
        importer ? lineOfImport(program, importer, name) : null,
        `cannot import "${name}": only your own .ts and .js files and ${APP_MODULE} can be imported; an Espruino module takes require()`,
      );
    },
    // Compiling is left to `transform`, because rollup rewords what `load` throws.
    load: (id) => (Object.hasOwn(virtual, id) ? virtual[id] : ""),
    transform: (code, id) =>
      Object.hasOwn(virtual, id) ? code : compile(program, id, rewrite?.(program)),
    async renderChunk(chunk, _, { sourcemap }) {
      const fields = sealed ? privateNames(program) : [];
      const code = sealed ? inline(chunk, fields) : chunk;
      const source = sealed ? (shorten(releaseAfterBoot(code)) as never) : code;
      // Terser's rewrites produce code that the interpreter gets wrong, so it only shortens names.
      const { code: small = "", map } = await minify(source, {
        ecma: 5,
        compress: false,
        sourceMap: Boolean(sourcemap),
        // To Espruino 3e-5 is not quite 0.00003, so an application's numbers keep their spelling.
        format: { ascii_only: true, max_line_len: 500, keep_numbers: !sealed },
        mangle: { reserved: RESERVED },
        ...(sealed && {
          parse: { spidermonkey: true } as never,
          mangle: {
            reserved: RESERVED,
            toplevel: true,
            properties: {
              regex: new RegExp(`^(${fields.join("|")})$`),
              builtins: true,
              // On Espruino every object has this, so an optional property must not be given its name.
              reserved: ["on"],
            },
          },
          nameCache: { vars: { props: shortGlobals(code) } },
        }),
      });
      const [trap] = findTraps(small);
      if (trap) throw new InputError(`the bundle will not run on Espruino: ${trap.problem}`);
      const finished = withReturnsEnded(sealed ? small : releaseSpentFunctions(small));
      return { code: finished, map: map as string | undefined };
    },
  };
}

function lineOfImport(program: ts.Program, file: string, name: string): number | null {
  const source = program.getSourceFile(file);
  const statement = source?.statements.find(
    (one) => (one as ts.ImportDeclaration).moduleSpecifier?.getText(source).slice(1, -1) === name,
  );
  if (!source || !statement) return null;
  return source.getLineAndCharacterOfPosition(statement.getStart(source)).line + 1;
}
