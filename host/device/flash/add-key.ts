/** `rootlock key`: gives a project a key, or another one, and says which boards then need flashing. */
import { existsSync } from "node:fs";
import { buildFirmware } from "../../bundle/build.js";
import { InputError } from "../../errors.js";
import { configFileAt, loadConfig, type Config } from "../../project/config.js";
import { updateJsonFile } from "../../project/schema/json-file.js";
import { KEY_FILE, keyPath, makeKey, readKey } from "../../project/key.js";
import { buildsOf } from "../../project/mixed.js";
import { reflashWarnings } from "./reflash.js";

export interface KeyOptions {
  /** rootlock.json, or its folder. Defaults to the current folder. */
  config?: string;
  /** Replace the project's key, or one that is lost or damaged. */
  change?: boolean;
}

export interface KeyResult {
  /** The path of the key file. */
  keyFile: string;
  /** "kept" if the file held a key already, and `change` was not set. */
  key: "made" | "changed" | "kept";
  warnings: string[];
}

export async function addKey({ config: place = ".", change }: KeyOptions = {}): Promise<KeyResult> {
  const before = await loadConfig(place);
  // A key that is only mislaid is not replaced unasked: the boards in the field still have it.
  if (!change) await readKey(before);
  const name = before.keyFile ?? KEY_FILE;
  const config = await loadConfig(place, { keyFile: name });
  if (before.keyFile === undefined) await checkBuilds(before, config);
  const keyFile = keyPath(config.folder, name);
  const existed = existsSync(keyFile);
  await makeKey(config.folder, { name, replace: change });
  if (before.keyFile === undefined)
    await updateJsonFile(await configFileAt(place), { keyFile: name });
  const key = existed ? (change ? "changed" : "kept") : "made";
  return { keyFile, key, warnings: await reflashWarnings(config) };
}

/** A project that builds is not left with a key that its boards cannot carry. */
async function checkBuilds(open: Config, keyed: Config): Promise<void> {
  const refusal = await whyNotBuilt(keyed);
  if (refusal && !(await whyNotBuilt(open)))
    throw new InputError(`this project would not build with a key: ${refusal}`);
}

async function whyNotBuilt(network: Config): Promise<string | undefined> {
  try {
    for (const { config } of buildsOf(network)) await buildFirmware(config);
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}
