import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseLine } from "../../host/device/console/lines.js";
import { Collection } from "../../host/device/logs/merged-logs.js";
import { simulateTimed } from "../../host/harness/timed/simulate.js";
import { configFrom } from "../../host/project/config.js";
import { linkStats } from "../../host/model/stability.js";
import { linksText } from "../../host/report/text/links.js";
import { readTrace } from "../../host/trace/read.js";
import { ROOT } from "../support/cli.js";

const statsOf = async (file, options) =>
  linkStats(await readTrace(join(ROOT, "test/fixtures", file), options));

test("links shows each channel of a network that hopped, across a change of clock", async () => {
  const stats = await statsOf("hopping.trace");
  expect(stats.channels).toEqual([
    { channel: 24, rounds: 2, ratio: 0.75 },
    { channel: 49, rounds: 4, ratio: 1 },
    { channel: 76, rounds: 3, ratio: 0 },
  ]);
  expect(stats.links[0]).toMatchObject({ src: "barn", channelRatios: { 24: 0.5, 49: 1, 76: 0 } });
  expect(linksText(stats).join("\n")).toMatch(
    /24: 75%; 49: 100%; 76: 0%[^]*channel 76\n.*barn → gate.* 50% +100% +0%/,
  );
});

test("a stored log of that network gives the same channels", async () => {
  const line = readFileSync(join(ROOT, "test/fixtures/console-v1-hopping.txt"), "latin1");
  const status = parseLine(line.trim());
  const entries = [3, 1, 3, 1, 3, 3].map((set, at) => ({
    kind: "heard",
    reference: 0,
    round: 10 + at,
    set,
  }));
  const collection = new Collection(status.network);
  collection.addLog([{ status, entries }]);
  const link = linkStats(collection.trace()).links.find(({ dst }) => dst === "barn");
  expect(link.channelRatios).toEqual({ 24: 1, 49: 1, 76: 0 });
});

test("a survey finds the channel that is jammed", async () => {
  const config = await configFrom({
    board: "mdbt42q",
    nodes: 3,
    survey: true,
    channels: [24, 49, 76],
  });
  const run = await simulateTimed(config, { rounds: 300, jam: [{ channel: 49, from: 0 }] });
  const [low, jammed, high] = linkStats(run.trace).channels.map(({ ratio }) => ratio);
  expect(jammed).toBeLessThan(0.05);
  expect(Math.min(low, high)).toBeGreaterThan(0.8);
});

test("a part of the trace keeps its channels", async () => {
  expect((await statsOf("hopping.trace", { from: 12, to: 14 })).channels).toEqual([
    { channel: 24, rounds: 1, ratio: 0.5 },
    { channel: 49, rounds: 1, ratio: 1 },
    { channel: 76, rounds: 1, ratio: 0 },
  ]);
});

test("a trace that names no channel has none", async () => {
  const { channels, links } = await statsOf("version-1.trace");
  expect([channels, links[0].channelRatios]).toEqual([[], undefined]);
});
