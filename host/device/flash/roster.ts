/**
 * Which board is which node. A board keeps its own roster id, and a file beside rootlock.json
 * remembers which ids are given out, so that boards can be flashed one at a time.
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../errors.js";
import { writeWhole } from "../../trace/write.js";
import { list } from "../../words.js";
import { Fields, version } from "../../project/fields.js";
import { readJsonFile } from "../../project/json-file.js";

export const ROSTER_FILE = "rootlock.roster.json";
const ROSTER_VERSION = 1;

/** For each roster id, the serial number of the board that has it. */
type Holders = (string | null)[];

/** Virtual boards are kept apart, so that trying the lab uses up no ids of the real network. */
export interface Roster {
  boards: Holders;
  virtualBoards: Holders;
}

export interface Candidate {
  port: string;
  serial: string | null;
  virtual: boolean;
  /** The id in its Storage. */
  id: number | null;
  /** The id that the user asked for. */
  wanted?: number;
}

export type Assignment = { id: number; warning?: string } | { error: string };

function holdersRule(what: string, value: unknown): Holders {
  if (Array.isArray(value) && value.every((item) => item === null || typeof item === "string"))
    return value;
  throw new InputError(
    `${what} must be a list of serial numbers, with null for an id that is free`,
  );
}

export async function loadRoster(folder: string): Promise<Roster> {
  const path = join(folder, ROSTER_FILE);
  if (!existsSync(path)) return { boards: [], virtualBoards: [] };
  const file = await readJsonFile(path);
  const fields = new Fields(file.fields, file);
  fields.required("version", version(ROSTER_VERSION));
  const boards = fields.optional("boards", holdersRule) ?? [];
  const virtualBoards = fields.optional("virtualBoards", holdersRule) ?? [];
  fields.refuseOthers();
  return { boards, virtualBoards };
}

export function saveRoster(folder: string, roster: Roster): Promise<void> {
  const text = JSON.stringify({ version: ROSTER_VERSION, ...roster }, null, 2);
  return writeWhole(join(folder, ROSTER_FILE), [text, "\n"]);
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
  const keyOf = ({ serial, port }: Candidate): string => serial ?? port;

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
      former && former !== keyOf(board) && !board.virtual
        ? `board ${former} was node ${nodes[id]} too; keep it switched off until it is flashed as another`
        : undefined;
    holders.forEach((holder, other) => holder === keyOf(board) && (holders[other] = null));
    holders[id] = keyOf(board);
    takers.set(id, board);
    assignments[index] = { id, warning };
  }

  // The strongest claims first, so that no new board takes the id of one further down the list.
  const claims: ((board: Candidate) => number)[] = [
    (board) => board.wanted ?? board.id ?? -1,
    (board) => holdersOf(board).indexOf(keyOf(board)),
    (board) => nodes.findIndex((_, id) => !takers.has(id) && !holdersOf(board)[id]),
    // A virtual board that is not here may be gone for good.
    (board) => nodes.findIndex((_, id) => board.virtual && !takers.has(id)),
  ];
  for (const claim of claims)
    candidates.forEach((board, index) => {
      const id = assignments[index] ? -1 : claim(board);
      if (id >= 0 && id < nodes.length) give(index, id);
    });
  const error = `all ${nodes.length} nodes have a board (see ${ROSTER_FILE}); add a node to rootlock.json, or replace one with --as`;
  return candidates.map((_, index) => assignments[index] ?? { error });
}
