/** `--columns`: the user says which column is which. */
import { InputError } from "../../errors.js";
import { list } from "../../words.js";
import { isPercent, roleOf, type Role } from "./columns.js";
import { findGrid, headerOf } from "./grid.js";
import { findHeader, headers, kindOf, type Header, type Layout } from "./layout.js";
import type { Columns } from "./options.js";
import type { Source } from "../text/source.js";

/** A meaning, and the column's heading or its number from 1. */
type Claim = [meaning: string, column: string | number];

const MEANINGS =
  "src, dst, round, time (or time_ms, time_us, …), date, ratio, percent, loss, received, lost, channel";

/** What a role that the user names takes the place of, among the headings that we know. */
const RIVALS: Partial<Record<Role, Role[]>> = {
  time: ["round"],
  date: ["round"],
  ratio: ["round", "loss"],
  loss: ["round", "ratio"],
};

export function namedLayout(source: Source, columns: Columns): Layout {
  const claims = claimsIn(columns);
  const header = headerFor(source, claims);
  const { headings, headerLine } = header;
  const roles = claims.map(([meaning]) => roleOf(meaning) as Role);
  const taken = roles.flatMap((role) => [role, ...(RIVALS[role] ?? [])]);
  const meanings = headings.map((heading) =>
    Array.isArray(columns) || taken.includes(roleOf(heading) as Role) ? "" : heading,
  );
  const claimed = new Set<number>();
  for (const [meaning, name] of claims) {
    const column = columnIn(headings, name);
    if (column < 0 || claimed.has(column))
      throw source.error(
        headerLine || null,
        column < 0
          ? `--columns: there is no column ${JSON.stringify(name)}; ${describeColumns(headings)}`
          : `--columns gives the column ${JSON.stringify(name)} two meanings`,
      );
    claimed.add(column);
    meanings[column] = withUnit(meaning, headings[column]);
  }
  const kind = kindOf(meanings);
  if (!kind)
    throw source.error(
      null,
      `--columns must also name ${missingIn(meanings)}; ${describeColumns(headings)}`,
    );
  return { ...header, kind, meanings, by: "user", notes: [] };
}

function claimsIn(columns: Columns): Claim[] {
  const given: Claim[] = Array.isArray(columns)
    ? columns.flatMap((meaning, at): Claim[] =>
        /^[-_]?$/.test(meaning) ? [] : [[meaning, at + 1]],
      )
    : Object.entries(columns);
  const claims = given.map(([meaning, name]): Claim => {
    const plain = /^(percent(age)?|%)$/i.test(meaning) ? "ratio %" : String(meaning);
    if (!roleOf(plain))
      throw new InputError(`--columns: ${JSON.stringify(meaning)} is none of ${MEANINGS}`);
    return [plain, name];
  });
  const roles = claims.map(([meaning]) => roleOf(meaning) as Role);
  for (const [at, role] of roles.entries()) {
    const clash = roles.find(
      (other, to) => (to < at && other === role) || RIVALS[role]?.includes(other),
    );
    if (clash) throw new InputError(`--columns names both ${clash} and ${role}; choose one`);
  }
  return claims;
}

function headerFor(source: Source, claims: Claim[]): Header {
  const names = claims.map(([, name]) => name).filter((name) => !/^\d+$/.test(String(name)));
  const hasAll = (headings: string[]): boolean =>
    headings.length > 1 && names.every((name) => columnIn(headings, name) >= 0);
  const [named] = names.length > 0 ? headers(source, hasAll) : [];
  const known = named ?? findHeader(source);
  if (known) return known;
  const grid = findGrid(source);
  if (!grid) throw source.error(null, "--columns is for tables, and this file has no columns");
  const header = headerOf(source, grid);
  return {
    delimiter: grid.delimiter,
    headings: header?.cells ?? Array.from({ length: grid.width }, (_, at) => `column ${at + 1}`),
    headerLine: header?.line ?? grid.rows[0].line - 1,
  };
}

/** A heading outranks a number, and its exact spelling any other case. -1 if there is none. */
function columnIn(headings: string[], name: string | number): number {
  const text = String(name).trim().normalize("NFC");
  const plain = headings.map((heading) => heading.normalize("NFC"));
  const byHeading = plain.includes(text)
    ? plain.indexOf(text)
    : plain.findIndex((heading) => heading.toLowerCase() === text.toLowerCase());
  if (typeof name === "string" && byHeading >= 0) return byHeading;
  return /^[1-9]\d*$/.test(text) && +text <= headings.length ? +text - 1 : -1;
}

/** The unit in the file's own heading counts, unless the user has named one. */
function withUnit(meaning: string, heading: string): string {
  if (meaning !== "time") return isPercent(heading) ? `${meaning} %` : meaning;
  const unit =
    /(?:[\W_]|time(?:stamp)?|^)([muµμn]?s|(?:milli|micro|nano)?seconds|millis|sec|min|days)\W*$/i;
  return `time (${unit.exec(heading)?.[1] ?? ""})`;
}

function describeColumns(headings: string[]): string {
  const shown = headings.map((heading) => JSON.stringify(heading.slice(0, 40)));
  return `the columns are ${list(shown, 16)}`;
}

/** The first thing that a table with these columns lacks. */
export function missingIn(meanings: string[]): string {
  const roles = meanings.map(roleOf);
  if (!roles.includes("src")) return "the sender (src)";
  return roles.includes("dst") ? "the round, the time or the ratio" : "the receiver (dst)";
}
