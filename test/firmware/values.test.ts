import { expect, test } from "vitest";
import { inUnits, toSteps, toUnits } from "../../firmware/app/values.js";
import { bundleApplication } from "../../host/bundle/application.js";
import { runOnInterpreter } from "../../host/harness/replay/interpreter.js";
import { scaleOf } from "../../host/project/values.js";
import { testOnEspruino } from "../support/cli.js";
import { projectWith } from "../support/project.js";

const TENTHS = scaleOf({ min: -40, max: 85, step: 0.1 });

test("every step comes back as the decimal that a person would write", () => {
  for (let tenths = -400; tenths <= 850; tenths++) {
    const written = Number((tenths / 10).toFixed(1));
    expect(toSteps(TENTHS, written)).toBe(tenths + 400);
    expect(toUnits(TENTHS, tenths + 400)).toBe(written);
  }
});

testOnEspruino.each([
  [{ min: -1.5, max: 1.5, step: 0.01 }, 2],
  [{ min: 0, max: 0.0003, step: 0.000003 }, 6],
  [{ min: 999999.999999, max: 1000000, step: 0.00000001 }, 8],
  [{ min: -5e11, max: -4.9999999e11, step: 125 }, 0],
])("on Espruino each value of %j equals its literal in the application", async (values, digits) => {
  const scale = scaleOf(values);
  const literals = Array.from({ length: scale.last + 1 }, (_, steps) =>
    ((scale.first + steps * scale.step) / scale.per).toFixed(digits),
  );
  const source = `declare function emit(value: unknown): void;
    const literals = [${literals}];
    export function propose(steps: number) { return literals[steps]; }
    export function decided(value: number, steps: number) { emit(value === literals[steps]); }`;
  const { code } = await bundleApplication(
    await projectWith({ "app.ts": source }, { values }),
    "app",
  );
  const told = await runOnInterpreter(
    `${code};for (var steps = 0; steps <= ${scale.last}; steps++) app.decided(app.propose(steps), steps);`,
  );
  expect(told).toHaveLength(literals.length);
  expect(literals.filter((_, steps) => !told[steps])).toEqual([]);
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
