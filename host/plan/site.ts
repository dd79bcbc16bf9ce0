/** The board, radio and other settings that a plan takes as given, and writing its choice back. */
import { existsSync } from "node:fs";
import { basename, dirname, relative, resolve } from "node:path";
import { reflashWarnings } from "../device/flash/reflash.js";
import { isBoardFile } from "../project/boards.js";
import {
  CONFIG_FILE,
  configFileAt,
  configFrom,
  loadConfig,
  type Config,
  type ConfigFields,
} from "../project/config.js";
import { init, withRadioDefaults } from "../project/init.js";
import { readJsonFile, updateJsonFile } from "../project/schema/json-file.js";
import type { RadioId } from "../project/radios.js";
import { namesOf } from "../project/seats.js";
import { fileError } from "../errors.js";
import { MAX_ROSTER } from "../project/limits.js";
import { checkBound } from "../model/check.js";
import { count } from "../words.js";
import { paced, type Candidate } from "./candidate.js";

const DEFAULT_BOARD = "mdbt42q";

export interface SiteOptions {
  /** A rootlock.json or its folder, for the board, the radio and whatever else it sets. */
  config?: string;
  /** These replace what `config` says. Without either, the board is an MDBT42Q. */
  board?: string;
  radio?: RadioId;
  bound?: number;
  /** Write the recommendation to `config`, or to rootlock.json in this folder. */
  write?: boolean;
}

export interface Site {
  /** For the trace's nodes, whatever nodes the file names. */
  config: Config;
  /** The file's seats, if some are empty and the others hold the trace's nodes. */
  seats?: string[];
  /** The file that was read, or that may be written. */
  path: string | null;
  warnings: string[];
}

export async function loadSite(nodes: string[], options: SiteOptions): Promise<Site> {
  const { board, radio, write } = options;
  const nodeCount = nodes.length;
  const given = options.config ?? (write ? "." : null);
  const path = given === null ? null : await configFileAt(given);
  const isNew = path === null || (write && !existsSync(path));
  if (path && isNew && basename(path) !== CONFIG_FILE)
    throw fileError(path, null, `no such file; a new one must be named ${CONFIG_FILE}`);

  const overrides = {
    board: board && isBoardFile(board) ? resolve(board) : board,
    radio,
  };
  const fresh = { ...overrides, board: overrides.board ?? DEFAULT_BOARD, nodes: nodeCount };
  const base = isNew
    ? await configFrom(write ? await asStarted(fresh) : fresh)
    : await loadConfig(path, overrides);
  const spare = base.bound > base.nodeCount ? base.bound : 0;
  const bound = checkBound(options.bound ?? Math.max(spare, nodeCount), nodeCount, MAX_ROSTER);
  const warnings: string[] = [];
  const named = namesOf(base.nodes);
  const isSeated = named.length === nodeCount && named.every((name) => nodes.includes(name));
  const seats = isSeated && base.nodeCount > nodeCount ? base.nodes : undefined;
  if (named.length !== nodeCount)
    warnings.push(
      `${path} has ${count(named.length, "node")} and the trace has ${nodeCount}; the plan is for the trace's`,
    );
  if (base.repeats > 1)
    warnings.push(
      `${path} has repeats ${base.repeats}; the plan takes the trace to be recorded with repeats 1`,
    );
  return { config: { ...base, nodes, nodeCount, bound, survey: false }, seats, path, warnings };
}

/** With what `init` will add, so that the plan is for the project that gets written. It may sleep. */
async function asStarted(fields: ConfigFields): Promise<ConfigFields> {
  return { ...(await withRadioDefaults({ ...fields, wakeSeconds: 1 })), wakeSeconds: undefined };
}

/** The site's settings with a candidate's. Where the plan `chosePace`, that is in seconds. */
export function configWith(site: Config, candidate: Candidate, chosePace: boolean): Config {
  const { algorithm, diameter, decide, repeats } = candidate;
  const instanceRounds = chosePace ? undefined : site.instanceRounds;
  return { ...paced(site, candidate), algorithm, diameter, decide, repeats, instanceRounds };
}

/**
 * Also writes what the options replaced, since the choice rests on it. Nothing else changes.
 * Returns warnings.
 */
export async function saveSetting(
  path: string,
  config: Config,
  { algorithm, diameter, decide, repeats, everySeconds, wakeSeconds, instanceRounds }: Config,
  { board, radio, bound }: SiteOptions,
): Promise<string[]> {
  const chosen = { algorithm, diameter, decide, repeats, bound };
  const pace = { everySeconds, wakeSeconds, instanceRounds };
  if (!existsSync(path)) {
    const { nodes } = config;
    await init(dirname(path), { board: config.board.id, radio, nodes, ...chosen, ...pace });
    return [];
  }
  const { id } = config.board;
  const fields = Object.fromEntries([
    ...Object.entries({
      board: board && (isBoardFile(id) ? relative(dirname(path), id) : id),
      radio,
      ...chosen,
    }).filter(([, value]) => value !== undefined),
    // Here undefined takes the field out.
    ...(algorithm === "locking" ? [] : [["decide", undefined]]),
    ...Object.entries(pace).filter(([field, value]) => value !== config[field as keyof Config]),
  ]);
  const { fields: before } = await readJsonFile(path);
  const changed = await configFrom({ ...before, ...fields } as ConfigFields, dirname(path));
  await updateJsonFile(path, fields);
  return reflashWarnings(changed);
}
