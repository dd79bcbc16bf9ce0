import { expect, test } from "vitest";
import { createLocking } from "../../../firmware/consensus/locking.js";
import { messageLayout } from "../../../firmware/consensus/message.js";
import { replay } from "../../../host/harness/replay/replay.js";
import { script, times } from "../../support/graphs.js";

// prettier-ignore
const ANSWERS = [
  ["no loss", times(40, "0>1 1>0"), [0, 1], 1, "1@12 1@12", "1@3 1@3", "1@3 1@3"],
  ["one way", times(40, "0>1"), [0, 1], 1, "0@11 0@12", "0@11 0@3", "none 0@3"],
  ["a turn", [...times(3, "1>0"), ...times(37, "0>1")], [0, 1], 1, "1@12 1@12", "1@3 1@4", "1@3 1@4"],
  ["no link", times(40, ""), [0, 1], 1, "0@11 1@11", "0@11 1@11", "none none"],
  ["a ring", times(40, "0>1 1>2 2>0"), [5, 9, 7], 2, "9@27 9@27 9@27", "9@6 9@6 9@6", "9@6 9@6 9@6"],
  ["a chain", times(40, "0>1 1>2"), [5, 9, 7], 2, "5@25 5@27 5@27", "5@25 5@26 5@6", "none none 5@6"],
];

test.each(ANSWERS)("%s", async (_, rounds, inputs, diameter, window, early, unanimous) => {
  for (const [decide, expected] of Object.entries({ window, early, unanimous })) {
    const { decisions } = await replay(script(inputs.length, rounds), { inputs, diameter, decide });
    const actual = decisions.map(({ value, round }) => (round ? `${value}@${round}` : "none"));
    expect(actual.join(" "), decide).toBe(expected);
  }
});

test("a message at N = 8, D = 2 with 1-byte values takes 33 bytes", () => {
  const settings = { nodeCount: 8, bound: 8, diameter: 2, valueBytes: 1, decide: "early" };
  expect(messageLayout(settings).messageBytes).toBe(33);
  expect(createLocking(settings, 0).outbox).toHaveLength(33);
});

test("a node reports the two roots and the two decisions that it sees", async () => {
  const trace = script(3, [...times(25, "0>2 1>2"), ...times(5, "0>2")]);
  const { decisions } = await replay(trace, { inputs: [4, 6, 5], diameter: 1 });
  expect(decisions.map(({ violations }) => violations)).toEqual([
    [],
    [],
    ["two-roots", "other-decision"],
  ]);
});
