/** Which board becomes which node, and the file that remembers it. */
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { assignIds, wantedIds } from "../../../host/device/flash/assign.js";
import { staleWarnings } from "../../../host/device/flash/reflash.js";
import { emptyBook, loadRoster, updateRoster } from "../../../host/device/flash/roster.js";
import { emptySeatName } from "../../../host/project/seats.js";
import { ROOT, scratchFolder } from "../../support/cli.js";

const NODES = ["a", "b", "c"];
const board = (serial, more = {}) => ({
  port: `tty${serial}`,
  serial,
  virtual: false,
  id: null,
  ...more,
});

/** `held` has the board of each of `NODES`, or null. */
function rosterOf(held = [], kind = "real") {
  const boards = held.flatMap((board, seat) =>
    board ? { board, node: NODES[seat], seat, flashedWith: "stamp" } : [],
  );
  const book = { boards, usedSeats: boards.map(({ seat }) => seat) };
  return { real: emptyBook(), virtual: emptyBook(), [kind]: book };
}
const assign = (boards, held, nodes = NODES) => assignIds(boards, nodes, rosterOf(held));
const idsOf = (assignments) => assignments.map(({ id }) => id);
const ALL = ["X", "Y", "Z"];

describe("giving out nodes", () => {
  test("a new board does not take the node of one further down the list", () => {
    const boards = [board("X"), board("Y", { id: 0 }), board("Z")];
    expect(idsOf(assign(boards, [null, "Z"]))).toEqual([2, 0, 1]);
  });

  test("two boards with one id are not both flashed", () => {
    expect(assign([board("X", { id: 1 }), board("Y", { id: 1 })])).toEqual([
      { id: 1, tenure: "kept" },
      { error: expect.stringMatching(/node b, and so is ttyX/) },
    ]);
  });

  test("a full roster refuses a real board, and warns when one is replaced", () => {
    expect(assign([board("W")], ALL)[0].error).toMatch(/all 3 nodes have a board/);
    expect(assign([board("W", { wanted: 1 })], ALL)).toEqual([
      { id: 1, tenure: "taken", warning: expect.stringMatching(/board Y was node b/) },
    ]);
    const virtual = [board("W", { virtual: true })];
    expect(assignIds(virtual, NODES, rosterOf(ALL, "virtual"))).toEqual([
      { id: 0, tenure: "taken" },
    ]);
  });

  test("a replaced board that comes back has not kept its seat", () => {
    const roster = rosterOf(ALL);
    assignIds([board("W", { wanted: 1 })], NODES, roster);
    expect(assignIds([board("Y", { id: 1, node: "b" })], NODES, roster)).toEqual([
      { id: 1, tenure: "taken", warning: expect.stringMatching(/board W was node b/) },
    ]);
  });

  test("an id from a larger roster is given anew", () => {
    expect(assign([board("X", { id: 7 })])).toEqual([{ id: 0, tenure: "first" }]);
  });

  test("a new board becomes a node of its own kind, or none", () => {
    const boards = [board("X", { suits: [2] }), board("Y", { suits: [0, 1] })];
    expect(idsOf(assign(boards))).toEqual([2, 0]);
    expect(assign([board("X", { suits: [2] })], [null, null, "Z"])[0].error).toMatch(/its kind/);
  });

  test("a board that runs no node is known by the roster's name for it", () => {
    const boards = ALL.map((serial, id) => board(serial, { id }));
    expect(assign(boards, ALL, ["c", "b", "a"])).toEqual([
      { id: 2, tenure: "taken" },
      { id: 1, tenure: "kept" },
      { id: 0, tenure: "taken" },
    ]);
    expect(assign([boards[1]], ALL, ["a", "new b", "c"])[0].error).toMatch(/--as 'new b'$/);
  });

  test("a board with state is not moved to another seat unless that is asked for", () => {
    const moving = board("Z", { id: 2, holdsState: true });
    expect(assign([moving], ALL, ["a", "c"])[0].error).toMatch(/from seat 2 to seat 1, and lose/);
    expect(assign([{ ...moving, wanted: 1 }], ALL, ["a", "c"])).toMatchObject([
      { id: 1, tenure: "taken" },
    ]);
  });

  test("a node whose board is away keeps it when the names move", () => {
    const [roster, nodes] = [rosterOf(["X", "Y"]), ["new", "a", "b"]];
    expect(assignIds([board("X", { id: 0 })], nodes, roster)[0].warning).toMatch(/Y has this seat/);
    expect(idsOf(assignIds([board("V"), board("W")], nodes, roster))).toEqual([0, undefined]);
    expect(staleWarnings(roster, nodes, "stamp", false)).toEqual([
      expect.stringMatching(/another place.*: a, b;/),
    ]);
  });

  test("a new board passes over empty seats, and over a node that may only be renamed", () => {
    const nodes = ["a", "renamed", emptySeatName(2), "d"];
    expect(assign([board("W")], ALL, nodes)).toEqual([{ id: 3, tenure: "first" }]);
    expect(staleWarnings(rosterOf(ALL), nodes, "stamp", false)).toEqual([]);
    expect(() => wantedIds(["2"], nodes, 1)).toThrow(/seat 2 is empty/);
  });

  test("the boards of a new lab are named in the order of their ports", () => {
    const boards = ["Z", "Y", "X"].map((serial) => board(serial, { virtual: true, lab: "today" }));
    expect(assignIds(boards, NODES, rosterOf(ALL, "virtual"))).toEqual(
      [0, 1, 2].map((id) => ({ id, tenure: "first" })),
    );
  });
});

test.for([
  [1, "unrecorded"],
  [2, "9a1f03c2b7de"],
  [3, "9a1f03c2b7de"],
])("version %i of the roster file is read, and written alike", async ([version, flashedWith]) => {
  const project = { folder: scratchFolder(), nodes: NODES };
  cpSync(join(ROOT, `test/fixtures/roster-v${version}`), project.folder, { recursive: true });
  const expected = {
    real: {
      boards: [{ board: "4f1c09aa-77e0b2d3", node: "b", seat: 1, flashedWith }],
      usedSeats: [1],
    },
    virtual: {
      boards: [{ board: "lab-0", node: "a", seat: 0, flashedWith: "unrecorded" }],
      usedSeats: [0],
    },
  };
  const roster = await updateRoster(project, (read) => read);
  expect(roster).toMatchObject(expected);
  expect(roster.real.founding?.awaited).toEqual(version === 3 ? [0, 2] : undefined);
  expect(await loadRoster({ ...project, nodes: [] })).toEqual(roster);
});
