/** Boards are data: one file each in boards/, or a file of the user's own. */
import { readdir } from "node:fs/promises";
import { isAbsolute, join } from "node:path";
import type { Nrf24Options } from "../../firmware/radios/nrf24.js";
import { InputError } from "../errors.js";
import { packageFile } from "../package.js";
import { batteryRule, currentsRule, type Battery, type Currents } from "./currents.js";
import { Fields } from "./schema/fields.js";
import { between, choice, flag, listOf, matching, objectOf, recordOf } from "./schema/rules.js";
import { text, version, whole, type Rule } from "./schema/rules.js";
import { readJsonFile } from "./schema/json-file.js";
import { RADIO_IDS, type RadioId } from "./radios.js";

export type Pins = Nrf24Options["pins"];

export interface Board {
  /** The file's name in boards/, or the path of the user's own file. */
  id: string;
  name: string;
  /** `process.env.BOARD` on the board. */
  espruinoBoard: string;
  variables: number;
  storageKb: number;
  /** What kind of clock it has, in words. */
  clock: string;
  /** How far that clock may be off. */
  clockPpm: number;
  /** How long the interpreter takes for one loop. */
  loopMs: number;
  /** The first is the default. */
  radios: RadioId[];
  /** Where an nRF24L01+ is wired, unless rootlock.json says otherwise. */
  pins: Partial<Pins>;
  /** For a rootlock.json that names no pins, if it was once given other defaults than `pins`. */
  formerPins?: Partial<Pins>;
  /** Pins that have another job, and what it is. */
  reservedPins?: Record<string, string>;
  /** What to know when wiring a radio to it. */
  wiringNote?: string;
  /** The modules built into its Espruino. Unknown if left out. */
  modules?: string[];
  /** The size of a page of Storage, which is erased whole. Taken as 4 if left out. */
  pageKb?: number;
  /** Whether compacting Storage breaks code that runs from there, so that it must run from RAM. */
  runsFromRam?: boolean;
  /** The longest time that its hardware watchdog can be set to, if it has one. */
  watchdogSeconds?: number;
  /** False for a board that Espruino never lets sleep. */
  sleeps?: boolean;
  battery?: Battery;
  currents?: Currents;
  /** What is doubtful in how its file is written, if anything. */
  warnings?: string[];
}

export const PIN_ROLES = ["spi", "sck", "miso", "mosi", "csn", "ce", "irq"] as const;
export const clockPpmRule = between(0, 200_000);
export const loopMsRule = between(0.001, 10);

const pinRule = matching(/^[A-Z][A-Z\d_]{1,11}$/, `Espruino's name for it, such as "B7" or "SPI1"`);
export const pinsRule: Rule<Partial<Pins>> = objectOf(
  Object.fromEntries(PIN_ROLES.map((role) => [role, pinRule])),
  'such as {"ce": "B7"}',
);

async function readBoard(id: string, path: string): Promise<Board> {
  const file = await readJsonFile(path);
  const fields = new Fields(file.fields, file);
  fields.required("version", version(1));
  const board = {
    id,
    name: fields.required("name", text),
    espruinoBoard: fields.required("espruinoBoard", text),
    variables: fields.required("variables", whole(1, 1_000_000)),
    storageKb: fields.required("storageKb", whole(1, 1_000_000)),
    clock: fields.optional("clock", text) ?? "not described",
    clockPpm: fields.required("clockPpm", clockPpmRule),
    loopMs: fields.required("loopMs", loopMsRule),
    radios: fields.required("radios", listOf(choice(RADIO_IDS), 'such as ["nrf24"]', 1)),
    pins: fields.optional("pins", pinsRule) ?? {},
    formerPins: fields.optional("formerPins", pinsRule),
    reservedPins: fields.optional(
      "reservedPins",
      recordOf(text, 'such as {"B6": "the serial console"}'),
    ),
    wiringNote: fields.optional("wiringNote", text),
    modules: fields.optional("modules", listOf(text, 'such as ["Storage"]')),
    pageKb: fields.optional("pageKb", whole(1, 1024)),
    runsFromRam: fields.optional("runsFromRam", flag),
    watchdogSeconds: fields.optional("watchdogSeconds", whole(1, 1_000_000)),
    sleeps: fields.optional("sleeps", flag),
    battery: fields.optional("battery", batteryRule),
    currents: fields.optional("currents", currentsRule),
  };
  fields.refuseOthers();
  const { warnings } = fields;
  return warnings.length > 0 ? { ...board, warnings } : board;
}

/** The boards that come with Rootlock. */
export async function listBoards(): Promise<Board[]> {
  const files = (await readdir(packageFile("boards"))).filter((name) => name.endsWith(".json"));
  return Promise.all(
    files.sort().map((name) => readBoard(name.replace(".json", ""), packageFile("boards", name))),
  );
}

export function isBoardFile(board: string): boolean {
  return /\.json$/i.test(board);
}

/** `board` is an id or a name, spelt loosely, or the path of a board file from `folder`. */
export async function loadBoard(board: string, folder = "."): Promise<Board> {
  if (isBoardFile(board)) return readBoard(board, isAbsolute(board) ? board : join(folder, board));
  const plain = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, "");
  const boards = await listBoards();
  const found = boards.find(({ id, name, espruinoBoard }) =>
    [id, name, espruinoBoard].map(plain).includes(plain(board)),
  );
  if (found) return found;
  throw new InputError(
    `there is no board ${JSON.stringify(board)}; choose ${boards.map(({ id }) => id).join(", ")}, or a .json file of your own`,
  );
}
