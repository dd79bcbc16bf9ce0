/** The named values of `state` and `readings` in rootlock.json: a boolean, a choice or a range. */
import { decode, encode, type Coding, type Shown } from "../../firmware/app/named-values.js";
import { InputError } from "../errors.js";
import { list } from "../words.js";
import { either, flag, listOf, matching, objectOf, recordOf } from "./schema/rules.js";
import { refined, rule, type Rule } from "./schema/rules.js";
import { RANGE_RULES, scaleOf, soundRange, type Values } from "./values.js";

export type { Shown };

type Range = Values & { initial: number; unit?: string };
type Kind =
  | { kind: "boolean"; initial: boolean }
  | { kind: "choice"; choices: string[] }
  | ({ kind: "range" } & Range);
export type NamedValue = { name: string } & Kind;

/** As a user writes them. */
export type WrittenValues = Record<
  string,
  boolean | string[] | (Pick<Range, "min" | "max"> & Partial<Range>)
>;

export const MOST_NAMED_VALUES = 32;
const MOST_CHOICES = 256;
const MOST_STEPS = 65_536;

/** It is a property in an application, a word on a command line and a part of a topic. */
const nameRule = matching(
  /^[A-Za-z][A-Za-z0-9_]{0,31}$/,
  "a letter and then up to 31 letters, digits or _",
);
const PRINTABLE = "[^\\u0000-\\u001f\\u007f-\\u009f]";
const wordsRule = matching(
  RegExp(`^(?!\\s)${PRINTABLE}{1,40}(?<!\\s)$`),
  "text of up to 40 characters on one line, with no space at either end",
);

const SHAPES = 'such as false, ["open", "shut"] or {"min": 5, "max": 35, "step": 0.5}';

const choiceRule = refined(listOf(wordsRule, SHAPES, 2, MOST_CHOICES), (what, choices): Kind => {
  const twice = choices.find((one, step) => choices.indexOf(one) !== step);
  if (twice !== undefined) throw new InputError(`${what} has ${JSON.stringify(twice)} twice`);
  return { kind: "choice", choices };
});

const rangeRule = refined(
  objectOf({ ...RANGE_RULES, initial: RANGE_RULES.min, unit: wordsRule }, SHAPES, ["min", "max"]),
  (what, { initial, unit, ...given }): Kind => {
    const values = soundRange(what, given);
    const range: Kind = { kind: "range", ...values, initial: initial ?? values.min };
    if (stepCount(range) > MOST_STEPS)
      throw new InputError(
        `${what} has ${stepCount(range).toLocaleString("en")} steps, and may have 65,536; narrow the range or widen the step`,
      );
    if (stepOf(range, range.initial) === undefined)
      throw new InputError(`${what}.initial must be ${allowedText(range)}, not ${initial}`);
    return unit === undefined ? range : { ...range, unit };
  },
);

const listOrRange = either(Array.isArray, choiceRule, rangeRule);
const kindRule = rule({ anyOf: [flag.schema, listOrRange.schema] }, (what, value): Kind => {
  if (typeof value === "boolean") return { kind: "boolean", initial: value };
  if (typeof value === "object" && value !== null) return listOrRange(what, value);
  throw new InputError(
    `${what} must be a boolean, a choice or a range, ${SHAPES}, not ${JSON.stringify(value)}`,
  );
});

const byName = recordOf(kindRule, 'such as {"alarm": false}', nameRule);

/** Gives them in the file's order. */
export const namedValuesRule: Rule<NamedValue[]> = rule(
  { ...byName.schema, minProperties: 1, maxProperties: MOST_NAMED_VALUES },
  (what, value) => {
    const named = Object.entries(byName(what, value)).map(([name, kind]) => ({ name, ...kind }));
    if (named.length >= 1 && named.length <= MOST_NAMED_VALUES) return named;
    throw new InputError(
      `${what} must name from 1 to ${MOST_NAMED_VALUES} values, not ${named.length}`,
    );
  },
);

/** The form that `namedValuesRule` reads. */
export function asWritten(fields: NamedValue[]): WrittenValues {
  const written = (field: NamedValue): WrittenValues[string] => {
    if (field.kind === "boolean") return field.initial;
    if (field.kind === "choice") return field.choices;
    const { min, max, step, initial, unit } = field;
    return { min, max, step, initial, unit };
  };
  return Object.fromEntries(fields.map((field) => [field.name, written(field)]));
}

/** What a board needs in order to turn steps into values. */
export function codingOf(field: Kind): Coding {
  if (field.kind === "range") return scaleOf(field);
  return field.kind === "choice" ? field.choices : [false, true];
}

export function stepCount(field: Kind): number {
  const coding = codingOf(field);
  return Array.isArray(coding) ? coding.length : coding.last + 1;
}

export function initialStep(field: Kind): number {
  return field.kind === "choice" ? 0 : (stepOf(field, field.initial) as number);
}

export function shownOf(field: Kind, step: number): Shown {
  return decode(codingOf(field), step);
}

/** Undefined unless the field can hold exactly that value. */
export function stepOf(field: Kind, value: unknown): number | undefined {
  const step = encode(codingOf(field), value);
  return step !== null && shownOf(field, step) === value ? step : undefined;
}

export function valuesByName(fields: NamedValue[], steps: number[]): Record<string, Shown> {
  return Object.fromEntries(fields.map((field, at) => [field.name, shownOf(field, steps[at])]));
}

/** "true", "open", "21.5 °C". */
export function formatShown(field: Kind, step: number): string {
  return withUnit(field, shownOf(field, step));
}

/** The same for a value, or "-" for none. */
export function withUnit(field: Kind, value: Shown | null): string {
  if (value === null) return "-";
  return field.kind === "range" && field.unit ? `${value} ${field.unit}` : `${value}`;
}

/** "vent open, setpoint 21.5 °C". */
export function valuesText(fields: NamedValue[], values: Record<string, Shown | null>): string {
  return fields.map((field) => `${field.name} ${withUnit(field, values[field.name])}`).join(", ");
}

const TRUTH: Record<string, boolean> = {
  ...{ true: true, on: true, yes: true, 1: true },
  ...{ false: false, off: false, no: false, 0: false },
};

/** The step for what a person has typed. It reads what `formatShown` writes. */
export function parseShown(field: NamedValue, text: string): number {
  const step = stepOf(field, valueIn(field, text.trim().normalize("NFC")));
  if (step !== undefined) return step;
  throw new InputError(`${field.name} must be ${allowedText(field)}, not ${JSON.stringify(text)}`);
}

function valueIn(field: Kind, text: string): unknown {
  if (field.kind === "boolean") return TRUTH[text.toLowerCase()];
  if (field.kind === "choice") return text;
  const { unit } = field;
  const digits = unit && text.endsWith(unit) ? text.slice(0, -unit.length).trimEnd() : text;
  // Adding 0 turns -0 into 0.
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(digits) ? Number(digits) + 0 : undefined;
}

function allowedText(field: Kind): string {
  if (field.kind === "boolean") return "true or false";
  if (field.kind === "choice") return `one of ${list(field.choices, 20)}`;
  const top = shownOf(field, stepCount(field) - 1);
  return `a number from ${field.min} to ${top} in steps of ${field.step}`;
}

/** The TypeScript type of each value, as the members of an interface. */
export function typeLines(fields: NamedValue[]): string[] {
  const typeOf = (field: NamedValue): string => {
    if (field.kind === "boolean") return "boolean";
    if (field.kind === "range") return "number";
    return field.choices.map((one) => JSON.stringify(one)).join(" | ");
  };
  return fields.map((field) => `${field.name}: ${typeOf(field)};`);
}
