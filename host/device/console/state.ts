/** Reads `state` from a board: the running node's record, or the files in its Storage. */
import { members as seatsIn } from "../../model/graphs.js";
import { valuesByName, type NamedValue, type Shown } from "../../project/named-values.js";
import { FIELDS_FILE, readStoredState } from "../../project/stored-state.js";
import type { StateFiles, StateRecord, StoredState } from "../../project/stored-state.js";
import { withStorage, type Remote } from "./commands.js";
import { parseLine, type Network } from "./lines.js";
import { BoardError } from "./ports.js";

const CHUNK_BYTES = 384;

/** A node's newest record, by name. All is null on a blank board that has heard none yet. */
export interface NetworkState {
  state: Record<string, Shown> | null;
  version: number | null;
  members: string[] | null;
}

export async function readFiles(remote: Remote, names: string[]): Promise<StateFiles> {
  const files: StateFiles = {};
  for (const name of names) {
    let text = "";
    for (let at = 0; at === text.length; at += CHUNK_BYTES) {
      const chunk = await remote.ask(
        withStorage(`btoa(s.read("${name}",${at},${CHUNK_BYTES})||"")`),
      );
      text += Buffer.from(String(chunk), "base64").toString("latin1");
    }
    if (text) files[name] = text;
  }
  return files;
}

/** What the board's state is made of, without its record. It stays until the next flash. */
export async function askFields(remote: Remote): Promise<StoredState | undefined> {
  return readStoredState(await readFiles(remote, [FIELDS_FILE]));
}

/** Undefined unless a node with `state` is running. */
export async function askRecord(remote: Remote): Promise<StateRecord | undefined> {
  const line = await remote.ask("(r=>r&&r.node&&r.present&&r.present())(global.rootlock)");
  const report = parseLine(String(line));
  return report?.kind === "record" ? report : undefined;
}

export function namedRecord(
  record: StateRecord,
  fields: NamedValue[],
  { nodes }: Network,
): NetworkState {
  if (record.version < 0) return { state: null, version: null, members: null };
  return {
    state: valuesByName(fields, record.steps),
    version: record.version,
    members: seatsIn([record.members]).map((id) => nodes[id]),
  };
}

/** Null unless a node with `state` is running. `network` gives the members their names. */
export async function askState(
  remote: Remote,
  network: Network,
): Promise<(NetworkState & { fields: NamedValue[]; blank: boolean }) | null> {
  const record = await askRecord(remote);
  if (!record) return null;
  const { fields } = (await askFields(remote)) ?? {};
  if (!fields)
    throw new BoardError(`it has lost ${FIELDS_FILE}, which names its state; flash it again`);
  return { ...namedRecord(record, fields, network), fields, blank: record.blank };
}
