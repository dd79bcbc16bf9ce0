/** What an editor needs to know an application's world. `build` checks types by the same rules. */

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
