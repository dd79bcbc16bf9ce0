/** `rootlock init`: a new project, with its settings, a small application and its types. */
import { randomBytes, randomInt } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, join, relative, resolve } from "node:path";
import { fileError, InputError, oneOf } from "../errors.js";
import { packageFile } from "../package.js";
import { makeFolder, writeWhole } from "../trace/write.js";
import { isBoardFile, loadBoard, type Pins } from "./boards.js";
import { CONFIG_FILE, configFrom, type Config, type ConfigFields } from "./config.js";
import { CONFIG_FIELDS, CONFIG_VERSION } from "./config-fields.js";
import { canStopAdvertising } from "./currents.js";
import { refreshSchema, SCHEMA_FILE, schemaText, tsconfigFor, TYPES_FILE } from "./editor.js";
import { EXAMPLE_FIELDS, EXAMPLE_NAMES, EXAMPLE_NETWORK, exampleFiles } from "./examples.js";
import type { ExampleName } from "./examples.js";
import { checkFit } from "./fit.js";
import { KEY_FILE, keyPath, makeKey } from "./key.js";
import { buildsOf } from "./mixed.js";
import { pinWarnings } from "./pins.js";
import { writeProjectTypes } from "./project-types.js";
import { RADIOS, type RadioId } from "./radios.js";
import { Fields } from "./schema/fields.js";
import { readJsonFile } from "./schema/json-file.js";
import { isEmptySeat, namesOf } from "./seats.js";
import { HOP_CHANNELS } from "./tuning.js";

const IDENTITY_BYTES = 4;
const APP_FILE = "app.ts";

/** `board` and `nodes` can be left out only with `example`. */
export type InitOptions = Partial<Omit<ConfigFields, "version" | "app">> & {
  /** The application to start from, with the settings that it needs. Defaults to `period`. */
  example?: ExampleName;
  /** Make a secret key for the network, or keep the one that is there. */
  key?: boolean;
  /** Replace a rootlock.json that is there already. An application never is. */
  force?: boolean;
};

export interface InitResult {
  /** The paths that were written. */
  files: string[];
  board: string;
  radio: RadioId;
  nodes: string[];
  /** How to wire the radio, or null if it is built in. */
  pins: Pins | null;
  /** What else to know when wiring it to this board. */
  wiringNote: string | null;
  /** False if the boards stop advertising some minutes after each boot. */
  advertising: boolean;
  warnings: string[];
}

export async function init(
  folder: string,
  { force, example, key, ...options }: InitOptions,
): Promise<InitResult> {
  const name = await exampleFor(folder, example, options);
  const configPath = join(folder, CONFIG_FILE);
  // Projects that are given one networkId are meant to be one network.
  const identity = options.networkId === undefined ? await identityAt(configPath) : {};
  const given = { ...identity, ...(await withRadioDefaults(fieldsFor(example && name, options))) };
  if (key) given.keyFile ??= KEY_FILE;
  const config = await configFrom(given);
  if (existsSync(configPath) && !force)
    throw fileError(configPath, null, "already exists; --force replaces it");
  const warnings = [...pinWarnings(config), ...fitWarnings(config)];
  await makeFolder(folder);

  const files = [configPath];
  const newKey = key && given.keyFile && keyPath(folder, given.keyFile);
  const keyFiles = newKey && !existsSync(newKey) ? [newKey] : [];
  if (key) await makeKey(folder, { name: given.keyFile });
  await writeWhole(configPath, [asJson(settingsToWrite(folder, config, given))]);
  const own = existsSync(join(folder, APP_FILE));
  if (own) warnings.push(`${join(folder, APP_FILE)} was there already, and is left as it is`);
  const others: [string, string][] = [
    ...(own ? [] : await exampleFiles(name, config)),
    ["tsconfig.json", asJson(tsconfigFor(APP_FILE))],
    [TYPES_FILE, await readFile(packageFile("types", TYPES_FILE), "utf8")],
    [SCHEMA_FILE, await schemaText()],
  ];
  for (const [file, text] of others) {
    const path = join(folder, file);
    if (existsSync(path)) continue;
    await makeFolder(dirname(path));
    await writeWhole(path, [text]);
    files.push(path);
  }
  await refreshSchema(folder);
  const types = await writeProjectTypes({ ...config, folder });
  if (types) files.push(types);
  const { board, radio, nodes, pins } = config;
  const { wired } = RADIOS[radio];
  return {
    files: [...files, ...keyFiles],
    board: board.name,
    radio,
    nodes: namesOf(nodes),
    pins: wired ? pins : null,
    wiringNote: (wired && board.wiringNote) || null,
    advertising: config.advertising,
    warnings,
  };
}

/** That of the project which is there already, since its boards have it, or else a new one. */
async function identityAt(
  path: string,
): Promise<Pick<ConfigFields, "networkId" | "identity" | "founding">> {
  try {
    const fields = new Fields((await readJsonFile(path)).fields);
    return {
      networkId: fields.optional("networkId", CONFIG_FIELDS.networkId.rule),
      identity: fields.optional("identity", CONFIG_FIELDS.identity.rule),
      founding: fields.optional("founding", CONFIG_FIELDS.founding.rule),
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // Projects that name no networkId have 1.
    return { networkId: randomInt(2, 256), identity: randomBytes(IDENTITY_BYTES).toString("hex") };
  }
}

/** The user's settings over the example's. */
/** The alarm on `request` stands in for the one on state, where the project is one of instances. */
async function exampleFor(
  folder: string,
  example: ExampleName | undefined,
  { algorithm = "quorum", everySeconds, instanceRounds, values }: Partial<ConfigFields>,
): Promise<ExampleName> {
  if (example !== "alarm") return oneOf("--example", example ?? "period", EXAMPLE_NAMES);
  const kept = await readFile(join(folder, APP_FILE), "utf8").catch(() => "");
  const hasInstances =
    algorithm !== "quorum" || everySeconds || instanceRounds || values || /\bpropose\b/.test(kept);
  return hasInstances ? "request" : example;
}

function fieldsFor(example: ExampleName | undefined, options: Partial<ConfigFields>): ConfigFields {
  const needs = example ? { ...EXAMPLE_NETWORK, ...EXAMPLE_FIELDS[example] } : {};
  const set = Object.entries(options).filter(([, value]) => value !== undefined);
  const fields: Partial<ConfigFields> = { ...needs, ...Object.fromEntries(set) };
  // The example's pace is one for its own algorithm.
  const isRepaced = fields.algorithm !== "quorum" || options.instanceRounds !== undefined;
  if (isRepaced && options.everySeconds === undefined) delete fields.everySeconds;
  for (const field of ["board", "nodes"] as const)
    if (fields[field] === undefined)
      throw new InputError(`--${field} is required, unless you start from an --example`);
  return fields as ConfigFields;
}

/** What a new project gets where the default must stay as it is, for projects that exist already. */
export async function withRadioDefaults(fields: ConfigFields): Promise<ConfigFields> {
  const { pins } = await loadBoard(fields.board);
  const wired = { ...fields, pins: { ...pins, ...fields.pins } };
  const config = await configFrom(wired);
  if (!RADIOS[config.radio].wired) return fields;
  const boards = buildsOf(config).map((build) => build.config.board);
  const isFrugal = config.wakeSeconds !== undefined && boards.some(canStopAdvertising);
  return {
    ...wired,
    ...(fields.channel === undefined && { channels: fields.channels ?? HOP_CHANNELS }),
    ...(isFrugal && { advertising: fields.advertising ?? false }),
  };
}

/** What was given, and the defaults that a user is likeliest to want to see. */
function settingsToWrite(folder: string, config: Config, given: ConfigFields): object {
  const { board, radio, nodes, networkId, pins, algorithm, diameter, decide } = config;
  const chosen = {
    $schema: `./${SCHEMA_FILE}`,
    version: CONFIG_VERSION,
    board: isBoardFile(board.id) ? relative(folder, resolve(board.id)) : board.id,
    radio,
    nodes: Array.isArray(given.nodes)
      ? nodes.slice(0, given.nodes.length).map((name, id) => (isEmptySeat(nodes, id) ? null : name))
      : namesOf(nodes),
    seats: given.seats,
    networkId,
    identity: config.identity,
    ...(RADIOS[radio].wired && { channel: given.channel, channels: given.channels, pins }),
    ...{ algorithm, diameter },
    ...(algorithm !== "quorum" && { decide }),
    // With `values` the size follows from the range.
    ...(!config.values && { valueBytes: config.valueBytes }),
    repeats: config.repeats,
    app: APP_FILE,
  };
  return { ...chosen, ...given, ...chosen };
}

function asJson(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** Sound settings that do not fit are still written, since the cure is an edit to them. */
function fitWarnings(config: Config): string[] {
  try {
    for (const build of buildsOf(config)) checkFit(build.config);
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [`these settings will not build: ${error.message}`];
  }
}
