/** Checks the fields of a settings file, and points at the line of a bad one. */
import { fileError, InputError } from "../../errors.js";
import type { JsonFile } from "./json-file.js";
import type { Check, Rule, Schema, ValueOf } from "./rules.js";

export interface Field {
  rule: Rule<unknown>;
  /** What an editor shows for it. */
  about: string;
  default?: unknown;
  required?: true;
}
export type Table = Record<string, Field>;

type Certain<Of extends Table> = {
  [Name in keyof Of]: Of[Name] extends { required: true } | { default: unknown } ? Name : never;
}[keyof Of];
type Values<Of extends Table> = { [Name in keyof Of]: ValueOf<Of[Name]["rule"]> };
/** A table's fields once they are checked, with their defaults filled in. */
export type Checked<Of extends Table> = Partial<Values<Of>> & Pick<Values<Of>, Certain<Of>>;

/** Keys that are for an editor or a reader, such as `$schema`. */
const REMARK = /^(\$|\/\/)/;

export class Fields {
  /** One for each field that is null. Such files have always opened, so it is no error. */
  readonly warnings: string[] = [];
  private readonly known = new Set<string>();

  /** `file` is null for values that came from a command's options or from a program. */
  constructor(
    private readonly values: Record<string, unknown>,
    private readonly file: JsonFile | null = null,
  ) {}

  optional<T>(field: string, check: Check<T>): T | undefined {
    this.known.add(field);
    const value = this.values[field];
    if (value === null) this.warnOfNull(field);
    return value === undefined || value === null ? undefined : this.within(field, value, check);
  }

  /** Checks `value`, and blames the line of `field` for it. */
  within<T>(field: string, value: unknown, check: Check<T>, what = field): T {
    try {
      return check(what, value);
    } catch (error) {
      throw error instanceof InputError ? this.error(field, error.message) : error;
    }
  }

  required<T>(field: string, check: Check<T>): T {
    const value = this.optional(field, check);
    if (value === undefined) throw this.error(field, `the field "${field}" is missing`);
    return value;
  }

  /** Every field of `table`, and no other. */
  all<Of extends Table>(table: Of): Checked<Of> {
    const entries = Object.entries(table).map(([name, field]) => [
      name,
      field.required
        ? this.required(name, field.rule)
        : (this.optional(name, field.rule) ?? field.default),
    ]);
    this.refuseOthers();
    return Object.fromEntries(entries);
  }

  /** A misspelt field would otherwise leave its default in force, unnoticed. */
  refuseOthers(): void {
    for (const [field, value] of Object.entries(this.values))
      if (value !== undefined && !this.known.has(field) && !REMARK.test(field))
        throw this.error(
          field,
          `there is no field ${JSON.stringify(field)}; the fields are ${[...this.known].join(", ")}`,
        );
  }

  /** `what` is the null part of `field`, if not all of it. */
  warnOfNull(field: string, what = field): void {
    const cause = `${what} is null, which counts as not set; give it a value, or leave it out`;
    this.warnings.push(this.error(field, cause).message);
  }

  error(field: string, cause: string): InputError {
    const { file } = this;
    return file ? fileError(file.path, file.lineOf(field), cause) : new InputError(cause);
  }
}

/** The JSON Schema of a file that has `table`'s fields. */
export function schemaOf(title: string, table: Table): Schema {
  const fields = Object.entries(table);
  const described = fields.map(([name, field]) => [
    name,
    { description: field.about, ...field.rule.schema, default: field.default },
  ]);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title,
    // Visual Studio Code reads these two.
    allowComments: true,
    allowTrailingCommas: true,
    type: "object",
    properties: Object.fromEntries(described),
    required: fields.filter(([, field]) => field.required).map(([name]) => name),
    patternProperties: { [REMARK.source]: {} },
    additionalProperties: false,
  };
}
