/** Reports by themselves, on nodes that are stepped by hand. */
import { expect, test } from "vitest";
import { createReports } from "../../firmware/reports/reports.js";
import { configFrom } from "../../host/project/config.js";
import { decodeReport } from "../../host/project/reports.js";
import { scheduleFor } from "../../host/project/schedule.js";

const readings = { level: { min: 0, max: 65_535 }, door: false };
const fields = { board: "mdbt42q", nodes: ["a", "b", "c"], algorithm: "quorum", readings };
const config = await configFrom({ ...fields, roundMs: 1000, reportSeconds: 40 });
const settings = scheduleFor(config);
const decoded = (bytes) => decodeReport({ ...config, roundMs: 1000 }, bytes);

/** A line a-b-c. `step` holds rounds, in which a message is lost if `loses(from, to, round)`. */
function line() {
  let round = 1000;
  const boot = (self) => {
    const node = {
      link: {},
      health: {},
      told: [],
      faults: [],
      carried: [],
      reference: 0,
      shift: 0,
    };
    const bytes = () => new Uint8Array(settings.messageBytes - settings.reportBytes);
    const user = {
      inbox: bytes(),
      outbox: bytes().fill(self + 1),
      beginRound: () => 1,
      endRound() {},
    };
    user.onMessage = () => (node.carried = [...new Set(user.inbox)]);
    const parts = {
      ...{ settings, self, link: node.link, health: node.health, takeTroubles: () => 0 },
      board: { E: { getAnalogVRef: () => 2.9 } },
      clock: { nowMs: () => 1000 * round },
      log: { report: (report) => node.told.push(decoded(report)) },
      fault: (message) => node.faults.push(message),
    };
    node.rider = createReports(parts, user);
    node.held = (origin) => decoded(node.health.heldReport(origin));
    return (nodes[self] = node);
  };
  const nodes = [];
  [0, 1, 2].forEach(boot);
  function step(rounds, loses = () => false) {
    while (rounds--) {
      round++;
      for (const { rider, reference, shift } of nodes)
        rider.beginRound(reference, round + shift, true);
      for (const [from, to] of [
        [0, 1],
        [1, 0],
        [1, 2],
        [2, 1],
      ]) {
        if (loses(from, to, round)) continue;
        nodes[to].rider.inbox.set(nodes[from].rider.outbox);
        nodes[to].rider.onMessage(from, 1);
      }
      for (const { rider } of nodes) rider.endRound(7);
    }
  }
  return { nodes, boot, step };
}

test("a report crosses two hops whole, once, and the algorithm's message is left as it was", () => {
  const { nodes, step } = line();
  nodes[2].link.published = [65_536, 0];
  step(100, (from, to, round) => from === 1 && to === 2 && round % 4 > 0);
  expect(nodes[0].held(2)).toMatchObject({
    ...{ node: "c", ageSeconds: 19, batteryVolts: 2.9, rebooted: false },
    ...{ readings: { level: 65_535, door: null }, hears: { a: 0, b: 0.25 } },
  });
  const told = nodes[0].told.filter(({ node }) => node === "c");
  expect(told.map(({ rebooted }) => rebooted)).toEqual([true, true, false]);
  expect(nodes[0].carried).toEqual([2]);
});

test("the newer report wins after a reboot with no marks, and across a jump back of the clock", () => {
  const { nodes, boot, step } = line();
  nodes[2].link.published = [2, 0];
  step(90);
  for (const node of nodes) Object.assign(node, { reference: 1, shift: -1000 });
  step(3);
  expect(nodes[0].held(2).ageSeconds).toBe(12);
  Object.assign(boot(2), { reference: 1, shift: -1000 }).link.published = [3, 0];
  step(12);
  expect(nodes.map((node) => node.held(2).readings.level)).toEqual([2, 2, 2]);
  expect(nodes[0].told.filter(({ node }) => node === "c")).toHaveLength(4);
});

test("a dead node's reading goes stale, and a node that boots later learns how long ago it died", () => {
  const { nodes, boot, step } = line();
  const isDead = (from) => from === 2;
  nodes[2].link.published = [8, 0];
  step(10);
  step(100, isDead);
  expect(nodes[0].link.reading(2, 0)).toBe(8);
  step(1, isDead);
  expect(nodes[0].link.reading(2, 0)).toBe(0);
  expect(boot(0).held(2)).toBeUndefined();
  step(20, isDead);
  expect(nodes[0].held(2).ageSeconds).toBe(130);
  expect(nodes[0].link.reading(2, 0)).toBe(0);
});

test("a listener that throws is logged, and stops nothing", () => {
  const { nodes, step } = line();
  nodes[1].link.onReport = () => {
    throw "no vent";
  };
  step(20);
  expect(nodes[1].faults).toEqual(Array(3).fill("onReading: no vent"));
  expect(nodes[0].held(2)).toBeDefined();
});
