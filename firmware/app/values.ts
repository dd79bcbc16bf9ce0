/** `values` in rootlock.json: between the application's own units and the steps that are agreed on. */
import type { Application } from "./application.js";

/** Step k stands for (first + k × step) / per. All four are whole, and `per` is a power of ten. */
export interface Scale {
  first: number;
  step: number;
  per: number;
  /** The highest k. */
  last: number;
}

/**
 * The very number that its literal gives. Espruino adds up a literal's decimals one by one, so that
 * its 0.3 is a little more than 3 / 10. Only its own parser comes to the same, and so is given the digits.
 */
export function toUnits(scale: Scale, steps: number): number {
  const per = scale.per;
  const scaled = scale.first + steps * scale.step;
  const size = Math.abs(scaled);
  const fraction = size % per;
  // Adding `per` keeps the zeros that come straight after the point.
  const decimals = ("" + (per + fraction)).substr(1);
  return parseFloat((scaled < 0 ? "-" : "") + (size - fraction) / per + "." + decimals);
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
