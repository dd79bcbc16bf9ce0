import { expect, test } from "vitest";
import { configFrom } from "../../host/project/config.js";
import {
  asWritten,
  formatShown,
  initialStep,
  parseShown,
  stepCount,
} from "../../host/project/named-values.js";

const state = {
  alarm: true,
  vent: ["auto", "open", "shut"],
  setpoint: { min: -5, max: 35, step: 0.1, initial: 20.3, unit: "°C" },
};
const read = async (state, more = {}) =>
  (await configFrom({ board: "pico", nodes: 3, algorithm: "quorum", state, ...more })).state;
const fields = await read(state);
const [alarm, vent, setpoint] = fields;

test("each kind has its steps, begins where it should, and reads back as it was written", () => {
  expect(fields.map(stepCount)).toEqual([2, 3, 401]);
  const initial = fields.map((field) => formatShown(field, initialStep(field)));
  expect(initial).toEqual(["true", "auto", "20.3 °C"]);
  expect(asWritten(fields)).toEqual(state);
});

test.each([
  [alarm, " OFF", 0],
  [vent, "shut", 2],
  [setpoint, "-4.7", 3],
  [setpoint, "-0", 50],
  [setpoint, "21.5 °C", 265],
])("typed text becomes a step: %#", (field, text, step) => {
  expect(parseShown(field, text)).toBe(step);
});

test.each([
  [alarm, "constructor", "true or false"],
  [vent, "ajar", "one of auto, open, shut"],
  ...["", "0x10", "35.1", "20.25"].map((text) => [setpoint, text, "-5 to 35 in steps of 0.1"]),
])("text that a field cannot hold is refused: %#", (field, text, allowed) => {
  expect(() => parseShown(field, text)).toThrow(allowed);
});

test.each([
  [{}, "from 1 to 32 values"],
  [{ "a b": false }, "a letter and then"],
  [{ level: 3 }, "state.level must be a boolean, a choice or a range"],
  [{ vent: ["open", "open"] }, 'has "open" twice'],
  [{ level: { min: 0, max: 65_536 } }, "65,537 steps"],
  [{ level: { min: 0, max: 9, initial: 2.5 } }, "state.level.initial must be a number from 0 to 9"],
])("%j is refused", async (state, cause) => {
  await expect(read(state)).rejects.toThrow(cause);
});

test("state needs quorum, and has no use for values", async () => {
  await expect(read(state, { algorithm: "locking" })).rejects.toThrow('"algorithm": "quorum"');
  await expect(read(state, { values: { min: 0, max: 9 } })).rejects.toThrow("keep one");
});
