/** `quorum` on demand, with the whole firmware on virtual boards. */
import { expect, test } from "vitest";
import { runFaults } from "../../bench/faults.js";
import { askingNetwork } from "../support/asking.js";

const values = (net) => net.told.map((told) => told.map((one) => parseInt(one)).join(" "));

test("nothing is decided until a node asks, and then all are told once", async () => {
  const net = await askingNetwork({ nodes: 5 });
  net.askAt(40, 3, 7);
  net.runThrough(39);
  expect(net.told.flat()).toEqual([]);
  net.runThrough(46);
  expect(net.told).toEqual(Array(5).fill(["7@1"]));
});

test("with 4 of 8 dead nothing is decided, and the request is answered once one returns", async () => {
  const reboots = [
    { from: 30, to: 1000, nodes: [0, 2, 5] },
    { from: 30, to: 200, nodes: [7] },
  ];
  const net = await askingNetwork({ nodes: 8 }, { reboots });
  net.askAt(20, 1, 3);
  net.askAt(40, 1, 9);
  net.runThrough(199);
  expect(values(net)).toEqual(Array(8).fill("3"));
  net.runThrough(212);
  expect(values(net)).toEqual(["3", "3 9", "3", "3 9", "3 9", "3", "3 9", "3 3 9"]);
});

test("a node out of range decides nothing, and learns the present value on its return", async () => {
  const net = await askingNetwork(
    { nodes: 4 },
    { partitions: [{ from: 20, to: 150, nodes: [2] }] },
  );
  net.askAt(25, 2, 200);
  net.askAt(30, 0, 5);
  net.askAt(60, 1, 6);
  net.runThrough(149);
  expect(values(net)).toEqual(["5 6", "5 6", "", "5 6"]);
  net.runThrough(170);
  expect(net.told.map((told) => told.at(-1))).toEqual(Array(4).fill("6@2"));
  expect(net.told[2]).toHaveLength(1);
});

test("a node that reboots is told the present value, and can ask at once", async () => {
  const net = await askingNetwork({ nodes: 3 }, { reboots: [{ from: 40, to: 41, nodes: [1] }] });
  net.askAt(20, 0, 5);
  net.askAt(46, 1, 2);
  net.runThrough(45);
  expect(net.told[1]).toEqual(["5@1", "5@1"]);
  net.runThrough(52);
  expect(values(net)).toEqual(["5 2", "5 5 2", "5 2"]);
  expect(net.onlooker.ledger.figures(52).repeatedParts).toBe(0);
});

test.each(["quorum", "quorum asleep"])(
  "%s is safe under every fault, on both radios",
  async (kind) => {
    for (const seed of [1, 2, 3, 4]) {
      const run = await runFaults(seed, kind);
      expect(run).toMatchObject({
        disagreements: 0,
        invalidDecisions: 0,
        revivedValues: 0,
        repeatedParts: 0,
        faults: [],
      });
      expect(run.decidedInstances).toBeGreaterThan(3);
    }
  },
);
