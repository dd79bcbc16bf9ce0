/** rootlock.json: a network's settings. docs/configuration.md describes each field. */
import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { ConsensusSettings } from "../../firmware/consensus/consensus.js";
import { fileError, InputError } from "../errors.js";
import {
  ALGORITHMS,
  DECIDE_RULES,
  MAX_DIAMETER,
  MAX_ROSTER,
  VALUE_BYTES,
  type Algorithm,
} from "./limits.js";
import { clockPpmRule, isBoardFile, loadBoard, loopMsRule, PIN_ROLES, pinsRule } from "./boards.js";
import type { Board, Pins } from "./boards.js";
import { between, choice, Fields, text, version, whole } from "./fields.js";
import { readJsonFile } from "./json-file.js";
import { defaultLogKb, MAX_LOG_KB } from "./log-size.js";
import { RADIO_IDS, RADIOS, type RadioId } from "./radios.js";

export const CONFIG_FILE = "rootlock.json";
export const CONFIG_VERSION = 1;
export const MAX_REPEATS = 8;

/** A network's settings, checked, with the defaults filled in. */
export interface Config extends ConsensusSettings {
  algorithm: Algorithm;
  /** The folder that paths in the settings start from. */
  folder: string;
  board: Board;
  radio: RadioId;
  /** Names, in order of roster id. */
  nodes: string[];
  networkId: number;
  channel: number;
  pins: Pins;
  /** How many times each message is sent in a round. */
  repeats: number;
  /** By default, long enough for the algorithm's slowest decision. */
  instanceRounds?: number;
  /** By default, as short as it can be. */
  roundMs?: number;
  clockPpm: number;
  loopMs: number;
  leaseSeconds: number;
  /** The size of the log in each board's Storage; 0 for none. */
  logKb: number;
  survey: boolean;
  /** The application's source file. Only a survey can do without. */
  app?: string;
}

/** The fields of rootlock.json as a user writes them. */
export type ConfigFields = Partial<
  Omit<Config, "folder" | "board" | "nodes" | "nodeCount" | "pins">
> & {
  version?: number;
  board: string;
  nodes: number | string[];
  pins?: Partial<Pins>;
};

/** Reads a rootlock.json, given its path or its folder. `overrides` replace the file's fields. */
export async function loadConfig(
  path = ".",
  overrides: Partial<ConfigFields> = {},
): Promise<Config> {
  if ((await stat(path).catch(() => null))?.isDirectory()) path = join(path, CONFIG_FILE);
  if (!existsSync(path)) throw fileError(path, null, "no such file; `rootlock init` writes one");
  const file = await readJsonFile(path);
  const config = await checkFields(new Fields(file.fields, file), dirname(path));
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  // The file is checked alone first, so that no line of it is blamed for a bad override.
  if (given.length === 0) return config;
  return checkFields(new Fields({ ...file.fields, ...Object.fromEntries(given) }), dirname(path));
}

/** The rootlock.json that was named, or else the current folder's, if it has one. */
export function configInUse(named?: string): string | undefined {
  return named ?? (existsSync(CONFIG_FILE) ? CONFIG_FILE : undefined);
}

/** Checks settings that come from no file. */
export function configFrom(fields: ConfigFields, folder = "."): Promise<Config> {
  return checkFields(new Fields({ ...fields }), folder);
}

async function checkFields(fields: Fields, folder: string): Promise<Config> {
  fields.optional("version", version(CONFIG_VERSION));
  const boardName = fields.required("board", text);
  const board = await loadBoard(boardName, folder).catch((error: unknown) => {
    const ours = error instanceof InputError && !isBoardFile(boardName);
    throw ours ? fields.error("board", error.message) : error;
  });
  const radio = fields.optional("radio", choice(RADIO_IDS)) ?? board.radios[0];
  if (!board.radios.includes(radio))
    throw fields.error(
      "radio",
      `${board.name} cannot use ${radio}; set radio to ${board.radios.join(" or ")}`,
    );
  const nodes = fields.required("nodes", nodesRule);
  const nodeCount = nodes.length;
  const config: Config = {
    folder,
    board,
    radio,
    nodes,
    nodeCount,
    networkId: fields.optional("networkId", whole(0, 255)) ?? 1,
    // 2476 MHz is above most Wi-Fi. The band that is free to use ends at channel 83.
    channel: fields.optional("channel", whole(0, 125)) ?? 76,
    pins: { ...board.pins, ...fields.optional("pins", pinsRule) } as Pins,
    algorithm: fields.optional("algorithm", choice(ALGORITHMS)) ?? "locking",
    diameter: fields.optional("diameter", whole(1, MAX_DIAMETER)) ?? (nodeCount > 2 ? 2 : 1),
    bound: fields.optional("bound", whole(nodeCount, MAX_ROSTER)) ?? nodeCount,
    decide: fields.optional("decide", choice(DECIDE_RULES)) ?? "early",
    valueBytes: fields.optional("valueBytes", choice(VALUE_BYTES)) ?? 1,
    repeats: fields.optional("repeats", whole(1, MAX_REPEATS)) ?? 1,
    instanceRounds: fields.optional("instanceRounds", whole(2, 100_000)),
    roundMs: fields.optional("roundMs", between(1, 600_000)),
    clockPpm: fields.optional("clockPpm", clockPpmRule) ?? board.clockPpm,
    loopMs: fields.optional("loopMs", loopMsRule) ?? board.loopMs,
    leaseSeconds: fields.optional("leaseSeconds", between(1, 86_400)) ?? 120,
    logKb: fields.optional("logKb", whole(0, MAX_LOG_KB)) ?? defaultLogKb(board),
    survey: fields.optional("survey", choice([true, false])) ?? false,
    app: fields.optional("app", text),
  };
  fields.refuseOthers();
  if (config.algorithm === "voting" && config.decide !== "early")
    throw fields.error(
      "decide",
      `decide "${config.decide}" is a rule of algorithm "locking"; voting has its own`,
    );
  const wiring = RADIOS[radio].wired && wiringFault(config.pins);
  if (wiring) throw fields.error("pins", wiring);
  return config;
}

/** A count, which names the nodes from 0, or a list of names. */
function nodesRule(what: string, value: unknown): string[] {
  if (!Array.isArray(value))
    return Array.from({ length: whole(1, MAX_ROSTER)(what, value) }, (_, id) => String(id));
  whole(1, MAX_ROSTER)(`the number of ${what}`, value.length);
  const names = value.map((name) =>
    text(`each of ${what}`, Number.isInteger(name) ? String(name) : name),
  );
  const twice = names.find((name, id) => names.indexOf(name) !== id);
  if (twice !== undefined) throw new InputError(`${what} has ${JSON.stringify(twice)} twice`);
  return names;
}

function wiringFault(pins: Partial<Pins>): string | undefined {
  for (const role of PIN_ROLES) {
    if (!pins[role]) return `pins.${role} is missing, and the board's file has no default for it`;
    const first = PIN_ROLES.find((other) => pins[other] === pins[role]);
    if (first !== role) return `pins.${first} and pins.${role} are both ${pins[role]}`;
  }
  return undefined;
}
