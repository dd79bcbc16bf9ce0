import fc from "fast-check";
import { expect, test } from "vitest";
import { withTroubles } from "../../host/report/html/problems.js";
import { keepNearest, rootsAmongAwake, sharesHeard } from "../../host/report/html/rounds.js";
import { packRounds, unpackRounds } from "../../host/report/network/packing.js";

const round = (atMs, heard, sent = 0b111) => {
  const awake = heard.reduce((set, row, node) => (row ? set | (1 << node) : set), 0);
  return { atMs, awake, sent, backwards: 0, rootCount: 0, inRoot: 0, heard };
};

test("rounds come out of a page as they went in, with all 32 seats", () => {
  const rows = fc.array(fc.integer(), { minLength: 32, maxLength: 32 });
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(), rows, fc.boolean())), (given) => {
      let atMs = 0;
      const rounds = given.map(([stepMs, sets, isKept]) => {
        const heard = sets.map((set, node) => (set % 3 || node === 0 ? set | (1 << node) : 0));
        return { ...round((atMs += stepMs), heard, sets[0]), heard: isKept ? heard : [] };
      });
      expect(unpackRounds(packRounds({ rounds, nodes: Array(32) }), 32)).toEqual(rounds);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("a node that is away is no root of its own", () => {
  const rootsOf = rootsAmongAwake(3);
  expect(rootsOf([0b001, 0b011, 0])).toEqual({ rootCount: 1, inRoot: 0b001 });
  expect(rootsOf([0b011, 0, 0b110])).toEqual({ rootCount: 2, inRoot: 0b101 });
});

test("a link's share leaves out the rounds in which either end was away", () => {
  const rounds = [
    ...Array(15).fill(round(0, [0b011, 0b010, 0], 0b011)),
    ...Array(5).fill(round(0, [0b001, 0b010, 0], 0b011)),
    ...Array(50).fill(round(0, [0b001, 0, 0], 0b001)),
    ...Array(50).fill(round(0, [0, 0b010, 0b100], 0b110)),
  ];
  expect(sharesHeard(rounds, 0, 3)).toEqual([null, 0.75, null]);
});

test("a run that is too long for a page keeps the slots that are nearest to its events", () => {
  const rounds = Array.from({ length: 100 }, (_, atMs) => round(atMs, [1, 2]));
  expect(keepNearest(rounds, [70, 20], 6 * 4)).toBe(6);
  const kept = rounds.filter(({ heard }) => heard.length > 0).map(({ atMs }) => atMs);
  expect(kept).toEqual([19, 20, 21, 69, 70, 71]);
});

test("a problem that comes and goes does not push a lasting or a rare one out", () => {
  const [lasting, rare, flapping] = ["battery", "twin", "weakLink"].map((kind) => ({
    kind,
    nodes: ["gate"],
    message: kind,
    advice: "",
  }));
  let problems = withTroubles([], [lasting, rare], 0);
  for (let atMs = 1; atMs < 1000; atMs++)
    problems = withTroubles(problems, atMs % 2 ? [lasting, flapping] : [lasting], atMs);
  expect(problems).toHaveLength(200);
  expect([...problems.slice(0, 2), problems.at(-1)]).toMatchObject([
    { message: "battery", atMs: 0, untilMs: null },
    { message: "twin", atMs: 0, untilMs: 1 },
    { message: "weakLink", atMs: 999, untilMs: null },
  ]);
});
