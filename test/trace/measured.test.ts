import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { check, linkStats, plan, readTrace, report } from "../../host/index.js";
import { scratchFolder, testWithTraces, TRACES } from "../support/cli.js";

const open = (name) => readTrace(join(TRACES, name));

testWithTraces("every imported file goes through check and report, with its label", async () => {
  const origins = { iotlab: "binned", k7: "sampled", mercator: "spliced" };
  const out = join(scratchFolder(), "page.html");
  const warnings = [];
  for (const [folder, origin] of Object.entries(origins))
    for (const name of readdirSync(join(TRACES, folder)).filter((name) => name.endsWith(".gz"))) {
      const trace = await readTrace(join(TRACES, folder, name), { to: 100 });
      expect(check(trace).origin).toBe(origin);
      expect((await report(trace, { out })).verdict.details.join()).toContain(`were ${origin}`);
      warnings.push(...trace.warnings);
    }
  expect(warnings).toEqual([
    expect.stringMatching(/five-a.*in which all nodes send/),
    expect.stringMatching(/grenoble_8.*0.0102/),
  ]);
});

testWithTraces.each([
  ["five-a.log.gz", "iotlab-5a.csv.gz"],
  ["emergency-39.log.gz", "iotlab-39.csv.gz"],
])("%s has the nodes and the ratios of %s", async (raw, counterpart) => {
  const [ours, theirs] = [await open(`iotlab/${raw}`), await open(`rounds/${counterpart}`)];
  expect(ours.nodes).toEqual(theirs.nodes);
  const [a, b] = [ours, theirs].map(
    (trace) =>
      new Map(linkStats(trace).links.map((link) => [`${link.src}>${link.dst}`, link.ratio])),
  );
  const live = [...new Set([...a.keys(), ...b.keys()])].filter(
    (link) => a.get(link) || b.get(link),
  );
  const sum = live.reduce(
    (total, link) => total + Math.abs((a.get(link) ?? 0) - (b.get(link) ?? 0)),
    0,
  );
  expect(sum / live.length).toBeLessThan(0.05);
});

testWithTraces("basement-10 gets a setting that decides, and never disagrees", async () => {
  const { recommendation } = await plan(await open("rounds/basement-10.csv.gz"));
  expect(recommendation).toMatchObject({ starts: 1000, disagreements: 0, safe: true });
  expect(recommendation.decidedShare).toBeGreaterThanOrEqual(0.99);
});

testWithTraces("on rutgers-29-noisy, unanimous waits for the nodes that nobody hears", async () => {
  const trace = await open("rounds/rutgers-29-noisy.csv.gz");
  const result = await plan(trace, {
    algorithm: "locking",
    decide: ["unanimous"],
    diameter: [4],
    repeats: [1],
  });
  expect(result.recommendation).toBeNull();
  expect(result.obstacles[0].message).toMatch(/nobody hears 5-6, 6-7, 7-4, 7-6$/);
  expect(result.move.nodes).toEqual(["5-6", "6-7", "7-4", "7-6", "8-1"]);
});
