/** Runs rollup over a small entry script. */
import { rollup, type OutputChunk, type OutputOptions } from "rollup";
import { fileError } from "../errors.js";
import { APP_MODULE, APP_MODULE_FILE, shown } from "./compile.js";
import { espruino, type EspruinoPluginOptions } from "./espruino-plugin.js";

const ENTRY = "rootlock-entry";

type Imports = Record<string, string>;
type Options = Omit<EspruinoPluginOptions, "sources">;

/**
 * Bundles `code`, in which each key of `imports` stands for the exports of that file, into a
 * script that leaves the default export in the global `name`. With no name it is the firmware.
 */
export async function bundleScript(
  name: string | null,
  imports: Imports,
  code: string,
  options: Options = {},
): Promise<string> {
  return (await bundleChunk(name, imports, code, options)).code;
}

/** The same with all that rollup knows of it. `output` can ask for a source map. */
export async function bundleChunk(
  name: string | null,
  imports: Imports,
  code: string,
  options: Options,
  output: OutputOptions = {},
): Promise<OutputChunk> {
  const lines = Object.entries(imports).map(
    ([clause, file]) => `import ${clause} from ${JSON.stringify(file)};`,
  );
  const virtual = { ...options.virtual, [ENTRY]: [...lines, code].join("\n") };
  try {
    const bundle = await rollup({
      input: ENTRY,
      plugins: [espruino({ sources: Object.values(imports), sealed: !name, ...options, virtual })],
      logLevel: "silent",
    });
    const wrapper = name && ({ format: "iife", name, strict: false } as const);
    return (await bundle.generate({ ...wrapper, ...output })).output[0];
  } catch (error) {
    const { code: kind, binding, exporter = "" } = error as Record<string, string>;
    const file = exporter === APP_MODULE_FILE ? APP_MODULE : shown(exporter);
    if (kind === "MISSING_EXPORT") throw fileError(file, null, `does not export ${binding}`);
    throw error;
  }
}
