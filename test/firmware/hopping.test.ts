import { expect, test } from "vitest";
import { runJammed } from "../../bench/jam.js";
import { simulateTimed } from "../../host/harness/timed/simulate.js";
import { configFrom } from "../../host/project/config.js";
import { upperMedian } from "../../host/model/percentile.js";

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
