/** What an application can do to the board's clock and timers, and the node must outlast. */
import { describe, expect, test } from "vitest";
import { network } from "../support/timed.js";

const [HOUR, YEAR] = [3600, 365 * 86_400];

function expectAllDecide(net, rounds, but = 0) {
  net.runThrough(rounds);
  const figures = net.onlooker.ledger.figures(rounds);
  expect(figures).toMatchObject({ disagreements: 0, repeatedParts: 0 });
  expect(figures.instances).toBeGreaterThanOrEqual(rounds / net.settings.instanceRounds - 2);
  expect(figures.instances - figures.decidedInstances).toBeLessThanOrEqual(but);
}

/** More than the node has used by round 60. */
const IDS = Array.from({ length: 1000 }, (_, at) => at + 1);
const step = (seconds) => (board) => board.setTime(board.getTime() + seconds);

describe("setTime", () => {
  test.each([
    [{ nodes: 4 }],
    [{ nodes: 3, radio: "ble" }],
    [{ nodes: 3, algorithm: "quorum", keyFile: "key" }],
    [{ nodes: 3, algorithm: "quorum", wakeSeconds: 3, everySeconds: 6 }],
  ])("forward by decades and back by hours, on each node of %j", async (fields) => {
    const net = await network(fields, { rounds: 1500 });
    net.nodes.forEach((_, node) => {
      net.runOn(node, 200 + 57.3 * node, step(55 * YEAR + node));
      net.runOn(node, 800 + 71.7 * node, step(-(node + 2) * HOUR));
    });
    expectAllDecide(net, 1500, 2);
    expect(net.globals.map((board) => Math.round(board.getTime() / YEAR))).toEqual(
      net.nodes.map(() => 55),
    );
    expect([...net.onlooker.faults]).toEqual([]);
    expect(net.onlooker.sync.figures(1500).roundsOutOfStep).toBe(0);
  });

  test.each([0.003, -0.003, 0.1, -0.1, 30, -30])("by %f s in each round", async (seconds) => {
    const net = await network({ nodes: 3 });
    for (let round = 30; round < 100; round += 1.07) net.runOn(round & 1, round, step(seconds));
    expectAllDecide(net, 120);
    expect(net.onlooker.sync.figures(120)).toMatchObject({ roundsOutOfStep: 0, slotCollisions: 0 });
  });

  test("from within decided", async () => {
    const application = (board) => ({
      decided: (_, instance) => step(instance % 2 ? YEAR : -HOUR)(board),
    });
    const net = await network({ nodes: 3 }, { application });
    expectAllDecide(net, 200);
    expect(net.globals[1].getTime()).toBeGreaterThan(YEAR);
    expect([...net.onlooker.faults]).toEqual([]);
  });

  // As when an ESP32 takes its time from the network.
  test.each([55 * YEAR, -3 * HOUR, 60, 0.5, -0.5])(
    "a step of %f s that does not go through it",
    async (seconds) => {
      const net = await network({ nodes: 3 });
      net.boards.forEach(({ processor }, node) =>
        net.runOn(node, 100 + 83.4 * node, () =>
          processor.setClock(processor.clockMs() + 1000 * seconds),
        ),
      );
      net.runThrough(400);
      const last = net.records().filter(({ from, to }) => from > 330 && to < 400);
      expect(last.length).toBeGreaterThanOrEqual(2);
      for (const { inputs } of last) expect(inputs).toEqual([1, 2, 3]);
      expect(net.onlooker.ledger.figures(400).repeatedParts).toBe(0);
      expect([...net.onlooker.faults]).toEqual([]);
    },
  );
});

describe.each([[{}], [{ algorithm: "quorum", wakeSeconds: 3, everySeconds: 6 }]])(
  "the node's timer, with %j",
  (fields) => {
    test.each(["clearTimeout", "clearInterval"])("outlasts %s()", async (clear) => {
      const net = await network({ nodes: 3, ...fields });
      let fired = false;
      net.runOn(1, 50.5, (board) => {
        board.setTimeout(() => (fired = true), 1000);
        board[clear]();
      });
      expectAllDecide(net, 200);
      expect(fired).toBe(false);
      expect([...net.onlooker.faults]).toEqual(["node 1: the application cleared all timers"]);
    });

    test("outlasts an application that clears ids which it no longer owns", async () => {
      const net = await network({ nodes: 3, ...fields });
      for (let round = 50; round < 60; round += 0.3)
        net.runOn(1, round, (board) => IDS.forEach((id) => board.clearTimeout(id)));
      expectAllDecide(net, 200);
      expect([...net.onlooker.faults]).toEqual([]);
    });

    test("is not taken for lost when the application blocks for half a minute", async () => {
      const net = await network({ nodes: 3, ...fields });
      for (let round = 50; round < 600; round += 190.3)
        net.runOn(1, round, () => net.boards[1].processor.charge(30_000 / 0.28));
      net.runThrough(900);
      expect([...net.onlooker.faults]).toEqual([]);
      expect(net.records().at(-2).inputs).toEqual([1, 2, 3]);
    });

    test.each([
      [
        "an exception",
        "Error: out of memory",
        ({ radio }) =>
          (radio.setCe = () => {
            delete radio.setCe;
            throw new Error("out of memory");
          }),
      ],
      [
        "it is dropped unseen",
        "interrupted",
        ({ processor }) => processor.clearTimer(Math.max(...processor.timers.keys())),
      ],
    ])("comes back after %s, and says why", async (_, why, spoil) => {
      const net = await network({ nodes: 3, ...fields });
      net.runOn(1, 50.5, () => spoil(net.boards[1]));
      net.runThrough(400);
      expect([...net.onlooker.faults]).toEqual([`node 1: the node's timer was lost: ${why}`]);
      expect(net.records().at(-2).inputs).toEqual([1, 2, 3]);
      expect(net.onlooker.ledger.figures(400).repeatedParts).toBe(0);
    });
  },
);

describe("the watchdog", () => {
  const hang = (net) => net.runOn(1, 50, () => net.boards[1].processor.charge(1e9));

  test("restarts a board that hangs, which then takes part again", async () => {
    const net = await network({ nodes: 3, watchdogSeconds: 5 });
    hang(net);
    net.runThrough(200);
    expect([...net.onlooker.faults]).toEqual(["node 1: the watchdog restarted the board"]);
    expect(net.records().at(-2).inputs).toEqual([1, 2, 3]);
  });

  test("is left alone unless it is asked for", async () => {
    const net = await network({ nodes: 3 });
    hang(net);
    net.runThrough(200);
    expect(net.records().at(-2).inputs).toEqual([1, null, 3]);
  });

  test("is fed through a long sleep, after clearTimeout(), and once the node is stopped", async () => {
    const fields = { algorithm: "quorum", wakeSeconds: 60, everySeconds: 60, watchdogSeconds: 5 };
    const net = await network({ nodes: 3, ...fields });
    net.runOn(1, 600, (board) => board.clearTimeout());
    net.runOn(2, 600, () => net.nodes[2].stop());
    net.runThrough(1500);
    expect([...net.onlooker.faults]).toEqual([expect.stringMatching(/cleared all timers/)]);
  });
});
