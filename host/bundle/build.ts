/** `rootlock build`: the bundle for a rootlock.json, if the board can carry it. */
import { dirname, resolve } from "node:path";
import type { NodeSettings } from "../../firmware/settings.js";
import { InputError } from "../errors.js";
import { makeFolder, writeWhole } from "../trace/write.js";
import { bundleApplication } from "./application.js";
import { bundleFirmware } from "./firmware.js";
import { loadConfig, type Config } from "../project/config.js";
import { variablesOf } from "../project/costs.js";
import { checkFit } from "../project/fit.js";
import { logRounds } from "../project/log-size.js";
import type { RadioId } from "../project/radios.js";
import { wiringNote } from "./wiring-note.js";

/** Storage keeps a page free for compacting, and the node's own small files need one more. */
const RESERVED_STORAGE_BYTES = 8192;

export interface BuiltFirmware {
  code: string;
  settings: NodeSettings;
  /** An estimate, from measurements on the interpreter. It leaves out the application's own. */
  variables: number;
}

export interface BuildOptions {
  /** rootlock.json, or its folder. Defaults to the current folder. */
  config?: string;
  /** Defaults to build/firmware.js beside rootlock.json. */
  out?: string;
  /** Build the survey firmware, whatever rootlock.json says. */
  survey?: boolean;
}

export interface BuildResult {
  /** The path of the bundle. */
  bundle: string;
  bundleBytes: number;
  messageBytes: number;
  framesPerMessage: number;
  roundMs: number;
  slotMs: number;
  guardMs: number;
  instanceRounds: number;
  /** The share of a round for which the radio is awake while all nodes are heard. */
  radioOnShare: number;
  /** How many rounds the log in Storage holds. */
  logRounds: number;
  variables: number;
  board: string;
  boardVariables: number;
  boardStorageBytes: number;
  radio: RadioId;
  nodes: string[];
  survey: boolean;
}

export async function buildFirmware(config: Config): Promise<BuiltFirmware> {
  const settings = checkFit(config);
  const application = {
    code: config.survey ? "var rootlock={};" : await bundleApplication(config, "rootlock"),
    usesSharedTime: false,
  };
  const code = (await bundleFirmware(config, settings, application)) + wiringNote(config);
  const room = Math.max(config.board.storageKb * 1024 - RESERVED_STORAGE_BYTES, 0);
  if (code.length > room)
    throw new InputError(
      `the bundle is ${code.length} bytes and the ${config.board.name}'s Storage has room for ${room}; make the application smaller, or choose a larger board`,
    );
  if (code.length + config.logKb * 1024 > room)
    throw new InputError(
      `a log of ${config.logKb} kB does not fit in the ${config.board.name}'s Storage beside the bundle; set logKb to ${Math.floor((room - code.length) / 1024)} or less`,
    );
  return { code, settings, variables: variablesOf(config) };
}

export async function build(options: BuildOptions = {}): Promise<BuildResult> {
  const config = await loadConfig(options.config, { survey: options.survey });
  const { code, settings, variables } = await buildFirmware(config);
  const bundle = resolve(options.out ?? resolve(config.folder, "build/firmware.js"));
  await makeFolder(dirname(bundle));
  await writeWhole(bundle, [code]);
  const { messageBytes, framesPerMessage, roundMs, slotMs, guardMs, instanceRounds } = settings;
  return {
    bundle,
    bundleBytes: code.length,
    messageBytes,
    framesPerMessage,
    roundMs,
    slotMs,
    guardMs,
    instanceRounds,
    radioOnShare: settings.activeMs / roundMs,
    logRounds: logRounds(config.logKb * 1024, config.nodeCount, instanceRounds),
    variables,
    board: config.board.name,
    boardVariables: config.board.variables,
    boardStorageBytes: config.board.storageKb * 1024,
    radio: config.radio,
    nodes: config.nodes,
    survey: config.survey,
  };
}
