import { expect, test } from "vitest";
import { judgeHealth } from "../../host/model/health.js";

const NODES = ["a", "b", "c", "d", "e"];

/** A line seen from a, with a period of 100 s. `changes` alter a node's report, or with null take it away. */
function line(changes = {}, evidence = {}) {
  const reports = NODES.filter((node) => changes[node] !== null).map((node) => {
    const apart = (other) => Math.abs(NODES.indexOf(other) - NODES.indexOf(node));
    const isHeard = (other) =>
      apart(other) === 1 && (changes[node] === OLD || changes[other] !== OLD);
    const shares = NODES.filter(apart).map((other) => [other, isHeard(other) ? 0.8 : 0]);
    const hears = { ...Object.fromEntries(shares), ...changes[node]?.hears };
    return { node, ageSeconds: 50, batteryVolts: 3, readings: {}, ...changes[node], hears };
  });
  const usual = { attached: ["a"], reportSeconds: 100, listenedSeconds: 1e4, needsMajority: true };
  const health = judgeHealth({ nodes: NODES, reports, ...usual, ...evidence });
  return {
    ...health,
    alive: health.nodes.map(({ alive }) => alive),
    found: health.problems.map(({ kind, nodes }) => `${kind} ${nodes}`),
  };
}
const OLD = { ageSeconds: 300 };

test("a healthy line has no problem, though one report was lost", () => {
  expect(line({ e: { ageSeconds: 260 } })).toMatchObject({ ok: true, found: [], notes: [] });
});

test("the nodes behind a silent one are unknown, not dead", () => {
  const { alive, found, problems } = line({ d: OLD, e: OLD });
  expect(alive).toEqual([true, true, true, false, null]);
  expect(found).toEqual(["silent d", "unreached e", "majority d,e"]);
  expect(problems[2].message).toMatch(/^one more death/);
  expect(line({ c: OLD, d: OLD, e: OLD }).problems.at(-1).message).toMatch(/^nothing can be/);
});

test("a listener that has just booted accuses nobody, and says what it does not know", () => {
  const health = line({ c: null, d: null, e: null }, { listenedSeconds: 20 });
  expect(health).toMatchObject({ ok: true, alive: [true, true, null, null, null] });
  expect(health.notes).toEqual(["c, d, e: no report yet, and none overdue for 4 min"]);
});

test("when all its neighbours fall silent, the listener is suspected", () => {
  const near = { ...OLD, hears: { a: 1 } };
  const { alive, problems } = line({ a: { hears: { b: 0 } }, b: near, c: near, d: near, e: near });
  expect(alive).toEqual([true, null, null, null, null]);
  expect(problems[0].advice).toMatch(/^Check the radio of a/);
});

test("a node whose reports are lost, but which a neighbour still hears, is alive", () => {
  const { alive, found } = line({ c: { hears: { d: 0.2 } }, d: OLD, e: OLD });
  expect(alive).toEqual([true, true, true, true, null]);
  expect(found).toEqual(["unreached e", "weakLink d"]);
});

test("a retired node is not missed", () => {
  expect(line({ e: OLD }, { members: ["a", "b", "c", "d"] }).found).toEqual([]);
  expect(line({ e: null }).found).toEqual(["silent e"]);
});

test("a weak link is a problem only if there is no way round it", () => {
  const weak = { c: { hears: { d: 0.2 } }, d: { hears: { c: 0.25 } } };
  expect(line(weak).problems.map(({ message }) => message)).toEqual([
    "d, e hang on one weak link: c hears 20% of what d sends, and d hears 25% of what c sends",
  ]);
  const bypass = { b: { hears: { d: 0.7 } }, d: { hears: { c: 0.25, b: 0.7 } } };
  expect(line({ ...weak, ...bypass }).found).toEqual([]);
  expect(line({ ...weak, d: { ...weak.d, rebooted: true } }).found).toEqual([]);
});

test("a node that stopped in mid-period is not taken for a weak link", () => {
  const [{ message }] = line({
    d: { ageSeconds: 5, hears: { e: 0.3 } },
    e: { ageSeconds: 80 },
  }).problems;
  expect(message).toMatch(/^either e has stopped, or e hangs on one weak link/);
});

test("a node's own troubles are named", () => {
  const troubles = { b: { batteryVolts: 2.2 }, c: { fault: true }, d: { fault: true, twin: true } };
  expect(line({ ...troubles, e: { batteryVolts: null } }).found).toEqual([
    "battery b",
    "fault c",
    "twin d",
  ]);
});
