/** rootlock.json: a network's settings. docs/configuration.md describes each field. */
import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { ConsensusSettings, ValueBytes } from "../../firmware/consensus/consensus.js";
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
import { boardsRule, type Hardware, type OtherBoard } from "./mixed.js";
import { RADIO_IDS, RADIOS, type RadioId } from "./radios.js";
import { valueBytesOf, valuesRule, type Values } from "./values.js";

export const CONFIG_FILE = "rootlock.json";
export const CONFIG_VERSION = 1;
export const MAX_REPEATS = 8;
export const MAX_WAKE_SECONDS = 3600;
export const MAX_EVERY_SECONDS = 86_400;
/** Two alkaline AA cells in series, at a light load. */
const AA_MAH = 2500;
export const DEFAULT_LEASE_SECONDS = 24 * 3600;

/** A network's settings, checked, with the defaults filled in. */
export interface Config extends ConsensusSettings, Hardware {
  algorithm: Algorithm;
  /** The folder that paths in the settings start from. */
  folder: string;
  /** The nodes whose board is not `board`. `configOfNode` gives any node's settings. */
  boards: Record<string, Hardware>;
  radio: RadioId;
  /** Names, in order of roster id. */
  nodes: string[];
  networkId: number;
  channel: number;
  /** The application's units, if it does not count from 0 in ones. */
  values?: Values;
  /** How many times each message is sent in a round. */
  repeats: number;
  /** By default, long enough for the algorithm's slowest decision. */
  instanceRounds?: number;
  /** The same in seconds. Under `quorum`, 0 means that instances are held only on request. */
  everySeconds?: number;
  /** How often an idle network meets. By default it never sleeps. */
  wakeSeconds?: number;
  batteryMah: number;
  /** The board restarts if the node stands still for this long. By default it does not. */
  watchdogSeconds?: number;
  /** The file with the network's key. By default the network is open. */
  keyFile?: string;
  /** By default, as short as it can be. */
  roundMs?: number;
  /** Of the poorest clock and the slowest board. */
  clockPpm: number;
  loopMs: number;
  leaseSeconds: number;
  survey: boolean;
  /** The application's source file. Only a survey can do without. */
  app?: string;
}

/** The fields of rootlock.json as a user writes them. */
export type ConfigFields = Partial<
  Omit<Config, "folder" | "board" | "nodes" | "nodeCount" | "pins" | "boards" | "values">
> & {
  version?: number;
  board: string;
  nodes: number | string[];
  pins?: Partial<Pins>;
  boards?: Record<string, string | OtherBoard>;
  values?: Omit<Values, "step"> & { step?: number };
};

/** Reads a rootlock.json, given its path or its folder. `overrides` replace the file's fields. */
export async function loadConfig(
  path = ".",
  overrides: Partial<ConfigFields> = {},
): Promise<Config> {
  path = await configFileAt(path);
  if (!existsSync(path)) throw fileError(path, null, "no such file; `rootlock init` writes one");
  const file = await readJsonFile(path);
  const config = await checkFields(new Fields(file.fields, file), dirname(path));
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  // The file is checked alone first, so that no line of it is blamed for a bad override.
  if (given.length === 0) return config;
  // The period has two spellings, and an override in one replaces the file's in the other.
  const hasPeriod = (overrides.everySeconds ?? overrides.instanceRounds) !== undefined;
  const period = hasPeriod ? { everySeconds: undefined, instanceRounds: undefined } : {};
  const merged = { ...file.fields, ...period, ...Object.fromEntries(given) };
  return checkFields(new Fields(merged), dirname(path));
}

/** `place` is a rootlock.json, or its folder. */
export async function configFileAt(place: string): Promise<string> {
  return (await stat(place).catch(() => null))?.isDirectory() ? join(place, CONFIG_FILE) : place;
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
  const boardNamed = (field: string, name: string): Promise<Board> =>
    loadBoard(name, folder).catch((error: unknown) => {
      const ours = error instanceof InputError && !isBoardFile(name);
      throw ours ? fields.error(field, error.message) : error;
    });
  const board = await boardNamed("board", fields.required("board", text));
  const nodes = fields.required("nodes", nodesRule);
  const nodeCount = nodes.length;
  const logKb = fields.optional("logKb", whole(0, MAX_LOG_KB));
  const others: [string, Hardware][] = [];
  for (const [node, other] of fields.optional("boards", boardsRule(nodes)) ?? []) {
    const its = await boardNamed("boards", other.board);
    const pins = { ...its.pins, ...other.pins } as Pins;
    others.push([node, { board: its, pins, logKb: logKb ?? defaultLogKb(its) }]);
  }
  const all = [board, ...others.map(([, other]) => other.board)];
  const shared = board.radios.filter((id) => all.every(({ radios }) => radios.includes(id)));
  const radio = fields.optional("radio", choice(RADIO_IDS)) ?? shared[0] ?? board.radios[0];
  const unfit = all.find(({ radios }) => !radios.includes(radio));
  if (unfit)
    throw fields.error(
      "radio",
      `${unfit.name} cannot use ${radio}; set radio to ${unfit.radios.join(" or ")}`,
    );
  const values = fields.optional("values", valuesRule);
  const config: Config = {
    folder,
    board,
    boards: Object.fromEntries(others),
    radio,
    nodes,
    nodeCount,
    networkId: fields.optional("networkId", whole(0, 255)) ?? 1,
    // 2476 MHz is above most Wi-Fi. The band that is free to use ends at channel 83.
    channel: fields.optional("channel", whole(0, 125)) ?? 76,
    pins: { ...(board.formerPins ?? board.pins), ...fields.optional("pins", pinsRule) } as Pins,
    algorithm: fields.optional("algorithm", choice(ALGORITHMS)) ?? "locking",
    diameter: fields.optional("diameter", whole(1, MAX_DIAMETER)) ?? (nodeCount > 2 ? 2 : 1),
    bound: fields.optional("bound", whole(nodeCount, MAX_ROSTER)) ?? nodeCount,
    decide: fields.optional("decide", choice(DECIDE_RULES)) ?? "early",
    values,
    valueBytes: Math.max(
      fields.optional("valueBytes", choice(VALUE_BYTES)) ?? 1,
      values ? valueBytesOf(values) : 1,
    ) as ValueBytes,
    repeats: fields.optional("repeats", whole(1, MAX_REPEATS)) ?? 1,
    instanceRounds: fields.optional("instanceRounds", whole(2, 100_000)),
    everySeconds: fields.optional("everySeconds", between(0, MAX_EVERY_SECONDS)),
    wakeSeconds: fields.optional("wakeSeconds", between(1, MAX_WAKE_SECONDS)),
    batteryMah: fields.optional("batteryMah", between(1, 1_000_000)) ?? AA_MAH,
    watchdogSeconds: fields.optional("watchdogSeconds", whole(5, 65_535)),
    keyFile: fields.optional("keyFile", text),
    roundMs: fields.optional("roundMs", between(1, 600_000)),
    clockPpm:
      fields.optional("clockPpm", clockPpmRule) ?? Math.max(...all.map((one) => one.clockPpm)),
    loopMs: fields.optional("loopMs", loopMsRule) ?? Math.max(...all.map((one) => one.loopMs)),
    leaseSeconds: fields.optional("leaseSeconds", between(1, 86_400)) ?? DEFAULT_LEASE_SECONDS,
    logKb: logKb ?? defaultLogKb(board),
    survey: fields.optional("survey", choice([true, false])) ?? false,
    app: fields.optional("app", text),
  };
  fields.refuseOthers();
  const [field, cause] = contradictionIn(config) ?? [];
  if (field && cause) throw fields.error(field, cause);
  return config;
}

/** The field to blame, and why. */
function contradictionIn(config: Config): [string, string] | undefined {
  const { algorithm, decide, everySeconds, instanceRounds } = config;
  if (algorithm !== "locking" && decide !== "early")
    return [
      "decide",
      `decide "${decide}" is a rule of algorithm "locking"; ${algorithm} has its own`,
    ];
  if (everySeconds === 0 && algorithm !== "quorum")
    return ["everySeconds", 'everySeconds 0, for instances on request, needs algorithm "quorum"'];
  if (everySeconds !== undefined && instanceRounds !== undefined)
    return ["everySeconds", "everySeconds and instanceRounds set the same thing; keep one"];
  if (!RADIOS[config.radio].wired) return undefined;
  const own = wiringFault(config.pins);
  if (own) return ["pins", own];
  for (const [node, { pins }] of Object.entries(config.boards)) {
    const fault = wiringFault(pins);
    if (fault) return ["boards", `boards.${node}: ${fault}`];
  }
  return undefined;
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
