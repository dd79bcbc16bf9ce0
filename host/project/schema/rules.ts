/** What a value in a file of settings may be. Each rule checks a value, and describes it to editors. */
import { InputError, numberBetween, oneOf, wholeNumber } from "../../errors.js";

/** A part of a JSON Schema, in draft 7. */
export type Schema = Record<string, unknown>;
/** Returns the value if it is sound, and otherwise throws an `InputError` about `what`. */
export type Check<T> = (what: string, value: unknown) => T;
export type Rule<T> = Check<T> & { schema: Schema };
export type ValueOf<R> = R extends Check<infer T> ? T : never;

export function rule<T>(schema: Schema, check: Check<T>): Rule<T> {
  return Object.assign((what: string, value: unknown) => check(what, value), { schema });
}

export function whole(least: number, most: number): Rule<number> {
  return rule({ type: "integer", minimum: least, maximum: most }, (what, value) =>
    wholeNumber(what, value, least, most),
  );
}

export function between(least: number, most: number): Rule<number> {
  return rule({ type: "number", minimum: least, maximum: most }, (what, value) =>
    numberBetween(what, value, least, most),
  );
}

export function choice<const T>(choices: readonly T[]): Rule<T> {
  return rule({ enum: choices }, (what, value) => oneOf(what, value, choices));
}

export const flag: Rule<boolean> = choice([true, false]);

export const text = rule({ type: "string", pattern: "\\S" }, (what, value) => {
  if (typeof value === "string" && value.trim() !== "") return value;
  throw new InputError(`${what} must be some text in quotes, not ${JSON.stringify(value)}`);
});

/** `shape` says in words what `pattern` matches. */
export function matching(pattern: RegExp, shape: string): Rule<string> {
  return rule({ type: "string", pattern: pattern.source }, (what, value) => {
    if (typeof value === "string" && pattern.test(value)) return value;
    throw new InputError(`${what} must be ${shape}, not ${JSON.stringify(value)}`);
  });
}

/** The format's version, of which this release reads 1 to `newest`. */
export function version(newest: number): Rule<number> {
  const known = whole(1, newest);
  return rule(known.schema, (what, value) => {
    if (typeof value === "number" && value > newest)
      throw new InputError(`${what} ${value} is from a newer Rootlock; this one reads ${newest}`);
    return known(what, value);
  });
}

/** Adds what a schema cannot say: `then` gets a value that `first` has passed. */
export function refined<T, U>(first: Rule<T>, then: (what: string, value: T) => U): Rule<U> {
  return rule(first.schema, (what, value) => then(what, first(what, value)));
}

/** A value is judged by `first` if `isFirst` says so, which keeps a refusal to one cause. */
export function either<T, U>(
  isFirst: (value: unknown) => boolean,
  first: Rule<T>,
  second: Rule<U>,
): Rule<T | U> {
  return rule({ anyOf: [first.schema, second.schema] }, (what, value) =>
    (isFirst(value) ? first : second)(what, value),
  );
}

/** Here and below, `shape` ends the refusal's sentence, as in `such as ["nrf24"]`. */
export function listOf<T>(item: Rule<T>, shape: string, least = 0, most = 1000): Rule<T[]> {
  const schema = { type: "array", items: item.schema, minItems: least, maxItems: most };
  return rule(schema, (what, value) => {
    if (!Array.isArray(value)) throw new InputError(`${what} must be a list ${shape}`);
    wholeNumber(`the number of ${what}`, value.length, least, most);
    return value.map((one) => item(`each of ${what}`, one));
  });
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function entriesOf(what: string, value: unknown, shape: string): [string, unknown][] {
  if (!isObject(value)) throw new InputError(`${what} must be an object ${shape}`);
  return Object.entries(value).filter(([, one]) => one !== undefined);
}

/** An object whose keys the user chooses. */
export function recordOf<T>(
  entry: Rule<T>,
  shape: string,
  key?: Rule<string>,
): Rule<Record<string, T>> {
  const schema = { type: "object", additionalProperties: entry.schema, propertyNames: key?.schema };
  return rule(schema, (what, value) => {
    const entries = entriesOf(what, value, shape);
    for (const [name] of entries) key?.(`each key of ${what}`, name);
    return Object.fromEntries(entries.map(([name, one]) => [name, entry(`${what}.${name}`, one)]));
  });
}

type Shaped<Rules, Needed> = { [Key in keyof Rules]?: ValueOf<Rules[Key]> } & {
  [Key in Needed & keyof Rules]: ValueOf<Rules[Key]>;
};

/** An object with known keys, of which those in `needed` must be there. */
export function objectOf<
  Rules extends Record<string, Rule<unknown>>,
  Needed extends string = never,
>(
  rules: Rules,
  shape: string,
  needed: readonly (Needed & keyof Rules)[] = [],
): Rule<Shaped<Rules, Needed>> {
  const keys = Object.keys(rules);
  const properties = Object.fromEntries(keys.map((key) => [key, rules[key].schema]));
  const schema = { type: "object", properties, required: needed, additionalProperties: false };
  return rule(schema, (what, value) => {
    const checked = Object.fromEntries(
      entriesOf(what, value, shape).map(([key, one]) => [
        oneOf(`each key of ${what}`, key, keys),
        rules[key](`${what}.${key}`, one),
      ]),
    );
    const missing = needed.find((key) => !(key in checked));
    if (missing) throw new InputError(`${what}.${missing} is missing`);
    return checked as Shaped<Rules, Needed>;
  });
}
