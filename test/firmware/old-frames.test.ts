/** Frames that come again long after must not take an open network back to rounds that are over. */
import { expect, test } from "vitest";
import { Field, Frame } from "../../firmware/tdma/frame.js";
import { createSync } from "../../firmware/sync/sync.js";
import { configFrom } from "../../host/project/config.js";
import { scheduleFor } from "../../host/project/schedule.js";

const settings = scheduleFor(await configFrom({ board: "mdbt42q", nodes: 4 }));

/** Node 3, which follows node 0's numbering through node 2 and is in round 140. */
function follower(markAtBoot = 0) {
  const sync = createSync(settings, 3, markAtBoot);
  sync.time.startMs = 0;
  /** One frame of node 2's in each of so many rounds. Returns where the node is then. */
  const hear = (reference, rank, firstRound, count) => {
    const header =
      (2 << Field.Sender) |
      (rank << Field.Rank) |
      (reference << Field.Reference) |
      (Frame.Version << Field.Version);
    for (let round = firstRound; round < firstRound + count; round++) {
      sync.advance(1);
      sync.observe(header, round, sync.time.startMs);
    }
    return [sync.time.reference, sync.time.round];
  };
  expect(hear(0, 1, 139, 2)).toEqual([0, 140]);
  return hear;
}

test("two old frames that happen to fit one clock do not set a numbering back", () => {
  expect(follower()(0, 1, 40, 2)).toEqual([0, 142]);
});

test("an old frame of its parent's does not take a node back to a reference that it has left", () => {
  const hear = follower();
  expect(hear(2, 0, 141, 2)).toEqual([2, 142]);
  expect(hear(0, 1, 46, 1)).toEqual([2, 143]);
  expect(hear(0, 1, 144, 1)).toEqual([0, 144]);
});

test("nor into a numbering that it may have left before it booted", () => {
  expect(follower(0)(1, 2, 90, 1)).toEqual([1, 90]);
  expect(follower(100)(1, 2, 90, 1)).toEqual([0, 141]);
  expect(follower(100)(1, 2, 90, 2)).toEqual([1, 91]);
});

test("and never into its own of that time, whoever passes it on", () => {
  expect(follower(100)(3, 2, 80, 8)).toEqual([0, 148]);
  expect(follower(100)(3, 2, 100, 2)[0]).toBe(3);
});

test("a reference whose flash was wiped is followed all the same, a few rounds later", () => {
  expect(follower()(0, 1, 10, 5)).toEqual([0, 14]);
});

test("a parent is followed at once to a new reference, even at a lower rank", () => {
  expect(follower()(1, 15, 200, 1)).toEqual([1, 200]);
});
