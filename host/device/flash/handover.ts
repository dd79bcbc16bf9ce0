/** What a board is given of its seat's past: the state, or under plain `quorum` a floor. */
import { InputError } from "../../errors.js";
import type { Config } from "../../project/config.js";
import { FLOOR_FILE, instanceFloor } from "./instance-floor.js";
import { valuesByName } from "../../project/named-values.js";
import {
  blankFiles,
  carriedFiles,
  FIELDS_FILE,
  foundingFiles,
} from "../../project/stored-state.js";
import {
  hasState,
  JOURNAL_FILES,
  readStoredState,
  STATE_FILES,
} from "../../project/stored-state.js";
import type { NewFiles, StateFiles, StoredState } from "../../project/stored-state.js";
import type { Remote } from "../console/commands.js";
import { BoardError } from "../console/ports.js";
import { readFiles } from "../console/state.js";
import type { Seating } from "./assign.js";
import type { StateFate } from "./flash-options.js";
import { isOfFounding } from "./founding.js";
import type { Book } from "./roster.js";

export interface Handover {
  /** By name, what is to replace a file, or undefined to erase it. */
  files: StateFiles;
  fate: StateFate | null;
  /** A sentence for each value that could not be kept. */
  lost: string[];
}

const NO_STATE: StateFiles = Object.fromEntries(STATE_FILES.map((name) => [name, undefined]));

/** The journal is read only if it must be carried over, or if `whole` is set. */
async function readState(remote: Remote, config: Config, whole = false): Promise<StateFiles> {
  const files = await readFiles(remote, [FIELDS_FILE]);
  const isRight = files[FIELDS_FILE] === blankFiles(config)[FIELDS_FILE];
  if (!files[FIELDS_FILE] || (isRight && !whole)) return files;
  return { ...files, ...(await readFiles(remote, JOURNAL_FILES)) };
}

/** Throws, with the board still untouched, if its state could not be carried over. */
export async function examineState(
  remote: Remote,
  config: Config,
  whole?: boolean,
): Promise<StoredState | undefined> {
  if (!hasState(config)) return undefined;
  const files = await readState(remote, config, whole);
  try {
    carriedFiles(config, files);
    return readStoredState(files);
  } catch (error) {
    throw error instanceof InputError ? new BoardError(error.message) : error;
  }
}

/** Undefined where none is needed. `--as` may replace a board that the roster does not know. */
export function floorFor(
  config: Config,
  { tenure }: Seating,
  isAskedFor: boolean,
): number | undefined {
  const mayReplace = tenure === "taken" || (tenure === "first" && isAskedFor);
  if (!mayReplace || config.algorithm !== "quorum" || config.state) return undefined;
  try {
    return instanceFloor(Date.now());
  } catch (error) {
    throw error instanceof InputError ? new BoardError(error.message) : error;
  }
}

/** The old node must have stopped, since a journal that is older than its last is unsafe. */
export async function handoverFor(
  remote: Remote,
  config: Config,
  { id, tenure }: Seating,
  { founding }: Book,
  floor?: number,
): Promise<Handover> {
  const isKept = tenure === "kept";
  if (!hasState(config)) {
    const floorFile = floor === undefined ? {} : { [FLOOR_FILE]: String(floor) };
    return { files: { ...(isKept ? {} : NO_STATE), ...floorFile }, fate: null, lost: [] };
  }
  const giving = (fate: StateFate, { files, lost }: NewFiles): Handover => ({
    files: { ...NO_STATE, ...files },
    fate,
    lost,
  });
  const files = isKept ? await readState(remote, config) : {};
  if (isOfFounding(readStoredState(files), config)) {
    const carried = carriedFiles(config, files);
    if (!carried) return { files: {}, fate: "kept", lost: [] };
    return giving(readStoredState(carried.files)?.record ? "carried" : "blank", carried);
  }
  if (!founding || !isOfFounding(founding, config) || !founding.awaited.includes(id))
    return giving("blank", { files: blankFiles(config), lost: [] });
  const members = founding.members.reduce((set, seat) => set | (1 << seat), 0);
  return giving("founded", foundingFiles(config, members, founding.values));
}

/**
 * Boards that came to the same fields through different edits can hold different values under one
 * version, which the nodes never notice. This returns the names of any, and notes the newest record.
 */
export function divergence(book: Book, { files }: Handover): string[] {
  const { stamp, fields, record } = readStoredState(files) ?? {};
  if (stamp === undefined || !fields || !record) return [];
  const values = valuesByName(fields, record.steps);
  const known = book.newestGiven;
  if (known?.stamp === stamp && known.version >= record.version)
    return known.version > record.version
      ? []
      : Object.keys(values).filter((name) => values[name] !== known.values[name]);
  book.newestGiven = { stamp, version: record.version, values };
  return [];
}
