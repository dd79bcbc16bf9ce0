/** Short stories of three nodes with one field, in each of which one promise is kept or broken. */
import { expect, test } from "vitest";
import { StateJudge } from "../../../host/harness/judging/state-judge.js";

const set = (seat, step) => ({ seat, kind: "set", field: 0, step });
const join = (seat, nonce) => ({ seat, kind: "join", nonce });

function judged(story) {
  const judge = new StateJudge(["gate", "barn", "well"], { members: 7, steps: [0] });
  let nowMs = 0;
  const holds = (node, version, step, last, more) =>
    judge.holds(node, { version, members: 7, steps: [step], blank: false, last, ...more }, ++nowMs);
  const asks = (command) => {
    const answer = judge.asks(command, ++nowMs);
    return (tookEffect) => answer(tookEffect, ++nowMs);
  };
  const comesBackBlank = (node) => {
    judge.losesPower(node);
    holds(node, -1, 0, undefined, { blank: true, members: 0 });
  };
  const rounds = (count, heardBy) => {
    for (let round = 0; round < count; round++)
      heardBy.forEach((set, node) => judge.hears(node, set));
  };
  for (const node of [0, 1, 2]) holds(node, 0, 0);
  story({ judge, holds, asks, comesBackBlank, rounds });
  return judge.verdict(nowMs);
}

test("a change that all take is timed, and leaves the network settled", () => {
  const verdict = judged(({ holds, asks }) => {
    const answer = asks(set(0, 5));
    holds(1, 1, 5, set(0, 5));
    holds(0, 1, 5);
    answer(true);
    holds(2, 1, 5);
  });
  expect(verdict).toMatchObject({ breaches: [], settled: true, hasMajority: true, asked: 1 });
  expect(verdict.changes[1]).toMatchObject({ askedMs: 4, firstMs: 5, lastMs: 8 });
});

const first = ({ holds, asks }) => {
  const answer = asks(set(0, 5));
  holds(0, 1, 5, set(0, 5));
  return answer;
};

test.each([
  ["two records for one version", "one record", (t) => (first(t), t.holds(1, 1, 6))],
  ["other members", "one record", (t) => (first(t), t.holds(1, 1, 5, undefined, { members: 3 }))],
  ["another command", "one record", (t) => (first(t), t.holds(1, 1, 5, set(1, 5)))],
  ["a skipped version", "one record", (t) => (t.asks(set(0, 5)), t.holds(0, 2, 5, set(0, 5)))],
  ["a wrong effect", "one record", (t) => (t.asks(set(0, 5)), t.holds(0, 1, 4, set(0, 5)))],
  [
    "an older version after a reboot",
    "versions rise",
    (t) => (first(t), t.judge.losesPower(0), t.holds(0, 0, 0)),
  ],
  ["a record lost for no reason", "versions rise", (t) => t.comesBackBlank(0)],
  [
    "an older version after a cut in mid-compaction",
    "versions rise",
    (t) => (first(t), t.judge.wipe(0, false), t.judge.losesPower(0), t.holds(0, 0, 0)),
  ],
  ["a command that works twice", "at most once", (t) => (first(t), t.holds(0, 2, 5, set(0, 5)))],
  ["a command that nobody gave", "at most once", (t) => t.holds(0, 1, 5, set(0, 5))],
  ["a join with no blank board", "at most once", (t) => t.holds(0, 1, 0, join(1, 9))],
  ["a false yes", "told truly", (t) => t.asks(set(0, 5))(true)],
  ["a false no", "told truly", (t) => first(t)(false)],
  [
    "an effect after a no",
    "told truly",
    (t) => (t.asks(set(0, 5))(false), t.holds(1, 1, 5, set(0, 5))),
  ],
  [
    "two answers",
    "told truly",
    (t) => [first(t)].forEach((answer) => (answer(true), answer(true))),
  ],
  [
    "a majority on a ring that stalls",
    "progress",
    (t) => (t.asks(set(0, 5)), t.rounds(64, [4, 1, 2])),
  ],
])("%s breaks the promise: %s", (_, promise, story) => {
  expect(judged(story).breaches.map((breach) => breach.promise)).toEqual([promise]);
});

test.each([
  ["a deaf node", (t) => (t.asks(set(0, 5)), t.rounds(500, [1, 7, 7])), true],
  ["a command that has only just come", (t) => (t.rounds(500, [7, 7, 7]), t.asks(set(0, 5))), true],
  [
    "two blank boards of three",
    (t) => {
      for (const node of [1, 2]) {
        t.judge.wipe(node, true);
        t.comesBackBlank(node);
      }
      t.rounds(500, [7, 7, 7]);
    },
    false,
  ],
])("%s may wait, and is not settled", (_, story, hasMajority) => {
  expect(judged(story)).toMatchObject({ breaches: [], settled: false, hasMajority });
});
