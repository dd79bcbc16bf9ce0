/** Clock sync and the timetable, on virtual boards. `npm run bench -- sync` runs the sites for longer. */
import { expect, test } from "vitest";
import { runSite, SITES } from "../../bench/sites.js";
import { graphsFrom } from "../../host/simulate/links.js";
import { network } from "../support/timed.js";

const referencesOf = (net) => net.nodes.map((node) => node?.sync.reference);

test.each(SITES)(
  "%s: 8 nodes share a round within 30, and then keep to their slots",
  async (site) => {
    for (const seed of [1, 2, 3]) {
      const run = await runSite(site, seed, 500);
      expect(run.wait).toBeLessThanOrEqual(30);
      expect(run).toMatchObject({ slotCollisions: 0, roundsOutOfStep: 0, faults: [] });
    }
  },
);

test.each(["voting", "quorum"])(
  "with %s's one-frame messages, followers do not creep late and crowd out their reference",
  async (algorithm) => {
    for (const seed of [1, 2, 3, 4, 5, 6]) {
      const net = await network({ nodes: 4, algorithm }, { seed, boots: 10 });
      net.runThrough(200);
      expect(net.onlooker.sync.figures(200).roundsOutOfStep).toBe(0);
      // A mark may cost a slot, and so may a frame from out of step at the start.
      for (const { missedSlots } of net.counters) expect(missedSlots).toBeLessThan(10);
    }
  },
);

test("the only root hears nobody, has the highest id and boots last", async () => {
  const links = graphsFrom({ nodeCount: 4, rounds: 1 }, (_, dst) => dst !== 3);
  const net = await network({ nodes: 4 }, { links, boots: [1, 2, 3, 40.5] });
  net.runThrough(60);
  expect(referencesOf(net)).toEqual([3, 3, 3, 3]);
});

test("a one-way ring settles on one reference", async () => {
  const links = graphsFrom({ nodeCount: 8, rounds: 1 }, (src, dst) => src === (dst + 1) % 8);
  const net = await network({ nodes: 8 }, { links, boots: 3 });
  net.runThrough(300);
  expect(net.onlooker.sync.figures(300)).toMatchObject({
    syncedByRound: expect.any(Number),
    roundsOutOfStep: 0,
  });
});

test("when the reference dies, the others find a new one", async () => {
  const net = await network({ nodes: 4 }, { reboots: [{ from: 30, to: 1000, nodes: [0] }] });
  net.runThrough(25);
  expect(referencesOf(net)).toEqual([0, 0, 0, 0]);
  net.runThrough(80);
  expect(referencesOf(net)).toEqual([undefined, 1, 1, 1]);
});

test("a reference that reboots takes up its old numbering", async () => {
  const net = await network({ nodes: 3 }, { reboots: [{ from: 30, to: 32.3, nodes: [0] }] });
  net.runThrough(100);
  expect(net.onlooker.sync.figures(100).roundsOutOfStep).toBe(0);
});

test("the rate is corrected, so 20 silent rounds at 1,000 ppm apart cost no slot", async () => {
  const partitions = [{ from: 200, to: 220, nodes: [0] }];
  const net = await network({ nodes: 2, roundMs: 2000 }, { partitions, driftPpm: 500 });
  net.runThrough(240);
  // Left alone, the clocks would part by 40 ms.
  expect(net.onlooker.sync.figures(240).maxSyncErrorMs).toBeLessThan(8);
});

test("clocks far worse than the schedule allows for do collide", async () => {
  const net = await network({ nodes: 8 }, { driftPpm: 20_000 });
  net.runThrough(200);
  expect(net.onlooker.sync.figures(200).slotCollisions).toBeGreaterThan(0);
});

test("a board that stalls keeps silent in its slot, and is back in the next round", async () => {
  const net = await network({ nodes: 3 });
  net.runThrough(10);
  const { processor } = net.boards[1];
  const stallMs = processor.trueMs(net.nodes[1].sync.startMs) + 20 * net.settings.roundMs;
  const before = net.nodes[1].counters.missedSlots;
  net.timeline.at(stallMs + 5, () =>
    processor.post(() => processor.charge((2 * net.settings.slotMs) / 0.28)),
  );
  net.runThrough(40);
  expect(net.nodes[1].counters.missedSlots).toBe(before + 1);
  expect(net.onlooker.sync.figures(40).slotCollisions).toBe(0);
  const unheard = [...Array(20).keys()].filter(
    (at) => !(net.onlooker.graphs.heard[3 * (20 + at)] & 2),
  );
  expect(unheard).toHaveLength(1);
});

test("a chip that resets costs its node a few rounds", async () => {
  const net = await network({ nodes: 3 });
  net.atRound(30, () => net.boards[2].radio.reset(net.timeline.nowMs));
  net.runThrough(40);
  // While the chip is still starting, it reads 0.
  expect([...net.onlooker.faults]).toEqual([
    expect.stringMatching(/^node 2: nRF24 (was reset.*|reads 0): check (its )?power/),
  ]);
  expect([...net.onlooker.graphs.heard.subarray(3 * 35, 3 * 36)]).toEqual([7, 7, 7]);
});

test("repeats carry a link that loses every other message", async () => {
  const links = graphsFrom({ nodeCount: 2, rounds: 2 }, (src, _, pass) => src === pass);
  const net = await network({ nodes: 2, repeats: 2 }, { links });
  net.runThrough(40);
  expect(new Set(net.onlooker.graphs.heard.subarray(2 * 20, 2 * 40))).toEqual(new Set([0b11]));
});

test("the radio sleeps through a long round", async () => {
  const net = await network({ nodes: 3, roundMs: 10_000 });
  net.runThrough(30);
  const onMs = () => net.boards[1].radio.duty.onMs(net.timeline.nowMs);
  const before = onMs();
  net.runThrough(130);
  expect((onMs() - before) / 100).toBeLessThan(1.1 * net.settings.activeMs);
});

test.each([1, 0.5, 0.25])(
  "on boards that take %d of the allowed time, a line keeps its reference's time",
  async (slowdown) => {
    const links = graphsFrom({ nodeCount: 6, rounds: 1 }, (src, dst) => dst === src + 1);
    const net = await network(
      { nodes: 6, diameter: 5 },
      { links, slowdown, jitterMs: 0.1, driftPpm: 0 },
    );
    net.runThrough(150.5);
    const startMs = (id) => net.boards[id].processor.trueMs(net.nodes[id].sync.startMs);
    const aheadMs =
      startMs(0) -
      startMs(5) +
      (net.nodes[5].sync.round - net.nodes[0].sync.round) * net.settings.roundMs;
    expect(Math.abs(aheadMs)).toBeLessThan(1);
  },
);
