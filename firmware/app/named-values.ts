/** The named values of `state` and `readings`: between what an application sees and the steps that travel. */
import { toSteps, toUnits } from "./values.js";
import type { Scale } from "./values.js";

export type Shown = boolean | string | number;

/** A list has the value of each step, and a boolean is the list of false and true. */
export type Coding = Shown[] | Scale;

export function decode(coding: Coding, step: number): Shown {
  return Array.isArray(coding) ? coding[step] : toUnits(coding, step);
}

/** A number goes to the nearest step within its range. Null for a value of the wrong kind. */
export function encode(coding: Coding, value: unknown): number | null {
  if (!Array.isArray(coding)) return toSteps(coding, value as number);
  const step = coding.indexOf(value as Shown);
  return step < 0 ? null : step;
}
