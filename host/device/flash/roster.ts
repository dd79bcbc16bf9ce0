/**
 * The record beside rootlock.json of which board is which node. docs/reference/boards.md describes
 * it.
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Config } from "../../project/config.js";
import { MAX_ROSTER } from "../../project/limits.js";
import type { Shown } from "../../project/named-values.js";
import { Fields } from "../../project/schema/fields.js";
import { readJsonFile } from "../../project/schema/json-file.js";
import { choice, either, listOf, objectOf, recordOf, text } from "../../project/schema/rules.js";
import { between, flag, version, whole, type Rule } from "../../project/schema/rules.js";
import { writeWhole } from "../../trace/write.js";

export const ROSTER_FILE = "rootlock.roster.json";
const ROSTER_VERSION = 3;
/** The stamp of a board that was entered by version 1, which kept none. */
export const UNRECORDED = "unrecorded";

export interface Entry {
  /** Its serial number, or its port if it has none. */
  board: string;
  /** Unset once another board has become that node. */
  node?: string;
  /** The seat that its program has. Unset until it is all there, and once another board has the seat. */
  seat?: number;
  /** The stamp of the settings that it was last flashed with. */
  flashedWith?: string;
}

/** How a network with `state` began. */
export interface Founding {
  identity?: string;
  founding: number;
  /** Version 0: the members' seats, and the values by name. */
  members: number[];
  values: Record<string, Shown>;
  /** The members that have yet to be given it. Any later board in a seat is blank. */
  awaited: number[];
}

/** The boards of one network. */
export interface Book {
  boards: Entry[];
  /** The seats that any board has ever had. */
  usedSeats: number[];
  /** The start of `rootlock lab` that they are from. */
  lab?: string;
  founding?: Founding;
  /** The newest record that `flash` has put on any of them, and the stamp of its fields. */
  newestGiven?: { stamp: number; version: number; values: Record<string, Shown> };
}

/** Virtual boards are kept apart, so that trying the lab uses up no nodes of the real network. */
export type Roster = Record<"real" | "virtual", Book>;

const seatRule = whole(0, MAX_ROSTER - 1);
const seatsRule = listOf(seatRule, "of seats");
const entryRule = objectOf(
  { board: text, node: text, seat: seatRule, flashedWith: text },
  "with a board's serial number and its node",
  ["board"],
);
const anyWhole = whole(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
const shownRule = either(
  (value) => typeof value === "number",
  between(-Infinity, Infinity),
  either((value) => typeof value === "boolean", flag, text),
);
const valuesRule = recordOf(shownRule, "of values by name");
const foundingRule = objectOf(
  {
    identity: text,
    founding: anyWhole,
    members: seatsRule,
    values: valuesRule,
    awaited: seatsRule,
  },
  "with a founding's members and values",
  ["founding", "members", "values", "awaited"],
);
const givenRule = objectOf(
  { stamp: anyWhole, version: anyWhole, values: valuesRule },
  "with a record",
  ["stamp", "version", "values"],
);
const bookRule: Rule<Book> = objectOf(
  {
    boards: listOf(entryRule, "of boards"),
    usedSeats: seatsRule,
    lab: text,
    founding: foundingRule,
    newestGiven: givenRule,
  },
  "with a list of boards",
  ["boards", "usedSeats"],
);

export function emptyBook(): Book {
  return { boards: [], usedSeats: [] };
}

export function bookOf(roster: Roster, { virtual }: { virtual: boolean }): Book {
  return virtual ? roster.virtual : roster.real;
}

/** What a board goes by in the roster. */
export function holderOf({ serial, port }: { serial: string | null; port: string }): string {
  return serial ?? port;
}

type Project = Pick<Config, "folder" | "nodes">;

export async function loadRoster({ folder, nodes }: Project): Promise<Roster> {
  const path = join(folder, ROSTER_FILE);
  if (!existsSync(path)) return { real: emptyBook(), virtual: emptyBook() };
  const file = await readJsonFile(path);
  const fields = new Fields(file.fields, file);
  const its = fields.required("version", version(ROSTER_VERSION));
  const roster =
    its < ROSTER_VERSION
      ? readBySeat(fields, its, nodes)
      : { real: fields.required("real", bookRule), virtual: fields.required("virtual", bookRule) };
  fields.refuseOthers();
  return roster;
}

/** Versions 1 and 2 list a board for each seat. They kept no names, so today's have to do. */
function readBySeat(fields: Fields, its: number, nodes: string[]): Roster {
  const holdersRule = listOf(
    either((holder) => holder === null, choice([null]), text),
    "of serial numbers, with null for an id that is free",
  );
  const stamps = fields.optional("flashedWith", recordOf(text, "with a stamp for each board"));
  const read = (field: string): Book => {
    const boards = (fields.optional(field, holdersRule) ?? []).flatMap((board, seat) =>
      board === null
        ? []
        : { board, node: nodes[seat], seat, flashedWith: its === 1 ? UNRECORDED : stamps?.[board] },
    );
    return { boards, usedSeats: boards.map(({ seat }) => seat) };
  };
  return { real: read("boards"), virtual: read("virtualBoards") };
}

let lastUpdate: Promise<unknown> = Promise.resolve();

/** Reads the file afresh, since boards may be flashed from another terminal meanwhile. */
export function updateRoster<Result>(
  project: Project,
  change: (roster: Roster) => Result,
): Promise<Result> {
  const update = lastUpdate.then(async () => {
    const roster = await loadRoster(project);
    const result = change(roster);
    const json = JSON.stringify({ version: ROSTER_VERSION, ...roster }, null, 2);
    await writeWhole(join(project.folder, ROSTER_FILE), [json, "\n"]);
    return result;
  });
  lastUpdate = update.catch(() => undefined);
  return update;
}

/** The entry of a board, which is added if there is none. */
export function entryFor(book: Book, board: string): Entry {
  const known = book.boards.find((entry) => entry.board === board);
  return known ?? book.boards[book.boards.push({ board }) - 1];
}

/** Notes that a board is about to run a program with that seat. */
export function enterSeat(book: Book, board: string, seat: number, hasState: boolean): void {
  entryFor(book, board).seat = seat;
  if (!book.usedSeats.includes(seat)) book.usedSeats.push(seat);
  const { founding } = book;
  if (founding && hasState) founding.awaited = founding.awaited.filter((other) => other !== seat);
}
