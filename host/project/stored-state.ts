/** `state` in a board's Storage: reads it, and makes it for a founding or for edited fields. No I/O. */
import { crc32 } from "node:zlib";
import { findEntries, JournalFile } from "../../firmware/board/journal.js";
import type { Storage } from "../../firmware/board/platform.js";
import type { ValueBytes } from "../../firmware/consensus/consensus.js";
import { nodeSetBytes } from "../../firmware/consensus/packing.js";
import { quorumLayout } from "../../firmware/consensus/quorum.js";
import type { QuorumSettings } from "../../firmware/consensus/quorum.js";
import { Command, Own, putStep, recordOf, setCommand } from "../../firmware/state/layout.js";
import { Sets, StateFile } from "../../firmware/state/layout.js";
import type { StateLayout, StateRecord } from "../../firmware/state/layout.js";
import { InputError } from "../errors.js";
import { MAX_ROSTER } from "./limits.js";
import { asWritten, codingOf, formatShown, initialStep, namedValuesRule } from "./named-values.js";
import { MOST_NAMED_VALUES, shownOf, stepCount, stepOf } from "./named-values.js";
import type { NamedValue, Shown } from "./named-values.js";
import { objectOf, text, version, whole } from "./schema/rules.js";
import { storedBytes } from "./storage-size.js";

export type { StateRecord };

/** What the journal's bytes mean. Only the host reads it. */
export const FIELDS_FILE = "rootlock.fields";
const FIELDS_VERSION = 1;
export const JOURNAL_FILES = [StateFile.Journal, StateFile.Journal + JournalFile.Other];
export const STATE_FILES = [...JOURNAL_FILES, FIELDS_FILE];

/** By name, with a character for each byte. */
export type StateFiles = Record<string, string | undefined>;

/** The part of a `Config` that the stored state depends on. */
export interface StateShape {
  state?: NamedValue[];
  nodeCount: number;
  founding: number;
  identity?: string;
  survey?: boolean;
}

export const COMMAND_BYTES: ValueBytes = 4;

/** A survey has none, and leaves a board's as it is. */
export function hasState(shape: StateShape): shape is KnownShape {
  return shape.state !== undefined && !shape.survey;
}

export interface StoredState {
  identity?: string;
  founding: number;
  seats: number;
  fields: NamedValue[];
  /** As `stateStampOf` gives it. */
  stamp: number;
  /** Undefined if the journal has nothing. */
  record?: StateRecord;
}

export interface NewFiles {
  /** All that the board is to have of `STATE_FILES`. */
  files: StateFiles;
  /** A sentence for each value that could not be kept. */
  lost: string[];
}

export type CommandMeaning = { seat: number } & (
  | { kind: "set"; field: number; step: number }
  | { kind: "retire"; retired: number }
  | { kind: "join" | "none" }
);

export function describeCommand(command: number): CommandMeaning {
  const seat = command & Command.SeatMask;
  const target = command >> Command.TargetAt;
  const field = target - Command.FirstField;
  if (command & Command.Join) return { seat, kind: "join" };
  if (target >= Command.FirstSeat)
    return { seat, kind: "retire", retired: target - Command.FirstSeat };
  if (field < 0 || field >= MOST_NAMED_VALUES) return { seat, kind: "none" };
  return { seat, kind: "set", field, step: (command >> Command.StepAt) & Command.StepMask };
}

/** A unit and an initial value are not in it, since they give no step another meaning. */
export function stateStampOf({ state = [], nodeCount, founding, identity }: StateShape): number {
  const fields = state.map((field) => [field.name, codingOf(field)]);
  return crc32(JSON.stringify([identity, founding, nodeCount, fields])) | 0;
}

export function stateLayoutOf(shape: StateShape): StateLayout {
  if (!hasState(shape))
    return {
      stateFields: 0,
      wideFields: 0,
      stepsAt: 0,
      recordBytes: 0,
      entryBytes: 0,
      stateStamp: 0,
    };
  const { state, nodeCount } = shape;
  const widths = state.map((field) => (stepCount(field) > 256 ? 2 : 1));
  const stepsAt = Sets.At + 2 * nodeSetBytes(nodeCount);
  const recordBytes = widths.reduce((sum: number, width) => sum + width, stepsAt);
  const { valueAt } = quorumLayout({
    nodeCount,
    valueBytes: COMMAND_BYTES,
    recordBytes,
  } as QuorumSettings);
  return {
    stateFields: state.length,
    wideFields: widths.reduce((set: number, width, field) => set | ((width - 1) << field), 0),
    stepsAt,
    recordBytes,
    entryBytes: valueAt + Own.Value,
    stateStamp: stateStampOf(shape),
  };
}

/** The most Storage that it takes: the fields, and both of the journal's files as one replaces the other. */
export function stateRoomBytes(shape: StateShape): number {
  if (!hasState(shape)) return 0;
  const slotBytes = stateLayoutOf(shape).entryBytes + JournalFile.SlotOverheadBytes;
  const fileBytes = 4 + JournalFile.Slots * slotBytes;
  return 2 * storedBytes(fileBytes) + storedBytes(String(blankFiles(shape)[FIELDS_FILE]).length);
}

/** Undefined if the board has no fields that this release can read. */
export function readStoredState(files: StateFiles): StoredState | undefined {
  const shape = shapeIn(files);
  if (!shape) return undefined;
  const { identity, founding, nodeCount: seats, state: fields } = shape;
  const entry = entryIn(files, shape);
  const record = entry && recordOf(stateLayoutOf(shape), entry);
  return { identity, founding, seats, fields, stamp: stateStampOf(shape), record };
}

/** For a board that is to join by itself. */
export function blankFiles({ state = [], nodeCount, founding, identity }: StateShape): StateFiles {
  const fields = { version: FIELDS_VERSION, identity, founding, seats: nodeCount };
  const json = JSON.stringify({ ...fields, state: asWritten(state) });
  return { [FIELDS_FILE]: Buffer.from(json).toString("latin1") };
}

/** Version 0. A seat may be given it only once in a founding. */
export function foundingFiles(
  shape: StateShape,
  members: number,
  values: Record<string, Shown> = {},
): NewFiles {
  const files = filesWith(shape, foundingEntry(shape, members, values));
  return { files, lost: lostValues(shape.state ?? [], values) };
}

export function foundingEntry(
  shape: StateShape,
  members: number,
  values: Record<string, Shown> = {},
): Uint8Array {
  const fields = shape.state ?? [];
  const layout = stateLayoutOf(shape);
  const entry = new Uint8Array(layout.entryBytes);
  putSet(entry, shape, Sets.Members, members);
  fields.forEach((field, at) => {
    const value = Object.hasOwn(values, field.name) ? values[field.name] : undefined;
    putStep(layout, entry, at, stepOf(field, value) ?? initialStep(field));
  });
  return entry;
}

/**
 * A board's record and position under `shape`'s fields, by their names. Undefined if its files are
 * right as they are. A board of another founding becomes blank.
 */
export function carriedFiles(shape: StateShape, files: StateFiles): NewFiles | undefined {
  const blank = blankFiles(shape);
  if (files[FIELDS_FILE] === blank[FIELDS_FILE]) return undefined;
  const old = shapeIn(files);
  const isSameFounding = old?.founding === shape.founding && old.identity === shape.identity;
  const oldEntry = isSameFounding ? entryIn(files, old) : undefined;
  if (!old || !oldEntry) return { files: blank, lost: [] };
  const { version, members, steps } = recordOf(stateLayoutOf(old), oldEntry);
  if (version < 0) return { files: blank, lost: [] };
  if (shape.nodeCount < MAX_ROSTER && members >>> shape.nodeCount)
    throw new InputError(
      `seat ${31 - Math.clz32(members)} is a member, so there cannot be only ${shape.nodeCount} seats; put seats back, and retire it first`,
    );
  const values = old.state.map((field, at) => [field.name, shownOf(field, steps[at])]);
  return {
    files: filesWith(shape, carriedEntry(shape, old, oldEntry)),
    lost: lostValues(shape.state ?? [], Object.fromEntries(values)),
  };
}

function carriedEntry(shape: StateShape, old: KnownShape, oldEntry: Uint8Array): Uint8Array {
  const [layout, oldLayout] = [stateLayoutOf(shape), stateLayoutOf(old)];
  const fields = shape.state ?? [];
  /** The same for a record as for a command, so that it makes no difference which is carried. */
  const carried = (oldField: number, step: number): [field: number, step: number] | undefined => {
    const field = fields.findIndex(({ name }) => name === old.state[oldField].name);
    if (field < 0) return undefined;
    const value = shownOf(old.state[oldField], step);
    return [field, stepOf(fields[field], value) ?? initialStep(fields[field])];
  };

  const entry = new Uint8Array(layout.entryBytes);
  entry.set(oldEntry.subarray(0, Sets.At));
  entry.set(oldEntry.subarray(-Own.Value), layout.entryBytes - Own.Value);
  for (const set of [Sets.Members, Sets.Flips])
    putSet(entry, shape, set, setIn(oldEntry, old, set));
  fields.forEach((field, at) => putStep(layout, entry, at, initialStep(field)));
  recordOf(oldLayout, oldEntry).steps.forEach((step, oldField) => {
    const its = carried(oldField, step);
    if (its) putStep(layout, entry, ...its);
  });
  const value = new Int32Array(entry.buffer, layout.entryBytes - Own.Value, 1);
  const command = describeCommand(value[0]);
  if (command.kind === "set") {
    const [field, step] = carried(command.field, command.step) ?? [MOST_NAMED_VALUES, 0];
    value[0] = setCommand(field, step) | command.seat;
  }
  return entry;
}

function lostValues(fields: NamedValue[], values: Record<string, Shown>): string[] {
  return Object.entries(values).flatMap(([name, value]) => {
    const field = fields.find((one) => one.name === name);
    if (!field) return `${name} is no longer in state; it was ${value}`;
    if (stepOf(field, value) !== undefined) return [];
    return `${name} can no longer be ${value}, and becomes ${formatShown(field, initialStep(field))}`;
  });
}

function setIn(entry: Uint8Array, { nodeCount }: StateShape, set: Sets): number {
  const bytes = nodeSetBytes(nodeCount);
  return Buffer.from(entry).readUIntLE(Sets.At + set * bytes, bytes);
}

function putSet(entry: Uint8Array, { nodeCount }: StateShape, set: Sets, nodes: number): void {
  const bytes = nodeSetBytes(nodeCount);
  entry.set(new Uint8Array(Int32Array.of(nodes).buffer, 0, bytes), Sets.At + set * bytes);
}

/** A journal of one slot, so the node's first write begins a file of its own. */
function filesWith(shape: StateShape, entry: Uint8Array): StateFiles {
  const seal = new Uint8Array(Int32Array.of(crc32(entry) ^ stateStampOf(shape)).buffer);
  const slot = JournalFile.ErasedWord + Buffer.concat([entry, seal]).toString("latin1");
  return { ...blankFiles(shape), [StateFile.Journal]: JournalFile.Start + slot };
}

type KnownShape = StateShape & { state: NamedValue[] };

const fieldsRule = objectOf(
  {
    version: version(FIELDS_VERSION),
    identity: text,
    founding: whole(0, Number.MAX_SAFE_INTEGER),
    seats: whole(1, MAX_ROSTER),
    state: namedValuesRule,
  },
  "of fields",
  ["version", "founding", "seats", "state"],
);

function shapeIn(files: StateFiles): KnownShape | undefined {
  try {
    const json = Buffer.from(files[FIELDS_FILE] ?? "", "latin1").toString();
    const { seats, ...rest } = fieldsRule(FIELDS_FILE, JSON.parse(json));
    return { ...rest, nodeCount: seats };
  } catch (error) {
    // A later release's state must not be taken for none, and be erased.
    if (error instanceof InputError && error.message.includes("newer Rootlock")) throw error;
    return undefined;
  }
}

function entryIn(files: StateFiles, shape: StateShape): Uint8Array | undefined {
  const { entryBytes, stateStamp } = stateLayoutOf(shape);
  const readArrayBuffer = (name: string): ArrayBuffer => {
    const bytes = Buffer.from(files[name] ?? "", "latin1");
    return new Uint8Array(bytes.subarray(0, bytes.length & ~3)).buffer;
  };
  const storage = { readArrayBuffer } as Storage;
  const name = StateFile.Journal;
  return findEntries({ storage, crc32, name, entryBytes, stamp: stateStamp }).pop()?.entry;
}
