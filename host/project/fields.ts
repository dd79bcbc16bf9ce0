/** Checks the fields of a settings file one at a time, and points at the line of a bad one. */
import { fileError, InputError, numberBetween, oneOf, wholeNumber } from "../errors.js";
import type { JsonFile } from "./json-file.js";

/** Returns the value if it is sound, and otherwise throws an `InputError` about `what`. */
export type Rule<T> = (what: string, value: unknown) => T;

export class Fields {
  private readonly known = new Set<string>();

  /** `file` is null for values that came from a command's options or from a program. */
  constructor(
    private readonly values: Record<string, unknown>,
    private readonly file: JsonFile | null = null,
  ) {}

  optional<T>(field: string, rule: Rule<T>): T | undefined {
    this.known.add(field);
    const value = this.values[field];
    try {
      return value === undefined || value === null ? undefined : rule(field, value);
    } catch (error) {
      throw error instanceof InputError ? this.error(field, error.message) : error;
    }
  }

  required<T>(field: string, rule: Rule<T>): T {
    const value = this.optional(field, rule);
    if (value === undefined) throw this.error(field, `the field "${field}" is missing`);
    return value;
  }

  /** A misspelt field would otherwise leave its default in force, unnoticed. */
  refuseOthers(): void {
    for (const [field, value] of Object.entries(this.values))
      if (value !== undefined && !this.known.has(field) && !/^(\$|\/\/)/.test(field))
        throw this.error(
          field,
          `there is no field ${JSON.stringify(field)}; the fields are ${[...this.known].join(", ")}`,
        );
  }

  error(field: string, cause: string): InputError {
    const { file } = this;
    return file ? fileError(file.path, file.lineOf(field), cause) : new InputError(cause);
  }
}

export function whole(least: number, most: number): Rule<number> {
  return (what, value) => wholeNumber(what, value, least, most);
}

export function choice<T>(choices: readonly T[]): Rule<T> {
  return (what, value) => oneOf(what, value, choices);
}

export function between(least: number, most: number): Rule<number> {
  return (what, value) => numberBetween(what, value, least, most);
}

/** `shape` ends the refusal's sentence, as in `such as {"ce": "B7"}`. */
export function objectOf(what: string, value: unknown, shape: string): Record<string, unknown> {
  if (typeof value !== "object" || Array.isArray(value))
    throw new InputError(`${what} must be an object ${shape}`);
  return value as Record<string, unknown>;
}

export function text(what: string, value: unknown): string {
  if (typeof value === "string" && value.trim() !== "") return value;
  throw new InputError(`${what} must be some text in quotes, not ${JSON.stringify(value)}`);
}

/** The format's version, of which this release reads 1 to `newest`. */
export function version(newest: number): Rule<number> {
  return (what, value) => {
    if (typeof value === "number" && value > newest)
      throw new InputError(`${what} ${value} is from a newer Rootlock; this one reads ${newest}`);
    return wholeNumber(what, value, 1, newest);
  };
}
