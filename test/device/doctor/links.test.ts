/** What `doctor` makes of who heard whom. */
import { expect, test } from "vitest";
import { formatLine } from "../../../firmware/log/lines.js";
import { checksumOf } from "../../../host/device/console/lines.js";
import { Examination } from "../../../host/device/doctor/examination.js";
import { judgeLinks } from "../../../host/device/doctor/link-problems.js";

/** `heard` has, for each attached node, in how many of the rounds it heard each other. */
function judge(nodes, heard, rounds = 100) {
  const listeners = Object.entries(heard).map(([node, heard]) => ({ node, rounds, heard }));
  const verdict = judgeLinks({ nodes: [...nodes], attached: Object.keys(heard), listeners });
  return { ...verdict, problems: verdict.problems.map((one) => `${one.nodes}: ${one.message}`) };
}

test("a line with a good link for each node is sound", () => {
  expect(judge("abc", { a: { b: 90 }, b: { a: 80, c: 70 }, c: { b: 60, a: 3 } })).toEqual({
    problems: [],
    undecided: [],
    notJudged: [],
  });
});

test("a weak link is named, in whichever direction it is the only one", () => {
  expect(judge("abc", { a: { b: 90 }, b: { a: 90, c: 7 }, c: { b: 90 } }).problems).toEqual([
    "c: b hears it best, and in only 7 of 100 rounds",
  ]);
  expect(judge("abc", { a: { b: 90 }, b: { a: 90, c: 90 }, c: { b: 7 } }).problems).toEqual([
    "c: it hears b best, and in only 7 of 100 rounds",
  ]);
});

test("through one board, a poor sign is named with its doubt, and the unknown is said", () => {
  expect(judge("abcd", { a: { b: 90, c: 7 } })).toEqual({
    problems: [
      "c: a hears it best, and in only 7 of 100 rounds, though b, d may hear it well",
      expect.stringMatching(/^d: there is no sign of it: .* or out of range/),
    ],
    undecided: [],
    notJudged: [
      expect.stringMatching(/whether a is heard/),
      expect.stringMatching(/heard by b, c,/),
    ],
  });
});

test("two pairs with a weak link between them are apart", () => {
  const heard = { a: { b: 90 }, b: { a: 90, c: 7 }, c: { d: 90, b: 7 }, d: { c: 90 } };
  expect(judge("abcd", heard).problems).toEqual(["c,d: no good link joins them to a, b"]);
});

test("too few rounds clear a node that was heard, and condemn none", () => {
  expect(judge("abc", { a: { b: 2 } }, 2)).toMatchObject({ problems: [], undecided: ["c"] });
  expect(judge("ab", { a: {} }, 0)).toMatchObject({ problems: [], undecided: ["a", "b"] });
});

test("a node that stays awake does not take its sleeping neighbours for weak links", () => {
  const status = { id: 0, network: { nodes: ["a", "b"], wakeRounds: 10 } };
  const one = Object.assign(new Examination("tty"), { status, warmUp: { over: true, add() {} } });
  for (let round = 0; round < 60; round++)
    one.take(formatLine(checksumOf, ["h", 0, 0, round, round % 10 === 0 ? 3 : 1]));
  expect(one.result).toMatchObject({ rounds: 6, heard: { b: 6 } });
});
