/** Bundles the firmware, with one algorithm, one radio and the user's application. */
import { existsSync } from "node:fs";
import { relative, resolve } from "node:path";
import { rollup } from "rollup";
import type { NodeSettings } from "../../firmware/settings.js";
import { fileError, InputError } from "../errors.js";
import { packageFile } from "../package.js";
import type { Config } from "../project/config.js";
import { espruino } from "./espruino-plugin.js";
import { formatRoster } from "../project/node-names.js";
import { RADIOS } from "../project/radios.js";

const ENTRY = "rootlock-entry";
const CREATE_CONSENSUS = { locking: "createLocking", voting: "createVoting" };

type Imports = Record<string, string>;

/**
 * Bundles `code`, in which each key of `imports` stands for the exports of that file, into a
 * script that leaves the default export in the global `name`. With no name it is the firmware.
 */
export async function bundleScript(
  name: string | null,
  imports: Imports,
  code: string,
): Promise<string> {
  const lines = Object.entries(imports).map(
    ([clause, file]) => `import ${clause} from ${JSON.stringify(file)};`,
  );
  const virtual = { [ENTRY]: [...lines, code].join("\n") };
  try {
    const bundle = await rollup({
      input: ENTRY,
      plugins: [espruino({ virtual, sources: Object.values(imports), sealed: !name })],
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

/** A script that leaves the user's `Application` in the global `name`. */
export async function bundleApplication({ folder, app }: Config, name: string): Promise<string> {
  if (app === undefined)
    throw new InputError('rootlock.json names no application; set "app" to its file');
  const file = resolve(folder, app);
  if (!existsSync(file))
    throw fileError(relative(".", file), null, 'no such file; "app" in rootlock.json names it');
  if (!/\.[jt]s$/.test(file))
    throw fileError(relative(".", file), null, "the application must be a .ts or .js file");
  const entry = "export default { propose: propose, decided: decided };";
  return bundleScript(name, { "{ propose, decided }": file }, entry);
}

/**
 * The application comes first, and waits in the global `rootlock` until the firmware takes both
 * over. The firmware has no wrapper, which would cost three variables for each of its functions.
 */
export async function bundleFirmware(config: Config, settings: NodeSettings): Promise<string> {
  const { algorithm, radio, channel, pins, survey } = config;
  const { exportName, wired } = RADIOS[radio];
  const [consensusFile, createConsensus] = survey
    ? ["none", "createNone"]
    : [algorithm, CREATE_CONSENSUS[algorithm]];
  const imports = {
    "{ boot }": packageFile("firmware/boot.ts"),
    [`{ ${createConsensus} }`]: packageFile(`firmware/consensus/${consensusFile}.ts`),
    [`{ ${exportName} }`]: packageFile(`firmware/radios/${radio}.ts`),
  };
  const radioOptions = wired ? `, ${JSON.stringify({ channel, pins })}` : "";
  const application = survey ? "var rootlock={};" : await bundleApplication(config, "rootlock");
  const firmware = await bundleScript(
    null,
    imports,
    `global.rootlock = boot(global, {
      settings: ${JSON.stringify(settings)},
      createRadio: function () { return ${exportName}(global${radioOptions}); },
      createConsensus: ${createConsensus},
      roster: ${JSON.stringify(formatRoster(config.nodes))},
      logBytes: ${config.logKb * 1024},
      application: rootlock
    });`,
  );
  return `${application.trimEnd()}\n${firmware}`;
}
