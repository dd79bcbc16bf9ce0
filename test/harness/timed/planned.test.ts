/** What a user can plan for a timed run: deaf nodes, power cuts and empty seats. */
import { expect, test } from "vitest";
import { configFrom, simulateTimed } from "../../../host/index.js";

const NODES = ["gate", "barn", "well"];
const QUORUM = { board: "mdbt42q", nodes: NODES, algorithm: "quorum", everySeconds: 5 };

async function run(fields, options) {
  const events = [];
  const onEvent = (event) => events.push(event);
  const config = await configFrom({ ...QUORUM, ...fields });
  const result = await simulateTimed(config, { seconds: 60, onEvent, ...options });
  const between = (type, from, to) =>
    events.filter((one) => one.type === type && one.atMs > 1000 * from && one.atMs < 1000 * to);
  return { ...result, between };
}

test("a deaf node hears nobody, is still heard, and is not waited for", async () => {
  const result = await run({}, { deaf: [{ node: "well", from: 20, to: 40 }] });
  const heardBy = (node, from, to) =>
    result
      .between("round", from, to)
      .reduce((set, round) => set | (round.node === node ? round.heard : 0), 0);
  expect([heardBy(2, 21, 39), heardBy(0, 21, 39), heardBy(2, 41, 60)]).toEqual([4, 7, 7]);
  expect(result.deafened).toEqual([2]);
  expect(result.decidedInstances).toBe(result.instances);
});

test("a cut to all silences every node, and they decide again after it", async () => {
  const result = await run({}, { down: [{ node: "all", from: 20, to: 30 }] });
  expect(result.between("sent", 20, 30)).toEqual([]);
  expect(new Set(result.between("decision", 30, 60).map(({ node }) => node)).size).toBe(3);
  expect(result.switchedOff).toEqual([]);
});

test("a node that is called all is only itself", async () => {
  const down = [{ node: "all", from: 2 }];
  const result = await run({ nodes: ["all", "b", "c"] }, { down, seconds: 10 });
  expect(new Set(result.between("sent", 3, 10).map(({ node }) => node))).toEqual(new Set([1, 2]));
});

test("each node has its own record of charge, and the run's is the worst", async () => {
  const result = await run({ wakeSeconds: 5 }, { down: [{ node: "barn", from: 0 }] });
  const [gate, barn, well] = result.nodeRecords;
  expect(barn).toMatchObject({ name: "barn", radioOnShare: 0, meanMa: null, batteryDays: null });
  expect(result.batteryDays).toBe(Math.min(gate.batteryDays, well.batteryDays));
  expect(result.radioOnShare).toBeCloseTo((gate.radioOnShare + well.radioOnShare) / 2, 9);
  expect(gate.batteryDays).toBeCloseTo(2500 / gate.meanMa / 24, 6);
});

test("an empty seat has no board, and nothing can be planned for it", async () => {
  const result = await run({ seats: 4 }, { seconds: 20 });
  expect(result.nodeRecords.map(({ name }) => name)).toEqual(NODES);
  expect(result.between("sent", 0, 20).some(({ node }) => node === 3)).toBe(false);
  expect(result.syncedByRound).not.toBeNull();
  await expect(run({ seats: 4 }, { deaf: [{ node: 3, from: 1 }] })).rejects.toThrow("is empty");
});

test("a replacement ends the old board's outage, and a node that joins has no board before", async () => {
  const result = await run(
    { nodes: [...NODES, "pond"] },
    {
      down: [{ node: "barn", from: 10 }],
      replace: [{ node: "barn", seconds: 30 }],
      join: [{ node: "pond", seconds: 40 }],
    },
  );
  const senders = (from, to) => new Set(result.between("sent", from, to).map(({ node }) => node));
  expect([senders(10, 30), senders(30, 40), senders(40, 60)].map(({ size }) => size)).toEqual([
    2, 3, 4,
  ]);
  expect(result.between("wiped", 0, 60).map(({ node }) => node)).toEqual([1, 3]);
  const twice = [20, 10].map((seconds) => ({ node: "well", seconds }));
  await expect(run({}, { join: twice })).rejects.toThrow("well has a board by then");
});

test("a board whose every write is cut never gets to send or decide", async () => {
  const result = await run({}, { cutWrites: 1, seconds: 20 });
  expect(result.between("power", 0, 20).length).toBeGreaterThan(12);
  expect([...result.between("sent", 0, 20), ...result.between("decision", 0, 20)]).toEqual([]);
});
