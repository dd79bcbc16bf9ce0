/** Which node each board becomes. A board keeps its name, unless another is asked for. */
import { InputError } from "../../errors.js";
import { shellWord } from "../../model/shell.js";
import { isEmptySeat, namedSeats, nodeId } from "../../project/seats.js";
import { bookOf, emptyBook, entryFor, holderOf, ROSTER_FILE } from "./roster.js";
import type { Entry, Roster } from "./roster.js";

export interface Candidate {
  port: string;
  serial: string | null;
  virtual: boolean;
  lab?: string | null;
  /** The id in its Storage, and the name that its firmware gives. */
  id: number | null;
  node?: string | null;
  /** Whether it has this network's state, which is bound to its seat. */
  holdsState?: boolean;
  /** The id that the user asked for. */
  wanted?: number;
  /** The ids of the nodes that are meant for its kind of board. With none, it may be any. */
  suits?: number[];
}

export interface Seating {
  id: number;
  /** The other node that it was until now. */
  formerNode?: string;
  /**
   * "kept" if no other board has had the seat since this one last did, and "first" if the roster
   * knows of none that ever had it. After "taken", what the seat has promised is unknown here.
   */
  tenure: "kept" | "first" | "taken";
  warning?: string;
}

export type Assignment = Seating | { error: string };

/** The ids of the nodes that `--as` names, one for each port. */
export function wantedIds(names: string[], nodes: string[], portCount: number): number[] {
  if (names.length !== portCount)
    throw new InputError(`--as needs one name for each port: ${portCount}, not ${names.length}`);
  const ids = names.map((name) => nodeId("--as", name, nodes));
  ids.forEach((id, index) => {
    if (isEmptySeat(nodes, id))
      throw new InputError(`--as: seat ${id} is empty; name its node in rootlock.json`);
    if (ids.indexOf(id) !== index) throw new InputError(`--as names ${nodes[id]} twice`);
  });
  return ids;
}

/** Gives each board a node, and enters it in `roster`. No two boards get the same. */
export function assignIds(candidates: Candidate[], nodes: string[], roster: Roster): Assignment[] {
  forgetEarlierLab(candidates, roster);
  const choices = chooseIds(candidates, nodes, roster);
  const seated = candidates.filter((_, index) => typeof choices[index] === "number");
  // Each is judged by the roster as it was, since boards may be changing places.
  const assignments = choices.map((choice, index) =>
    typeof choice === "number"
      ? seatingOf(candidates[index], choice, nodes, roster, seated)
      : choice,
  );
  assignments.forEach((assignment, index) => {
    if ("id" in assignment) enter(candidates[index], assignment, nodes, roster);
  });
  return assignments;
}

/** A lab's boards lose their Storage when it stops. */
function forgetEarlierLab(candidates: Candidate[], roster: Roster): void {
  const labs = candidates.flatMap(({ lab }) => lab ?? []);
  if (labs.length > 0 && !labs.some((lab) => lab === roster.virtual.lab))
    roster.virtual = { ...emptyBook(), lab: labs[0] };
}

function entryOf(board: Candidate, roster: Roster): Entry | undefined {
  return bookOf(roster, board).boards.find((entry) => entry.board === holderOf(board));
}

/** A board that runs no node, and is not in the roster, has only its id to go by. */
function nameOf(board: Candidate, nodes: string[], roster: Roster): string | undefined {
  const entry = entryOf(board, roster);
  if (board.node || entry) return board.node ?? entry?.node;
  return board.id === null || isEmptySeat(nodes, board.id) ? undefined : nodes[board.id];
}

function chooseIds(
  candidates: Candidate[],
  nodes: string[],
  roster: Roster,
): (number | { error: string })[] {
  const ids = namedSeats(nodes);
  const choices = new Map<Candidate, number | { error: string }>();
  const takers = new Map<number, Candidate>();
  const undecided = (): Candidate[] => candidates.filter((board) => !choices.has(board));
  const suitable = ({ suits = [] }: Candidate): number[] => {
    const named = ids.filter((id) => suits.includes(id));
    return named.length > 0 ? named : ids;
  };
  const unclaimed = (among: number[]): number[] => among.filter((id) => !takers.has(id));
  const boardless = (board: Candidate, among: number[]): number[] =>
    unclaimed(among).filter(
      (id) => !bookOf(roster, board).boards.some(({ node }) => node === nodes[id]),
    );
  /** A board with a name that rootlock.json lacks may be that of a node which was only renamed. */
  const isVacant = (board: Candidate, id: number): boolean =>
    !bookOf(roster, board).boards.some(
      ({ node, seat }) => seat === id && !nodes.includes(node ?? ""),
    );

  function give(board: Candidate, id: number | undefined): void {
    if (id === undefined) return;
    const rival = takers.get(id);
    const error = `it is node ${nodes[id]}, and so is ${rival?.port}; name another node for it with --as`;
    choices.set(board, rival ? { error } : id);
    if (!rival) takers.set(id, board);
  }

  // The strongest claims first, so that no new board takes the node of one further down the list.
  for (const board of undecided()) give(board, board.wanted);
  for (const board of undecided()) {
    const name = nameOf(board, nodes, roster);
    if (name === undefined || !nodes.includes(name)) continue;
    const id = nodes.indexOf(name);
    const losesState = board.holdsState && board.id !== null && board.id !== id;
    if (losesState) choices.set(board, { error: movedText(name, board.id as number, id) });
    else give(board, id);
  }
  for (const board of undecided()) {
    const name = nameOf(board, nodes, roster);
    const free = boardless(board, ids).map((id) => nodes[id]);
    if (name !== undefined)
      choices.set(board, { error: droppedText(name, free, nodes[board.id ?? -1]) });
  }
  const claims: ((board: Candidate) => number | undefined)[] = [
    (board) => boardless(board, suitable(board)).find((id) => isVacant(board, id)),
    (board) => boardless(board, suitable(board))[0],
    // A virtual board can be any kind, and one that is not here may be gone for good.
    (board) => boardless(board, ids).find(() => board.virtual),
    (board) => unclaimed([...suitable(board), ...ids]).find(() => board.virtual && !board.lab),
  ];
  for (const claim of claims) for (const board of undecided()) give(board, claim(board));
  return candidates.map((board) => {
    const { length } = suitable(board);
    const full = length < ids.length ? "all nodes of its kind" : `all ${length} nodes`;
    const error = `${full} have a board (see ${ROSTER_FILE}); add a node to rootlock.json, or replace one with --as`;
    return choices.get(board) ?? { error };
  });
}

function movedText(name: string, from: number, to: number): string {
  return `node ${name} would move from seat ${from} to seat ${to}, and lose its state; put null in \`nodes\` where a name has gone, or flash it --as ${shellWord(name)} to join anew`;
}

function droppedText(name: string, free: string[], inItsSeat: string): string {
  const heir = free.includes(inItsSeat) ? inItsSeat : free[0];
  const remedy =
    heir === undefined
      ? "switch it off, or give it another node with --as"
      : `to make it node ${heir}, flash it with --as ${shellWord(heir)}`;
  return `it is node ${name}, which rootlock.json does not have; ${remedy}`;
}

/** `seated` are the boards that get a node now, and so give up what they had. */
function seatingOf(
  board: Candidate,
  id: number,
  nodes: string[],
  roster: Roster,
  seated: Candidate[],
): Seating {
  const own = entryOf(board, roster);
  const others = bookOf(roster, board).boards.filter((entry) => entry !== own);
  const rivals = others.filter(({ node, seat }) => seat === id || node === nodes[id]);
  const isKept = board.id === id && (own ? own.seat === id : rivals.length === 0);
  const isFirst = !bookOf(roster, board).usedSeats.includes(id);
  const name = nameOf(board, nodes, roster);
  const absent = rivals.find((entry) => !seated.some((one) => holderOf(one) === entry.board));
  const what =
    absent?.node === nodes[id]
      ? `was node ${nodes[id]} too`
      : `has this seat too, as node ${absent?.node}`;
  return {
    id,
    formerNode: name === nodes[id] ? undefined : name,
    tenure: isKept ? "kept" : isFirst ? "first" : "taken",
    warning:
      absent && (!board.virtual || board.lab)
        ? `board ${absent.board} ${what}; keep it switched off until it is flashed again`
        : undefined,
  };
}

function enter(board: Candidate, { id, tenure }: Seating, nodes: string[], roster: Roster): void {
  const book = bookOf(roster, board);
  const own = entryFor(book, holderOf(board));
  for (const entry of book.boards) {
    const isReplaced = entry !== own && entry.node === nodes[id];
    if (isReplaced) delete entry.node;
    const losesSeat = entry === own ? tenure !== "kept" : isReplaced || entry.seat === id;
    if (losesSeat) delete entry.seat;
  }
  own.node = nodes[id];
  if (tenure === "kept") own.seat = id;
}
