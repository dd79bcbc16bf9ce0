import { expect, test } from "vitest";
import { inUnits, toSteps, toUnits } from "../../firmware/app/values.js";
import { scaleOf } from "../../host/project/values.js";

const TENTHS = scaleOf({ min: -40, max: 85, step: 0.1 });

test("every step comes back as the decimal that a person would write", () => {
  for (let tenths = -400; tenths <= 850; tenths++) {
    const written = Number((tenths / 10).toFixed(1));
    expect(toSteps(TENTHS, written)).toBe(tenths + 400);
    expect(toUnits(TENTHS, tenths + 400)).toBe(written);
  }
});

test.each([
  [21.34, 613],
  [21.36, 614],
  [-273, 0],
  [Infinity, 1250],
  [NaN, null],
  [null, null],
  [undefined, null],
  ["21.3", null],
])("a proposal of %s is step %s", (value, steps) => expect(toSteps(TENTHS, value)).toBe(steps));

test("the application sees only its own units, and keeps its link", () => {
  const [told, link] = [[], {}];
  const own = { propose: (_, node) => -3.5 * node, decided: (...all) => told.push(all), link };
  const wrapped = inUnits(own, TENTHS);
  wrapped.decided(wrapped.propose(7, 1), 7);
  wrapped.decided(null, 8);
  expect(told).toEqual([
    [-3.5, 7],
    [null, 8],
  ]);
  expect(wrapped.link).toBe(link);
});
