import { expect, test } from "vitest";
import { runJammed } from "../../bench/jam.js";
import { runSite, runSleepingSite, SITES } from "../../bench/sites.js";
import { simulateTimed } from "../../host/harness/timed/simulate.js";
import { configFrom } from "../../host/project/config.js";
import { upperMedian } from "../../host/model/percentile.js";
import { network } from "../support/timed.js";

const channels = [24, 49, 76];

test.each(SITES)("nodes that hop are in step as soon as others: %s", async (site) => {
  // On the tenth seed, a node's parent comes to send while that node is sending its copies.
  for (const seed of [1, 10]) {
    const run = await runSite(site, seed, 100, channels);
    expect(run.wait).toBeLessThanOrEqual(30);
    expect(run).toMatchObject({ slotCollisions: 0, roundsOutOfStep: 0, faults: [] });
  }
});

test("so are those that sleep, on a one-way chain", async () => {
  expect((await runSleepingSite("chain", 1, 10, channels)).wait).toBeLessThanOrEqual(4);
});

test.each([
  [{ nodes: 3 }],
  [{ nodes: 8, dataRateKbps: 250 }],
  [{ nodes: 3, repeats: 2, channels: [2, 24, 49, 76, 80] }],
])("with %j, the first frame of another clock gives the time on any channel", async (fields) => {
  const net = await network({ channels, ...fields }, { rounds: 30, driftPpm: 0 });
  net.runThrough(30);
  const { maxSyncErrorMs, syncedByRound } = net.onlooker.sync.figures(30);
  expect(syncedByRound).toBeLessThan(25);
  expect(maxSyncErrorMs).toBeLessThan(net.settings.copyMs / 2);
  expect(net.boards.flatMap(({ radio }) => [...radio.misuses])).toEqual([]);
});

test("with a channel jammed for good, sleepers answer and a rebooted node finds them", async () => {
  const { waits, rejoins } = await runJammed({}, 49, 12);
  expect(upperMedian(waits)).toBeLessThanOrEqual(18);
  expect(Math.max(...waits)).toBeLessThan(150);
  expect(rejoins).toHaveLength(3);
  expect(Math.max(...rejoins)).toBeLessThan(180);
});

test("a jam on a channel that is not in use is warned of", async () => {
  const jam = [6, 76].map((channel) => ({ channel, from: 0 }));
  const run = await simulateTimed(await configFrom({ board: "mdbt42q", nodes: 2 }), {
    rounds: 2,
    jam,
  });
  expect(run.warnings).toEqual([expect.stringMatching(/^--jam 6 does nothing/)]);
});

test("on that channel alone nobody is told", async () => {
  expect((await runJammed({ channels: [49] }, 49, 1)).waits).toEqual([Infinity]);
});
