/** `rootlock build`: the bundle for a rootlock.json, if the board can carry it. */
import { dirname, parse, resolve } from "node:path";
import type { NodeSettings } from "../../firmware/settings.js";
import { InputError } from "../errors.js";
import { makeFolder, writeWhole } from "../trace/write.js";
import { bundleApplication, type ApplicationScript } from "./application.js";
import { bundleFirmware } from "./firmware.js";
import { loadConfig, type Config } from "../project/config.js";
import { variablesOf } from "../project/costs.js";
import { checkFit } from "../project/fit.js";
import { readKey } from "../project/key.js";
import { buildsOf } from "../project/mixed.js";
import { pinWarnings } from "../project/pins.js";
import { refreshSchema } from "../project/editor.js";
import { writeProjectTypes } from "../project/project-types.js";
import {
  HEADER_BYTES,
  MARKS_BYTES,
  SMALL_FILES_BYTES,
  storedBytes,
} from "../project/storage-size.js";
import { stateRoomBytes } from "../project/stored-state.js";
import { settingsWarnings } from "../project/warnings.js";
import { figuresOf, type Figures } from "./figures.js";
import { typeWarnings } from "./type-check.js";
import { wiringNote } from "./wiring-note.js";

export interface BuiltFirmware {
  code: string;
  settings: NodeSettings;
  /** The size of its log, which is less than the setting if that does not fit. */
  logKb: number;
  /** An estimate, from measurements on the interpreter. It leaves out the application's own. */
  variables: number;
}

/** One of the bundles of a network. */
export interface Bundle {
  /** Its path. */
  bundle: string;
  bundleBytes: number;
  board: string;
  /** The nodes that get it. */
  nodes: string[];
  /** The Espruino modules that are in it, and the size of each. */
  modules: { name: string; bytes: number }[];
}

export interface BuildOptions {
  /** rootlock.json, or its folder. Defaults to the current folder. */
  config?: string;
  /**
   * Defaults to build/firmware.js beside rootlock.json. The bundle for another kind of board has
   * the board's id added to that name.
   */
  out?: string;
  /** Build the survey firmware, whatever rootlock.json says. */
  survey?: boolean;
}

/** The figures that depend on the board, and `bundle` itself, are of the first of `builds`. */
export interface BuildResult extends Figures {
  /** The path of the bundle. */
  bundle: string;
  bundleBytes: number;
  /** One for each kind of board and wiring. */
  builds: Bundle[];
  warnings: string[];
}

const NO_APPLICATION: ApplicationScript = {
  code: "var rootlock={};",
  usesSharedTime: false,
  modules: [],
  warnings: [],
  placeOf: () => undefined,
};

/** The bundle for `config.board`. `configOfNode` gives the settings for a node on another. */
export async function buildFirmware(config: Config): Promise<BuiltFirmware> {
  return (await buildWithApplication(config)).firmware;
}

async function buildWithApplication(
  config: Config,
): Promise<{ firmware: BuiltFirmware; application: ApplicationScript; warnings: string[] }> {
  const settings = checkFit(config);
  const application = config.survey ? NO_APPLICATION : await bundleApplication(config, "rootlock");
  const codeFor = async (logKb: number): Promise<string> =>
    (await bundleFirmware({ ...config, logKb }, settings, application)) + wiringNote(config);
  const asked = await codeFor(config.logKb);
  const { logKb, warnings } = fitLog(config, asked.length, application);
  const code = logKb === config.logKb ? asked : await codeFor(logKb);
  return {
    firmware: { code, settings, logKb, variables: variablesOf(config) },
    application,
    warnings: [...application.warnings, ...warnings],
  };
}

/** The most by which the firmware is larger than 0.1.0's for the same settings. */
const GROWTH_BYTES = 7 * 1024;

/**
 * Throws if the bundle and the log do not fit, and warns if they leave too little for the marks. A log
 * that may have fitted beside an earlier release's firmware is made smaller, so that old projects build.
 * Espruino compacts Storage through RAM, and so needs no page to spare.
 */
function fitLog(
  config: Config,
  bytes: number,
  { modules }: ApplicationScript,
): { logKb: number; warnings: string[] } {
  const { board, logKb } = config;
  const stateBytes = stateRoomBytes(config);
  const room = Math.max(board.storageKb * 1024 - SMALL_FILES_BYTES - HEADER_BYTES - stateBytes, 0);
  const shrink = modules.length > 0 ? ", or use the .min.js of its modules" : "";
  if (bytes > room)
    throw new InputError(
      `the bundle is ${bytes} bytes and the ${board.name}'s Storage has room for ${room}; make the application smaller${shrink}, or choose a larger board`,
    );
  const left = room - storedBytes(bytes);
  // The state and the marks share what is kept free.
  const mostKb = Math.floor((left - Math.max(MARKS_BYTES - stateBytes, 0)) / 1024);
  const remedy =
    mostKb < 0
      ? `set logKb to 0 and make the application smaller${shrink}`
      : `set logKb to ${mostKb} or less${shrink}`;
  if (logKb > 0 && logKb * 1024 > left) {
    const tooLarge = `a log of ${logKb} kB does not fit in the ${board.name}'s Storage beside the bundle`;
    if (logKb * 1024 > left + GROWTH_BYTES) throw new InputError(`${tooLarge}; ${remedy}`);
    const smallerKb = Math.max(mostKb, 0);
    return { logKb: smallerKb, warnings: [`${tooLarge}, so it gets ${smallerKb} kB; ${remedy}`] };
  }
  const tooFull = `the ${board.name}'s Storage is so full that the marks may make it compact within half a year; ${remedy}`;
  return { logKb, warnings: logKb <= mostKb ? [] : [tooFull] };
}

export async function build(options: BuildOptions = {}): Promise<BuildResult> {
  const network = await loadConfig(options.config, { survey: options.survey });
  await readKey(network);
  // Nothing is written until every board's bundle is known to fit.
  const built = [];
  for (const { config, ids } of inOrder(network))
    built.push({ config, ids, ...(await buildWithApplication(config)) });
  const first = resolve(options.out ?? resolve(network.folder, "build/firmware.js"));
  await makeFolder(dirname(first));
  const builds: Bundle[] = [];
  for (const { config, ids, firmware, application } of built) {
    const bundle = pathFor(first, config, builds);
    await writeWhole(bundle, [firmware.code]);
    builds.push({
      bundle,
      bundleBytes: firmware.code.length,
      board: config.board.name,
      nodes: ids.map((id) => config.nodes[id]),
      modules: application.modules.map(({ name, code }) => ({ name, bytes: code.length })),
    });
  }
  await refreshSchema(network.folder);
  if (!network.survey) await writeProjectTypes(network);
  const warnings = [
    ...new Set(built.flatMap((one) => one.warnings)),
    ...(network.survey ? [] : typeWarnings(network)),
    ...settingsWarnings(network),
    ...pinWarnings(network),
  ];
  const [{ config, firmware }] = built;
  const { bundle, bundleBytes } = builds[0];
  return {
    bundle,
    bundleBytes,
    ...figuresOf(network, { ...config, logKb: firmware.logKb }, firmware.settings),
    builds,
    warnings,
  };
}

/** The build for `board` itself comes first, and so keeps the plain name. */
function inOrder(network: Config): { config: Config; ids: number[] }[] {
  const isOther = (config: Config): number => Number(config.board.id !== network.board.id);
  return buildsOf(network).sort((a, b) => isOther(a.config) - isOther(b.config));
}

function pathFor(first: string, { board }: Config, earlier: Bundle[]): string {
  const { dir, name, ext } = parse(first);
  const stem = resolve(dir, `${name}-${parse(board.id).name}`);
  let path = earlier.length === 0 ? first : stem + ext;
  for (let copy = 2; earlier.some(({ bundle }) => bundle === path); copy++)
    path = `${stem}-${copy}${ext}`;
  return path;
}
