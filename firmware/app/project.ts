/** What differs from project to project. The bundler puts each project's own in this file's place. */
import type { StateLayout } from "../state/layout.js";
import type { Coding } from "./named-values.js";
import type { Self } from "./self.js";

export interface StateFields {
  codings: Coding[];
  /** Let go of after the start, to free its variables. */
  atStart?: { layout: StateLayout; names: string[]; initialSteps: number[] };
}

export interface ReadingFields {
  seats: number;
  names: string[];
  codings: Coding[];
}

/** This node's seat, and its name in rootlock.json. */
export const self: Self = { id: -1, name: "" };
export const READINGS: ReadingFields = { seats: 0, names: [], codings: [] };
export const STATE: StateFields | undefined = undefined;
