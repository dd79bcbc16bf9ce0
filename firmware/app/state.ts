/** The part of `rootlock/app` that is for `state`. See docs/reference/applications.md. */
import type { Espruino } from "../board/espruino.js";
import { findEntries } from "../board/journal.js";
import { setCommand, StateFile, stepsOf } from "../state/layout.js";
import { link } from "./link.js";
import { decode, encode } from "./named-values.js";
import type { Shown } from "./named-values.js";
import { STATE } from "./project.js";
import type { StateFields } from "./project.js";

declare const require: Espruino["require"];
declare const E: Espruino["E"];
declare function setTimeout(callback: () => void, delayMs: number): number;

type Listener = (name: string, value: Shown) => void;

/** The newest record that this node holds, by name. */
export const state: Record<string, Shown> = {};
const listeners: Listener[] = [];
const calls: (() => void)[] = [];
let version = -1;
let steps: number[] = [];

/** How many changes have taken effect, or -1 on a new board that has yet to hear its network. */
export function stateVersion(): number {
  return version;
}

/** Asks for a change. `done` is told that it took effect, or that it never will. */
export function set(name: string, value: Shown, done?: (tookEffect: boolean) => void): void {
  const field = Object.keys(state).indexOf(name);
  const step = field < 0 ? null : encode((STATE as StateFields).codings[field], value);
  if (step === null) throw new Error("set: state cannot have " + name + " = " + value);
  const command = setCommand(field, step);
  const answer = done && ((tookEffect: boolean) => later(() => done(tookEffect)));
  if (link.offer) link.offer(command, answer);
  else if (link.early) link.early.push([command, answer]);
}

/** Calls back for each field at the start, and then for each that a new record changes. */
export function onChange(listener: Listener): void {
  listeners.push(listener);
  Object.keys(state).forEach((name) => later(() => listener(name, state[name])));
}

/** In order, and each in a turn of its own, so that what it throws harms neither the node nor the others. */
function later(call: () => void): void {
  calls.push(call);
  setTimeout(() => (calls.shift() as () => void)(), 0);
}

function take(newVersion: number, newSteps: number[]): void {
  version = newVersion;
  // With no record, the initial values stay.
  if (version < 0 && steps.length) return;
  Object.keys(state).forEach((name, field) => {
    if (newSteps[field] === steps[field]) return;
    state[name] = decode((STATE as StateFields).codings[field], newSteps[field]);
    listeners.forEach((listener) => later(() => listener(name, state[name])));
  });
  steps = newSteps;
}

/** The application runs before the node, so it reads the journal for itself. */
function start({ layout, names, initialSteps }: Required<StateFields>["atStart"]): void {
  names.forEach((name) => (state[name] = 0));
  const found = findEntries({
    storage: require("Storage"),
    crc32: E.CRC32,
    name: StateFile.Journal,
    entryBytes: layout.entryBytes,
    stamp: layout.stateStamp,
  }).pop();
  take(-1, initialSteps);
  if (found) take(new Int32Array(found.entry.buffer)[0] >> 1, stepsOf(layout, found.entry));
  link.early = [];
  link.onRecord = take;
}

if (STATE && STATE.atStart) {
  start(STATE.atStart);
  delete STATE.atStart;
}
