import { expect, test } from "vitest";
import { verifyState } from "../../host/evidence/verify/verify-state.js";
import { stateText } from "../../host/report/text/verify.js";

test("the first two scenes hold for the firmware, and a search that is cut short says so", () => {
  const result = verifyState({ maxStates: 25_000 });
  expect(result).toMatchObject({ complete: false, stoppedBy: "max-states", counterexample: null });
  expect(result.scenes.map(({ complete }) => complete)).toEqual([true, true, false]);
  expect(stateText(result)[0]).toContain("This is not a proof");
});

test.each([
  ["blank-votes", "version 1 has two records", "a blank board replaces"],
  ["unwritten-positions", "version 1 has two records", "reboots"],
  ["unwritten-rival", "version 1 has two records", "reboots"],
  ["no-flips", "a command took effect twice", "has version 2"],
  ["unwritten-offer", "an author was told yes wrongly", "reboots"],
])("under %s, %s", (broken, promise, step) => {
  const { counterexample } = verifyState({ broken, seconds: 1000 });
  expect(counterexample.broken).toBe(promise);
  expect(counterexample.story.join()).toContain(step);
});
