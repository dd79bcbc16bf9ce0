/** Repeated agreement, on virtual boards. Instances are 20 rounds long, and node i proposes i + 1. */
import { expect, test } from "vitest";
import { createLocking } from "../../firmware/consensus/locking.js";
import { createInstances } from "../../firmware/instances/periodic.js";
import { configFrom } from "../../host/project/config.js";
import { scheduleFor } from "../../host/project/schedule.js";
import { graphsFrom } from "../../host/simulate/links.js";
import { network } from "../support/timed.js";

const inputsOf = (net) =>
  net.records().map(({ inputs }) => inputs.map((input) => input ?? "-").join(""));

test("all nodes start each instance together, and each is told once", async () => {
  const net = await network({ nodes: 3 });
  net.runThrough(70);
  expect(inputsOf(net)).toEqual(["123", "123", "123"]);
  expect(net.told).toEqual(Array(3).fill(["3@1", "3@2", "3@3"]));
});

test("an application is told when an instance ends with no decision", async () => {
  const links = graphsFrom({ nodeCount: 2, rounds: 1 }, (src) => src === 0);
  const net = await network({ nodes: 2, decide: "unanimous" }, { links });
  net.runThrough(60);
  expect(net.told[0]).toEqual(["null@1", "null@2"]);
  expect(net.told[1]).toContain("1@1");
});

test("a node that boots in mid-instance sits it out, and learns the result", async () => {
  const net = await network({ nodes: 3, instanceRounds: 40 }, { boots: [1, 1, 25] });
  net.runThrough(65);
  expect(inputsOf(net)).toEqual(["12-", "123"]);
  expect(net.records()[0].decisions[2]).toMatchObject({ value: 2, learned: true });
});

test.each([0, 2])("node %i reboots, and takes part in the next instance", async (node) => {
  const net = await network({ nodes: 3 }, { reboots: [{ from: 20, to: 21, nodes: [node] }] });
  net.runThrough(100);
  expect(inputsOf(net)).toEqual(Array(5).fill("123"));
  expect(net.onlooker.ledger.figures(100).repeatedParts).toBe(0);
});

test.each([
  ["waits for three rounds of another's numbering", 0, 0b11, 18, [2, 3]],
  ["takes part after three", 0, 0b11, 17, [1, 2, 3]],
  ["does not wait in its own numbering", 1, 0b10, 18, [1, 2, 3]],
])("a blank board %s", async (_, reference, heard, from, instances) => {
  const config = await configFrom({ board: "mdbt42q", nodes: 2, instanceRounds: 20 });
  const asked = [];
  const user = createInstances({
    settings: scheduleFor(config),
    self: 1,
    marks: { atBoot: [0, 0] },
    createConsensus: createLocking,
    application: { propose: (instance) => asked.push(instance), decided() {} },
    log: { outcome() {}, round() {}, isWatched: () => false },
    fault: expect.unreachable,
  });
  for (let round = from; round <= 60; round++) {
    user.beginRound(reference, round, true);
    user.endRound(round < 40 ? heard : 0b10);
    // Having taken part once, it needs no new witnesses after a break in the rounds.
    if (round === 45) user.giveUp();
  }
  expect(asked).toEqual(instances);
});

test("when all lose power at once, no instance is used again", async () => {
  const reboots = [20, 42, 64].map((from) => ({ from, to: from + 1, nodes: [0, 1, 2] }));
  const net = await network({ nodes: 3 }, { reboots });
  net.runThrough(100);
  expect(new Set(net.records().map(({ instance }) => instance)).size).toBeGreaterThanOrEqual(4);
  expect(net.onlooker.ledger.figures(100).repeatedParts).toBe(0);
});

test("the same outages do repeat instances if flash is wiped", async () => {
  const net = await network({ nodes: 3 }, { reboots: [{ from: 20, to: 21, nodes: [0, 1, 2] }] });
  net.atRound(20.5, () => net.boards.forEach(({ storage }) => storage.eraseAll()));
  net.runThrough(50);
  expect(net.onlooker.ledger.figures(50).repeatedParts).toBe(3);
});

test("flash is written once a lease, not once an instance", async () => {
  const net = await network({ nodes: 2, roundMs: 1000, leaseSeconds: 200 });
  net.runThrough(990);
  expect(net.records().length).toBe(49);
  // Three short leases after the boot and five whole ones, at two writes each.
  expect(net.boards[0].storage.writes).toBe(2 * 8);
});

test.each([
  ["throws", { propose: () => JSON.parse("{") }, /sitting out: SyntaxError/],
  ["proposes what does not fit", { propose: () => 256 }, /proposal 256 does not fit valueBytes/],
  ["proposes nothing", { propose() {} }, /proposal undefined does not fit/],
  ["throws when told", { decided: () => JSON.parse("{") }, /decided: SyntaxError/],
])("an application that %s is logged, and the rounds go on", async (_, application, fault) => {
  const net = await network({ nodes: 2 }, { application });
  net.runThrough(60);
  expect([...net.onlooker.faults].join()).toMatch(fault);
  expect(net.onlooker.graphs.heard[2 * 59]).toBe(0b11);
});

test("a node that cannot write its mark sits out", async () => {
  const net = await network({ nodes: 2 });
  const { storage } = net.boards[1];
  storage.write("other", "x", 0, storage.getFree() - 40);
  net.runThrough(40);
  expect(inputsOf(net)).toEqual(["1-", "1-"]);
  expect([...net.onlooker.faults]).toEqual([
    expect.stringMatching(/1: .*cannot write rootlock\.lease/),
  ]);
});
