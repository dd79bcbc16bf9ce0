/** Runs rollup over a small entry script. */
import { relative } from "node:path";
import { rollup } from "rollup";
import { fileError } from "../errors.js";
import { espruino, type EspruinoPluginOptions } from "./espruino-plugin.js";

const ENTRY = "rootlock-entry";

type Imports = Record<string, string>;

/**
 * Bundles `code`, in which each key of `imports` stands for the exports of that file, into a
 * script that leaves the default export in the global `name`. With no name it is the firmware.
 */
export async function bundleScript(
  name: string | null,
  imports: Imports,
  code: string,
  options: Omit<EspruinoPluginOptions, "virtual" | "sources"> = {},
): Promise<string> {
  const lines = Object.entries(imports).map(
    ([clause, file]) => `import ${clause} from ${JSON.stringify(file)};`,
  );
  const virtual = { [ENTRY]: [...lines, code].join("\n") };
  try {
    const bundle = await rollup({
      input: ENTRY,
      plugins: [espruino({ virtual, sources: Object.values(imports), sealed: !name, ...options })],
      logLevel: "silent",
    });
    const { output } = await bundle.generate(name ? { format: "iife", name, strict: false } : {});
    return output[0].code;
  } catch (error) {
    const { code: kind, binding, exporter } = error as Record<string, string>;
    if (kind === "MISSING_EXPORT")
      throw fileError(relative(".", exporter), null, `does not export ${binding}`);
    throw error;
  }
}
