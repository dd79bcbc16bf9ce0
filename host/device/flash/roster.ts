/**
 * Which board is which node. A board keeps its own roster id, and a file beside rootlock.json
 * remembers which ids are given out, so that boards can be flashed one at a time, and what each
 * board was last flashed with.
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../errors.js";
import { writeWhole } from "../../trace/write.js";
import { list } from "../../words.js";
import { Fields } from "../../project/schema/fields.js";
import { recordOf, text, version } from "../../project/schema/rules.js";
import { readJsonFile } from "../../project/schema/json-file.js";

export const ROSTER_FILE = "rootlock.roster.json";
const ROSTER_VERSION = 2;
/** The stamp of a board that was entered by version 1, which kept none. */
export const UNRECORDED = "unrecorded";

/** For each roster id, the serial number of the board that has it. */
type Holders = (string | null)[];

/** Virtual boards are kept apart, so that trying the lab uses up no ids of the real network. */
export interface Roster {
  boards: Holders;
  virtualBoards: Holders;
  /** By serial number, the stamp of the settings that the board was last flashed with. */
  flashedWith: Map<string, string>;
}

export interface Candidate {
  port: string;
  serial: string | null;
  virtual: boolean;
  /** The id in its Storage. */
  id: number | null;
  /** The id that the user asked for. */
  wanted?: number;
  /** The ids of the nodes that are meant for its kind of board. With none, it may be any. */
  suits?: number[];
}

export type Assignment = { id: number; warning?: string } | { error: string };

function holdersRule(what: string, value: unknown): Holders {
  if (Array.isArray(value) && value.every((item) => item === null || typeof item === "string"))
    return value;
  throw new InputError(
    `${what} must be a list of serial numbers, with null for an id that is free`,
  );
}

const stampsRule = recordOf(text, "with a stamp for each serial number");

/** What a board goes by in the roster. */
export function holderOf({ serial, port }: Pick<Candidate, "serial" | "port">): string {
  return serial ?? port;
}

export async function loadRoster(folder: string): Promise<Roster> {
  const path = join(folder, ROSTER_FILE);
  if (!existsSync(path)) return { boards: [], virtualBoards: [], flashedWith: new Map() };
  const file = await readJsonFile(path);
  const fields = new Fields(file.fields, file);
  const its = fields.required("version", version(ROSTER_VERSION));
  const boards = fields.optional("boards", holdersRule) ?? [];
  const virtualBoards = fields.optional("virtualBoards", holdersRule) ?? [];
  const flashedWith = new Map(Object.entries(fields.optional("flashedWith", stampsRule) ?? {}));
  fields.refuseOthers();
  if (its === 1)
    for (const holder of [...boards, ...virtualBoards])
      if (holder) flashedWith.set(holder, UNRECORDED);
  return { boards, virtualBoards, flashedWith };
}

export function saveRoster(folder: string, roster: Roster): Promise<void> {
  const holders = [...roster.boards, ...roster.virtualBoards];
  const stamps = [...roster.flashedWith].filter(([board]) => holders.includes(board));
  const fields = { version: ROSTER_VERSION, ...roster, flashedWith: Object.fromEntries(stamps) };
  return writeWhole(join(folder, ROSTER_FILE), [JSON.stringify(fields, null, 2), "\n"]);
}

/** The ids of the nodes that `--as` names, one for each port. */
export function wantedIds(names: string[], nodes: string[], portCount: number): number[] {
  if (names.length !== portCount)
    throw new InputError(`--as needs one name for each port: ${portCount}, not ${names.length}`);
  return names.map((name, index) => {
    if (!nodes.includes(name))
      throw new InputError(
        `--as: there is no node ${JSON.stringify(name)}; there are ${list(nodes)}`,
      );
    if (names.indexOf(name) !== index) throw new InputError(`--as names ${name} twice`);
    return nodes.indexOf(name);
  });
}

/** Gives each board an id, and enters it in `roster`. No two boards get the same. */
export function assignIds(candidates: Candidate[], nodes: string[], roster: Roster): Assignment[] {
  const assignments: Assignment[] = [];
  const takers = new Map<number, Candidate>();
  const holdersOf = ({ virtual }: Candidate): Holders =>
    virtual ? roster.virtualBoards : roster.boards;
  const ids = [...nodes.keys()];
  const suitable = ({ suits }: Candidate): number[] => (suits?.length ? suits : ids);
  const unclaimed = (among: number[]): number[] => among.filter((id) => !takers.has(id));

  function give(index: number, id: number): void {
    const board = candidates[index];
    const [holders, rival] = [holdersOf(board), takers.get(id)];
    if (rival) {
      assignments[index] = {
        error: `it is node ${nodes[id]}, and so is ${rival.port}; name another node for it with --as`,
      };
      return;
    }
    const former = holders[id];
    const warning =
      former && former !== holderOf(board) && !board.virtual
        ? `board ${former} was node ${nodes[id]} too; keep it switched off until it is flashed as another`
        : undefined;
    holders.forEach((holder, other) => holder === holderOf(board) && (holders[other] = null));
    holders[id] = holderOf(board);
    takers.set(id, board);
    assignments[index] = { id, warning };
  }

  // The strongest claims first, so that no new board takes the id of one further down the list.
  const claims: ((board: Candidate) => number | undefined)[] = [
    (board) => board.wanted ?? board.id ?? undefined,
    (board) => holdersOf(board).indexOf(holderOf(board)),
    (board) => unclaimed(suitable(board)).find((id) => !holdersOf(board)[id]),
    // A virtual board can be any kind, and one that is not here may be gone for good.
    (board) => unclaimed(ids).find((id) => board.virtual && !holdersOf(board)[id]),
    (board) => unclaimed([...suitable(board), ...ids]).find(() => board.virtual),
  ];
  for (const claim of claims)
    candidates.forEach((board, index) => {
      const id = assignments[index] ? -1 : (claim(board) ?? -1);
      if (id >= 0 && id < nodes.length) give(index, id);
    });
  return candidates.map((board, index) => {
    const { length } = suitable(board);
    const full = length < nodes.length ? "all nodes of its kind" : `all ${length} nodes`;
    const error = `${full} have a board (see ${ROSTER_FILE}); add a node to rootlock.json, or replace one with --as`;
    return assignments[index] ?? { error };
  });
}
