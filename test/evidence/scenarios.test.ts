import { expect, test } from "vitest";
import { replay } from "../../host/harness/replay/replay.js";
import { check } from "../../host/model/check.js";
import { selectTrace } from "../../host/model/trace.js";
import { scenario } from "../../host/evidence/scenarios/scenario.js";

const named = ({ executions }, name) => executions.find((some) => some.name === name);

test.each([
  [2, 2],
  [3, 2],
  [6, 2],
  [2, 3],
])("Theorem 1 at D = %i fools nodes that believe N = %i", (diameter, bound) => {
  const result = scenario("theorem-1", { diameter, bound });
  const [sigma1, sigma2] = [named(result, "sigma1"), named(result, "sigma2")];
  expect(result.indistinguishable).toBe(true);
  expect(check(sigma1.trace, { diameter })).toMatchObject({
    admissible: true,
    longestStableRun: 2 * diameter - 1,
  });
  expect(check(sigma2.trace, { diameter }).admissible).toBe(true);

  // The two differ for p(D+1) in the very round after it has decided.
  const tau = sigma1.decisions[diameter].round;
  expect(result.likenesses[1]).toMatchObject({
    neededRounds: tau,
    sameViewRounds: tau,
    sameMemoryRounds: tau,
  });
  expect([sigma2.decisions[diameter].value, sigma2.decisions.at(-1).value]).toEqual([0, 1]);
});

test("nodes that know the true N are not fooled by Theorem 1", async () => {
  const { trace, inputs } = named(scenario("theorem-1"), "sigma2");
  const { decisions } = await replay(trace, { inputs, diameter: 2, decide: "window" });
  expect(decisions.filter(({ value }) => value !== null)).toEqual([]);
});

test.each([2, 3, 5])(
  "Theorem 2 at D = %i leads from 0 to 1 through an undecided opening",
  (diameter) => {
    const result = scenario("theorem-2", { diameter });
    expect(result.indistinguishable).toBe(true);
    const outcomes = new Map();
    for (const { name, trace, decisions } of result.executions) {
      expect(check(trace, { diameter }).admissible).toBe(true);
      expect(check(selectTrace(trace, { to: diameter })).longestStableRun).toBe(diameter);
      outcomes.set(
        name[0],
        new Set([...(outcomes.get(name[0]) ?? []), ...decisions.map(({ value }) => value)]),
      );
    }
    expect([[...outcomes.get("a")], outcomes.get("d").has(1)]).toEqual([[0], true]);
    expect([...outcomes.values()]).toContainEqual(new Set([0, 1]));
  },
);

test.each([
  ["theorem-3", {}, "--scenario must be one of"],
  ["theorem-1", { diameter: 1 }, "--diameter must be"],
  ["theorem-1", { bound: 4 }, "takes 47 nodes"],
  ["theorem-2", { bound: 3 }, "--bound is for"],
])("%s with %j is refused", (name, options, message) => {
  expect(() => scenario(name, options)).toThrow(message);
});
