/** The part of `rootlock/app` that is for `readings`. See docs/reference/applications.md. */
import { link } from "./link.js";
import { decode, encode } from "./named-values.js";
import type { Shown } from "./named-values.js";
import { READINGS } from "./project.js";

type Listener = (id: number, name: string, value: Shown) => void;

function indexOf(name: string): number {
  const index = READINGS.names.indexOf(name);
  if (index < 0) throw new Error("readings has no " + name);
  return index;
}

function valueOf(id: number, index: number): Shown | null {
  const held = link.reading ? link.reading(id, index) : 0;
  return held ? decode(READINGS.codings[index], held - 1) : null;
}

/** This node's present reading, for its reports from now on. Null or NaN says that it has none. */
export function publish(name: string, value: Shown | null): void {
  const index = indexOf(name);
  const step = encode(READINGS.codings[index], value);
  const isMissing = value === null || value !== value;
  if (step === null && !isMissing) throw new Error("publish: " + name + " cannot be " + value);
  link.published = link.published || READINGS.names.map(() => 0);
  link.published[index] = step === null ? 0 : step + 1;
}

/** Calls back for each reading in each new report of any node, this one included. */
export function onReading(listener: Listener): void {
  const tellOthers = link.onReport;
  link.onReport = (id) => {
    if (tellOthers) tellOthers(id);
    READINGS.names.forEach((name, index) => {
      const value = valueOf(id, index);
      if (value !== null) listener(id, name, value);
    });
  };
}

/** Each seat's newest value, or null where there is none or it is stale. */
export function readings(name: string): (Shown | null)[] {
  const index = indexOf(name);
  const values: (Shown | null)[] = [];
  for (let id = 0; id < READINGS.seats; id++) values.push(valueOf(id, index));
  return values;
}
