/** rootlock.json: a network's settings, read and checked as a whole. */
import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { ConsensusSettings, ValueBytes } from "../../firmware/consensus/consensus.js";
import { fileError, InputError } from "../errors.js";
import { isBoardFile, loadBoard, PIN_ROLES, type Board, type Pins } from "./boards.js";
import { CONFIG_FIELDS } from "./config-fields.js";
import { USUAL_MAH } from "./currents.js";
import { MAX_ROSTER } from "./limits.js";
import { defaultLogKb } from "./log-size.js";
import type { Hardware, OtherBoard } from "./mixed.js";
import type { WrittenValues } from "./named-values.js";
import { RADIOS, type RadioId } from "./radios.js";
import { Fields, type Checked } from "./schema/fields.js";
import { readJsonFile } from "./schema/json-file.js";
import { choice, whole } from "./schema/rules.js";
import { emptySeatName, namesOf } from "./seats.js";
import { USUAL_CHANNEL } from "./tuning.js";
import { defaultReportSeconds } from "./reports.js";
import { valueBytesOf, type Values } from "./values.js";

export const CONFIG_FILE = "rootlock.json";

type Given = Checked<typeof CONFIG_FIELDS>;

/** What follows from several fields together. */
interface Derived extends ConsensusSettings, Hardware {
  /** The folder that paths in the settings start from. */
  folder: string;
  /** A name for each seat, in order of id. `isEmptySeat` tells those that have no node. */
  nodes: string[];
  /** The nodes whose board is not `board`. `configOfNode` gives any node's settings. */
  boards: Record<string, Hardware>;
  radio: RadioId;
  /** The first of `channels`, in a network that hops. */
  channel: number;
  /** Of the poorest clock and the slowest board. */
  clockPpm: number;
  loopMs: number;
  /** What is doubtful in how the settings are written. */
  warnings?: string[];
}

/** A network's settings, checked, with the defaults filled in. `CONFIG_FIELDS` describes each. */
export interface Config extends Derived, Omit<Given, keyof Derived | "version" | "seats"> {}

/** The fields that a user may write in another form than they are read in. */
interface Written {
  board: string;
  nodes: number | (string | null)[];
  boards?: Record<string, string | OtherBoard>;
  values?: Omit<Values, "step"> & { step?: number };
  state?: WrittenValues;
  readings?: WrittenValues;
}

/** The fields of rootlock.json as a user writes them. */
export type ConfigFields = Partial<Omit<Given, keyof Written>> & Written;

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
  const roster = overrides.nodes === undefined ? {} : fittedTo(overrides.nodes, file.fields);
  const hasChannels = (overrides.channel ?? overrides.channels) !== undefined;
  const tuning = hasChannels ? { channel: undefined, channels: undefined } : {};
  // A project that is tried on BLE cannot do without advertising.
  const onBle = overrides.radio === "ble" ? { advertising: undefined } : {};
  const merged = {
    ...file.fields,
    ...period,
    ...tuning,
    ...onBle,
    ...roster,
    ...Object.fromEntries(given),
  };
  const overridden = await checkFields(new Fields(merged), dirname(path));
  return { ...overridden, warnings: config.warnings };
}

/** A file's fields that speak of its own nodes, as far as they hold for other `nodes`. */
function fittedTo(
  nodes: ConfigFields["nodes"],
  file: Partial<ConfigFields>,
): Partial<ConfigFields> {
  const names = CONFIG_FIELDS.nodes.rule("nodes", nodes);
  const boards = Object.entries(file.boards ?? {}).filter(([node]) => names.includes(node));
  const bound = (file.bound ?? 0) < names.length ? undefined : file.bound;
  return { seats: undefined, bound, boards: Object.fromEntries(boards) };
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
  const given = fields.all(CONFIG_FIELDS);
  const named = given.nodes.length;
  const nodeCount = fields.within("seats", given.seats ?? named, whole(named, MAX_ROSTER));
  delete given.version;
  delete given.seats;
  const config: Config = {
    ...given,
    ...(await hardwareOf(given, fields, folder)),
    folder,
    nodes: Array.from({ length: nodeCount }, (_, id) => given.nodes[id] ?? emptySeatName(id)),
    nodeCount,
    ...channelsIn(given, fields),
    diameter: given.diameter ?? (nodeCount > 2 ? 2 : 1),
    bound: fields.within("bound", given.bound ?? nodeCount, whole(nodeCount, MAX_ROSTER)),
    valueBytes: Math.max(
      given.valueBytes,
      given.values ? valueBytesOf(given.values) : 1,
    ) as ValueBytes,
    warnings: fields.warnings,
  };
  if (config.readings) config.reportSeconds ??= defaultReportSeconds(config);
  const [field, cause] = contradictionIn(config) ?? [];
  if (field && cause) throw fields.error(field, cause);
  return config;
}

/**
 * Of the two fields, `init` writes `channels` and once wrote `channel` 76. Whichever a user or a
 * script has added beside that is the one that was meant.
 */
function channelsIn(
  { channel, channels }: Given,
  fields: Fields,
): Pick<Config, "channel" | "channels"> {
  if (!channels) return { channel: channel ?? USUAL_CHANNEL };
  const hopping = { channel: channels[0], channels };
  if (channel === undefined) return hopping;
  const hops = channel === USUAL_CHANNEL;
  const cause = `channel and channels are both set, and the network ${hops ? "hops" : `stays on ${channel}`}; keep one`;
  fields.warnings.push(fields.error("channel", cause).message);
  return hops ? hopping : { channel, channels: undefined };
}

/** Each node's board, and the settings whose defaults come from all of the boards. */
async function hardwareOf(
  given: Given,
  fields: Fields,
  folder: string,
): Promise<Hardware & Pick<Derived, "boards" | "radio" | "clockPpm" | "loopMs">> {
  const boardNamed = (field: string, name: string): Promise<Board> =>
    loadBoard(name, folder).catch((error: unknown) => {
      const ours = error instanceof InputError && !isBoardFile(name);
      throw ours ? fields.error(field, error.message) : error;
    });
  const board = await boardNamed("board", given.board);
  const has = {
    sleep: !!given.wakeSeconds,
    state: !!given.state,
    reports: !!(given.readings ?? given.reportSeconds),
  };
  const storesOf = (its: Board): Pick<Hardware, "logKb" | "batteryMah"> => ({
    logKb: given.logKb ?? defaultLogKb(its, has),
    batteryMah: given.batteryMah ?? its.battery?.mah ?? USUAL_MAH,
  });
  const others: [string, Hardware][] = [];
  for (const [node, other] of Object.entries(given.boards ?? {})) {
    fields.within("boards", node, choice(namesOf(given.nodes)), "each key of boards");
    if (other.pins === null) fields.warnOfNull("boards", `boards.${node}.pins`);
    const its = await boardNamed("boards", other.board);
    const pins = { ...its.pins, ...other.pins } as Pins;
    const amplified = other.amplified ?? given.amplified;
    others.push([node, { board: its, pins, amplified, ...storesOf(its) }]);
  }
  const all = [board, ...others.map(([, other]) => other.board)];
  fields.warnings.push(...all.flatMap((one) => one.warnings ?? []));
  const shared = board.radios.filter((id) => all.every(({ radios }) => radios.includes(id)));
  const radio = given.radio ?? shared[0] ?? board.radios[0];
  const unfit = all.find(({ radios }) => !radios.includes(radio));
  if (unfit)
    throw fields.error(
      "radio",
      `${unfit.name} cannot use ${radio}; set radio to ${unfit.radios.join(" or ")}`,
    );
  return {
    board,
    boards: Object.fromEntries(others),
    radio,
    pins: { ...(board.formerPins ?? board.pins), ...given.pins } as Pins,
    clockPpm: given.clockPpm ?? Math.max(...all.map((one) => one.clockPpm)),
    loopMs: given.loopMs ?? Math.max(...all.map((one) => one.loopMs)),
    amplified: given.amplified,
    ...storesOf(board),
  };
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
  if (config.state && algorithm !== "quorum") return ["state", 'state needs "algorithm": "quorum"'];
  if (config.state && config.values)
    return ["values", "values is for propose and decided, which state replaces; keep one"];
  if (!config.advertising && config.radio === "ble")
    return [
      "advertising",
      'the radio "ble" sends by advertising; leave advertising out, or use "nrf24"',
    ];
  if (!RADIOS[config.radio].wired) return undefined;
  const own = wiringFault(config.pins);
  if (own) return ["pins", own];
  for (const [node, { pins }] of Object.entries(config.boards)) {
    const fault = wiringFault(pins);
    if (fault) return ["boards", `boards.${node}: ${fault}`];
  }
  return undefined;
}

function wiringFault(pins: Partial<Pins>): string | undefined {
  for (const role of PIN_ROLES) {
    if (!pins[role]) return `pins.${role} is missing, and the board's file has no default for it`;
    const first = PIN_ROLES.find((other) => pins[other] === pins[role]);
    if (first !== role) return `pins.${first} and pins.${role} are both ${pins[role]}`;
  }
  return undefined;
}
