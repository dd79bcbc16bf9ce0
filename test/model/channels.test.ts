import { join } from "node:path";
import { expect, test } from "vitest";
import { linkStats } from "../../host/model/stability.js";
import { linksText } from "../../host/report/text/links.js";
import { readTrace } from "../../host/trace/read.js";
import { ROOT } from "../support/cli.js";

const statsOf = async (file, options) =>
  linkStats(await readTrace(join(ROOT, "test/fixtures", file), options));

test("links shows each channel of a network that hopped, across a change of clock", async () => {
  const stats = await statsOf("hopping.trace");
  expect(stats.channels).toEqual([
    { channel: 24, rounds: 3, ratio: 0.8 },
    { channel: 49, rounds: 3, ratio: 1 },
    { channel: 76, rounds: 3, ratio: 0 },
  ]);
  expect(stats.links[0]).toMatchObject({ src: "barn", channelRatios: { 24: 0.5, 49: 1, 76: 0 } });
  expect(linksText(stats).join("\n")).toMatch(
    /24: 80%; 49: 100%; 76: 0%[^]*channel 76\n.*barn → gate.* 50% +100% +0%/,
  );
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
