/**
 * The bytes of `state`. A message is a record, and then `quorum`'s position:
 *
 *     word 0     the stage: twice the version, plus 1 while the next version's instance is open
 *     byte 4…    `members` and `flips`, and then each field's step in one or two bytes
 *     then       joined, value, level and flags. With no instance open, the value is `last`.
 *
 * An entry of the journal is the message, the rival's level and the `Own` bytes.
 */
import { countNodes, nodeSetView } from "../consensus/packing.js";

/** All of these are 0 for a network with no state. */
export interface StateLayout {
  stateFields: number;
  /** The fields that take two bytes, as bits. */
  wideFields: number;
  /** Where the steps begin, and where the record ends. */
  stepsAt: number;
  recordBytes: number;
  entryBytes: number;
  /** A hash of the founding and the fields. An entry under another is not read. */
  stateStamp: number;
}

export const enum StateFile {
  Journal = "rootlock.state",
}

export const enum Stage {
  Open = 1,
  /** Of a blank board that has heard no record. Its version is -1. */
  NoRecord = -2,
}

export const enum Sets {
  At = 4,
  Members = 0,
  Flips = 1,
}

/** Where these begin, in bytes before the end of an entry. */
export const enum Own {
  Value = 16,
  Outcome = 5,
  Joining = 4,
}

/** Of the node's latest offer. */
export const enum Outcome {
  Lost,
  TookEffect,
  Unknown,
}

/** Any other value is the join that a blank board has last offered. */
export const enum Joining {
  Done = 0,
  NotOffered = -1,
}

/** From the lowest bit up: the author's seat, and then either a step and a target, or a nonce. */
export const enum Command {
  None = 0,
  SeatMask = 31,
  StepAt = 5,
  StepMask = 0xffff,
  TargetAt = 21,
  /** The targets: this plus a field's place, or this plus the seat to retire. */
  FirstField = 1,
  FirstSeat = 64,
  NonceMask = 0x3fffffe0,
  Join = 0x40000000,
}

export interface StateRecord {
  /** -1 on a blank board that has heard no record. */
  version: number;
  members: number;
  /** Whether the board has yet to join, and so does not vote. */
  blank: boolean;
  /** The command that made this version, or `Command.None` if that is not known. */
  last: number;
  steps: number[];
}

export function isOpen(entry: Uint8Array): boolean {
  return (entry[0] & Stage.Open) > 0;
}

export function outcomeOf(settings: StateLayout, entry: Uint8Array): Outcome {
  return entry[settings.entryBytes - Own.Outcome];
}

function stepAt(settings: StateLayout, field: number): number {
  const earlierWide = settings.wideFields && countNodes(settings.wideFields & ~(-1 << field));
  return settings.stepsAt + field + earlierWide;
}

export function putStep(
  settings: StateLayout,
  entry: Uint8Array,
  field: number,
  step: number,
): void {
  const at = stepAt(settings, field);
  entry[at] = step;
  if (settings.wideFields && (settings.wideFields >> field) & 1) entry[at + 1] = step >> 8;
}

export function stepsOf(settings: StateLayout, entry: Uint8Array): number[] {
  const steps: number[] = [];
  for (let field = 0, at = settings.stepsAt; field < settings.stateFields; field++) {
    steps.push(entry[at++]);
    if (settings.wideFields && (settings.wideFields >> field) & 1) steps[field] += entry[at++] << 8;
  }
  return steps;
}

/** `entry` has a buffer of its own. */
export function recordOf(settings: StateLayout, entry: Uint8Array): StateRecord {
  const words = new Int32Array(entry.buffer);
  const setBytes = (settings.stepsAt - Sets.At) / 2;
  return {
    version: words[0] >> 1,
    members: nodeSetView(entry.buffer as ArrayBuffer, Sets.At, 1, setBytes)[0],
    blank: words[(settings.entryBytes - Own.Joining) / 4] !== Joining.Done,
    last: isOpen(entry) ? Command.None : words[(settings.entryBytes - Own.Value) / 4],
    steps: stepsOf(settings, entry),
  };
}

export function setCommand(field: number, step: number): number {
  return ((Command.FirstField + field) << Command.TargetAt) | (step << Command.StepAt);
}

export function retireCommand(seat: number): number {
  return (Command.FirstSeat + seat) << Command.TargetAt;
}
