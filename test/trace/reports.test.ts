import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { check, convert, linkStats, plan, readTrace, report } from "../../host/index.js";
import { checkText } from "../../host/report/text/check.js";
import { ROOT, scratchFile, scratchFolder } from "../support/cli.js";
import { expectInputError, read, roundsOf, shareOf } from "../support/traces.js";

const FIXTURE = join(ROOT, "test/fixtures/version-1-reports.trace");
const TEXT = readFileSync(FIXTURE, "utf8");
const without = (pattern) => TEXT.replace(new RegExp(`^.*${pattern}.*\n`, "gm"), "");

test("version 1 gives each link its reported ratio, period by period", async () => {
  const trace = await readTrace(FIXTURE);
  expect(trace).toMatchObject({ origin: "reported", warnings: [] });
  expect(trace.derivation).toContain(
    "12 reports of the nodes, evenly from 2025-05-31 05:50 to 2025-05-31 06:30 UTC",
  );
  expect(shareOf(trace, "gate>barn")).toBeCloseTo(0.8, 1);
  expect(shareOf(trace, "barn>well")).toBeCloseTo(0.6, 1);
  expect(shareOf(trace, "well>barn", 0, 500)).toBe(1);
  expect(shareOf(trace, "well>barn", 500)).toBeCloseTo(0.2, 1);
  expect(shareOf(trace, "gate>well")).toBe(0);
});

test("plan and report take it", async () => {
  const trace = await readTrace(FIXTURE, { rounds: 200 });
  const options = { algorithm: "quorum", repeats: [3], starts: 20 };
  expect(await plan(trace, options)).toMatchObject({ origin: "reported", vitalNodes: ["barn"] });
  const out = join(scratchFolder(), "page.html");
  expect((await report(trace, { ...options, out })).verdict.answer).toBe("yes");
  expect(readFileSync(out, "utf8")).toContain("They cannot show");
});

test("check guarantees nothing on ratios, even where they are all 100%", async () => {
  const result = check(await read(TEXT.replace(/:0\.[268](?=[,}])/g, ":1")));
  expect(result).toMatchObject({
    unrootedRounds: 0,
    admissible: null,
    safetyGuaranteed: null,
    terminationRound: null,
    voting: { nonSplit: null, terminationRound: null },
  });
  expect(checkText(result).join("\n")).toMatch(/^Open: .*about 0% of rounds.*cannot show/s);
});

test("but it can say that no round had one root", async () => {
  const result = check(await read(TEXT.replace(/"barn":0\.[68]/g, '"barn":0')));
  expect(result).toMatchObject({ admissible: false, rootsOfAllLinks: [["gate"], ["well"]] });
});

test("a node that never reports, or stops, is unknown and not deaf", async () => {
  const stats = linkStats(await read(without('"node":"well"')));
  expect(stats).toMatchObject({ unobserved: ["well"], deaf: [], unheard: [] });
  const rounds = roundsOf(await read(without('"node":"well","madeAt":"2025-05-31T06:[123]')));
  expect([rounds[0], rounds[999]].map((round) => round.includes("?well"))).toEqual([false, true]);
});

test("a link that has no figure yet is named", async () => {
  const { warnings } = await read(TEXT.replaceAll('"gate":0,', ""));
  expect(warnings).toEqual([expect.stringContaining("no report has a figure yet for gate → well")]);
});

test("rounds go before reports, unless most of them lack a row", async () => {
  const [all, oneBoard] = [`${TEXT}1 3 7 6\n2 3 7 6\n`, `${TEXT}1 3 ? ?\n2 3 7 6\n`];
  const originOf = async (text, use) => (await read(text, { use })).origin;
  expect([await originOf(all), await originOf(all, "reports")]).toEqual(["measured", "reported"]);
  expect([await originOf(oneBoard), await originOf(oneBoard, "rounds")]).toEqual([
    "reported",
    "measured",
  ]);
  const out = join(scratchFolder(), "copy.trace");
  await convert(scratchFile(oneBoard), { out });
  expect(await readTrace(out)).toEqual(await read(oneBoard));
});

test("one that is cut off is read up to the cut", async () => {
  const { derivation, warnings } = await read(TEXT.slice(0, -30));
  expect(derivation).toContain("11 reports");
  expect(warnings).toEqual([expect.stringMatching(/:14: the file is cut off/)]);
});

test.each([
  [['"node":"barn"', '"node":"shed"'], /:4: a report needs a "node"/],
  [["06:00:00.000Z", "06:00:00"], /:3: a report needs "madeAt"/],
  [['"barn":0.8', '"barn":80'], /:3: a report needs "hears"/],
  [[":600", ':"often"'], /:2: "reportSeconds" must be a positive number/],
])("%j is refused", (change, cause) => expectInputError(read(TEXT.replace(...change)), cause));
