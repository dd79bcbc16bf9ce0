/** Bundles the user's application, with the modules that it requires. */
import { existsSync } from "node:fs";
import { SourceMap, type SourceMapPayload } from "node:module";
import { resolve, sep } from "node:path";
import type { OutputChunk } from "rollup";
import { fileError, InputError } from "../errors.js";
import { packageFile } from "../package.js";
import type { Config } from "../project/config.js";
import { hasReports } from "../project/reports.js";
import { scaleOf } from "../project/values.js";
import { bundleChunk } from "./bundle.js";
import { agreementCalls, APP_MODULE_FILE, programOf, shown } from "./compile.js";
import type { BundledApplication } from "./firmware.js";
import { gatherModules, requirementsIn, type BundledModule, type Place } from "./modules.js";
import { projectModule } from "./project-module.js";

const VALUES_FILE = packageFile("firmware/app/values.ts");
const NO_OPINION = ["propose: function () { return null; }", "decided: function () {}"];
const SHARED_TIME = ["sharedTimeMs", "atSharedTime"];

export interface ApplicationScript extends BundledApplication {
  modules: BundledModule[];
  warnings: string[];
  /** Where a line and column of `code`, counted from 1, come from, if the user wrote them. */
  placeOf(line: number, column: number): Place | undefined;
}

export function applicationFile({ folder, app }: Config): string {
  if (app === undefined)
    throw new InputError('rootlock.json names no application; set "app" to its file');
  const file = resolve(folder, app);
  if (!existsSync(file))
    throw fileError(shown(file), null, 'no such file; "app" in rootlock.json names it');
  if (!/\.[jt]s$/.test(file))
    throw fileError(shown(file), null, "the application must be a .ts or .js file");
  return file;
}

/**
 * A script that leaves the user's `Application` in the global `name`. The modules named in
 * `provided` are left out, for a virtual board that has stand-ins for them.
 */
export async function bundleApplication(
  config: Config,
  name: string,
  provided: string[] = [],
): Promise<ApplicationScript> {
  const file = applicationFile(config);
  const chunk = await bundleSources(config, file, name);
  const map = new SourceMap(chunk.map as unknown as SourceMapPayload);
  const inChunk = (line: number, column: number): Place | undefined => {
    const entry = map.findEntry(line, column);
    if (!("originalSource" in entry)) return undefined;
    const source = resolve(entry.originalSource);
    const isUsers = existsSync(source) && !source.startsWith(packageFile("firmware") + sep);
    return isUsers ? { file: shown(source), line: entry.originalLine + 1 } : undefined;
  };
  const required = requirementsIn(
    chunk.code,
    (line, column) => inChunk(line, column) ?? { file: shown(file), line: 1 },
  );
  const { modules, warnings } = await gatherModules(config, required, provided);
  // A bundle on a board is known by its first words.
  const before = modules.length ? `var ${name}=0;${modules.map(({ code }) => code).join("")}` : "";
  const firstLine = before.split("\n").length;
  const used = chunk.modules[APP_MODULE_FILE]?.renderedExports ?? [];
  return {
    code: before + chunk.code,
    usesSharedTime: SHARED_TIME.some((one) => used.includes(one)),
    modules,
    warnings,
    placeOf: (line, column) =>
      line < firstLine || line >= firstLine + chunk.code.trimEnd().split("\n").length
        ? undefined
        : inChunk(line - firstLine, column - 1),
  };
}

/** `rootlock/app` and the units of `values` are bundled only where they are used. */
function bundleSources(config: Config, file: string, name: string): Promise<OutputChunk> {
  const { values, state } = config;
  const program = programOf([file]);
  const linked = program.getSourceFile(APP_MODULE_FILE) !== undefined;
  // An application may do nothing but report.
  const agrees = !state && (!hasReports(config) || agreementCalls(program, file).length > 0);
  const imports = {
    ...(linked && { "{ link }": APP_MODULE_FILE }),
    ...(values && { "{ inUnits }": VALUES_FILE }),
    [agrees ? "{ propose, decided }" : "{}"]: file,
  };
  const calls = agrees ? ["propose: propose", "decided: decided"] : state ? [] : NO_OPINION;
  const bare = `{ ${calls.concat(linked ? "link: link" : []).join(", ")} }`;
  const whole = values ? `inUnits(${bare}, ${JSON.stringify(scaleOf(values))})` : bare;
  const options = { virtual: projectModule(config) };
  return bundleChunk(name, imports, `export default ${whole};`, options, { sourcemap: "hidden" });
}
