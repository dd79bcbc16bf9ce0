/** `values` in rootlock.json: between the application's own units and the steps that are agreed on. */
import type { Application } from "./application.js";

/** Step k stands for (first + k × step) / per. All four are whole, so 21.3 comes out as 21.3. */
export interface Scale {
  first: number;
  step: number;
  per: number;
  /** The highest k. */
  last: number;
}

export function toUnits(scale: Scale, steps: number): number {
  return (scale.first + steps * scale.step) / scale.per;
}

/** The nearest step within the range. What is not a number is no opinion. */
export function toSteps(scale: Scale, value: number | null): number | null {
  if (typeof value !== "number" || isNaN(value)) return null;
  const steps = (value * scale.per - scale.first) / scale.step;
  return Math.round(Math.min(Math.max(steps, 0), scale.last));
}

export function inUnits(application: Application, scale: Scale): Application {
  return {
    propose: (instance, node) => toSteps(scale, application.propose(instance, node)),
    decided: (steps, instance) =>
      application.decided(steps === null ? null : toUnits(scale, steps), instance),
    link: application.link,
  };
}
