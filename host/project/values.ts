/** `values` in rootlock.json: the range and step of what an application proposes. */
import type { ValueBytes } from "../../firmware/consensus/consensus.js";
import { toUnits, type Scale } from "../../firmware/app/values.js";
import { InputError } from "../errors.js";
import { VALUE_BYTES } from "./limits.js";
import { between, objectOf, refined, type Rule } from "./schema/rules.js";

export interface Values {
  min: number;
  max: number;
  step: number;
}

const MOST_DECIMALS = 9;
const LARGEST = 1e12;

const figure = between(-LARGEST, LARGEST);
export const RANGE_RULES = { min: figure, max: figure, step: figure };

export const valuesRule: Rule<Values> = refined(
  objectOf(RANGE_RULES, 'such as {"min": -40, "max": 85, "step": 0.1}', ["min", "max"]),
  soundRange,
);

export function soundRange(
  what: string,
  { min, max, step = 1 }: Omit<Values, "step"> & { step?: number },
): Values {
  if (step <= 0) throw new InputError(`${what}.step must be above 0, not ${step}`);
  if (min + step > max * (1 + Math.sign(max) * Number.EPSILON))
    throw new InputError(`${what}.max must be at least a step above ${what}.min`);
  valueBytesOf({ min, max, step });
  return { min, max, step };
}

/** A `max` between two steps counts as the step below it. */
export function scaleOf({ min, max, step }: Values): Scale {
  for (let decimals = 0; decimals <= MOST_DECIMALS; decimals++) {
    const per = 10 ** decimals;
    const whole = [min, max, step].map((number) => Math.round(number * per));
    const [first, top, each] = whole;
    if (first / per === min && top / per === max && each / per === step)
      if (whole.every(Number.isSafeInteger))
        return { first, step: each, per, last: Math.floor((top - first) / each) };
  }
  throw new InputError(`values may have up to ${MOST_DECIMALS} decimals and 15 digits`);
}

export function valueBytesOf(values: Values): ValueBytes {
  const { last } = scaleOf(values);
  const bytes = VALUE_BYTES.find((count) => last < 256 ** count);
  if (bytes) return bytes;
  throw new InputError(
    `values has ${(last + 1).toLocaleString("en")} steps, and 4 bytes hold 4,294,967,296; narrow the range or widen the step`,
  );
}

/** A value as the nodes send it, in the units that the application uses. */
export function inUsersUnits(values: Values | undefined, steps: number): number {
  return values ? toUnits(scaleOf(values), steps) : steps;
}
