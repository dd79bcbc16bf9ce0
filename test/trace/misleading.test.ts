/** Files that look like traces, and options that fit badly. None may end in a confident wrong answer. */
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { check, linkStats, plan, readTrace, replay, writeTrace } from "../../host/index.js";
import { seededRandom } from "../../host/model/random.js";
import { linksText } from "../../host/report/text/links.js";
import { rootlock, scratchFile, scratchFolder } from "../support/cli.js";
import { script, times } from "../support/graphs.js";
import { expectInputError, read, shareOf } from "../support/traces.js";

const rowsOf = (length, make) => Array.from({ length }, (_, at) => make(at)).flat();
const file = (...lines) => `${lines.flat().join("\n")}\n`;

describe("a round counter that starts again", () => {
  const links = (at) => ["a,b", "b,a", ...(at < 10 ? ["a,c", "c,a"] : [])];
  const rows = rowsOf(15, (at) => links(at).map((link) => `${30 * at},${at % 5},${link}`));
  const TEXT = file("uptime_s,count,src,dst", rows);

  test("gets a warning with its line, and the times give the right verdict", async () => {
    const merged = await read(TEXT, { columns: { round: "count" } });
    expect(merged.warnings).toEqual([
      expect.stringMatching(/:22: .*back from 4 to 0.*starts again/),
    ]);
    const timed = await read(TEXT, { columns: { time: "uptime_s" }, roundMs: 30_000 });
    expect(check(timed)).toMatchObject({ rounds: 15, unrootedRounds: 5, warnings: [] });
  });

  test("is told from rows that are sorted by link, doubled or in reverse", async () => {
    const sorted = ["a,b", "b,a"].flatMap((link) => rowsOf(9, (at) => `${at},${link}`));
    for (const rows of [sorted, sorted.toReversed(), [sorted[0], ...sorted]])
      expect((await read(file("round,src,dst", rows))).warnings).toEqual([]);
  });
});

describe("--round-ms against the pace at which nodes send", () => {
  const log = (periodMs, delivery) => {
    const random = seededRandom(3);
    const heard = (at) => ["a,b", "b,a"].map((link) => `${at * periodMs + (at % 3)},${link}`);
    return file(
      "time_ms,src,dst",
      rowsOf(200, heard).filter(() => random() < delivery),
    );
  };

  test.each([
    [100, 0.4, /every (99|10\d) ms, so a round of 1000 ms holds (9.9|10) messages of a link/],
    [500, 0.4, /holds 2 messages/],
    [30_000, 1, /every 30 s, so rounds .* count as loss; --round-ms 30000 /],
    [2000, 0.6, /--round-ms 2000 /],
  ])("a period of %i ms gets a warning", async (periodMs, delivery, warning) => {
    const { warnings } = await read(log(periodMs, delivery), { roundMs: 1000 });
    expect(warnings).toContainEqual(expect.stringMatching(warning));
  });

  test.each([1, 0.4])("the right one gets none, where %f arrive", async (delivery) => {
    const trace = await read(log(1000, delivery), { roundMs: 1000 });
    expect(trace.warnings).toEqual([]);
    expect(shareOf(trace, "a>b")).toBeCloseTo(delivery, 1);
  });

  test("an IoT-LAB log gets it too", async () => {
    const send = (at) => [`${1.7e9 + 5 * at};n${at % 2};Sending broadcast;m${at}`];
    const { warnings } = await read(file(rowsOf(12, send)), { roundMs: 1000 });
    expect(warnings).toContainEqual(expect.stringContaining("every 10 s"));
  });
});

describe("a table that is something else", () => {
  const GAINS = "link 7 8 -71.5\nlink 8 7 -70.25\nlink 7 9 -90.5\nlink 9 7 -88.75\n";
  const CHANGES = "0 x y up\n0 y x up\n40 x y down\n90 y x down\n";

  test.each([
    [GAINS, {}, /gains .* dBm[^:]*$/],
    [GAINS, { columns: { round: 2, src: 3, dst: 4 } }, /:1: -71.5 would be a node/],
    ["-50 -61 -72 -80 0\n-51 -60 -74 -83 90\n-49 -62 -71 -80 180\n", {}, /gains .* dBm[^:]*$/],
    [CHANGES, {}, /changes of a link's state/],
    [CHANGES, { columns: { time: 1, src: 2, dst: 3 }, roundMs: 1000 }, /changes of a link's state/],
    [`round src dst state\n${CHANGES}`, {}, /:2: .*changes of a link's state/],
  ])("%j is refused with no command", (text, options, cause) =>
    expectInputError(read(text, options), cause),
  );

  test("up and down may be a direction", async () => {
    const trace = await read("round src dst way\n1 x y up\n1 y x down\n2 x y up\n2 y x down\n");
    expect(shareOf(trace, "y>x")).toBe(1);
  });

  test("one that nothing explains is shown with its columns numbered", async () => {
    const path = scratchFile("1700000000 4 1 2 44 -80\n1700000060 5 2 1 47 -81\n");
    const { status, stderr } = await rootlock(["links", path]);
    expect(status).toBe(2);
    expect(stderr).not.toContain("rootlock links");
    expect(stderr.split("\n").slice(1)).toEqual([
      "  [1]         [2]  [3]  [4]  [5]  [6]",
      "  1700000000  4    1    2    44   -80",
      "  1700000060  5    2    1    47   -81",
      "",
    ]);
  });
});

describe("what was not measured is not taken for unheard", () => {
  const ONE_BOARD = script(3, times(40, "1>0 2>0 ?1 ?2"));
  const UPLINKS = file(
    "time_s,src,dst,pdr",
    rowsOf(30, (at) => `${600 * at},${["hub,gw", "gw,hub", "leaf,hub"][at % 3]},0.9`),
  );

  test("a recording from one board", async () => {
    expect(linkStats(ONE_BOARD)).toMatchObject({ unheard: [], deaf: [], unobserved: ["1", "2"] });
    expect(await plan(ONE_BOARD, { algorithm: "best" })).toMatchObject({
      recommendation: null,
      move: null,
      obstacles: [],
      unknown: {
        nodes: ["1", "2"],
        message: expect.stringContaining("never says what 1, 2 heard"),
      },
    });
    const { causes } = await replay(ONE_BOARD, { decide: "unanimous" });
    expect(causes.map(({ assumption }) => assumption)).toEqual(["unknown-rows"]);
  });

  test("rounds that were slept through", async () => {
    const day = ["0>1 1>0", "0>1 1>0", ...times(8, "?0 ?1")];
    const trace = script(
      2,
      rowsOf(30, () => day),
    );
    expect(linksText(linkStats(trace)).join()).toContain("100% of 60 rounds");
    const { recommendation, warnings } = await plan(trace);
    expect(recommendation).toMatchObject({ repeats: 1, decidedShare: 1 });
    expect(warnings).toEqual([expect.stringContaining("left out 240 rounds")]);
  });

  test("an empty seat is no node", async () => {
    const trace = await read('rootlock-trace 1\n{"nodes":["a","(seat 1)","b"]}\n1 5 ? 5\n');
    expect(check(trace)).toMatchObject({ nodes: ["a", "b"], rooted: true });
  });

  test("a log that only the gateway kept", async () => {
    const text = file(
      "time_s,src,dst",
      rowsOf(9, (at) => [`${at},a,gw`, `${at},b,gw`]),
    );
    const trace = await read(text, { roundMs: 1000 });
    expect(linkStats(trace)).toMatchObject({ unheard: [], deaf: [], unobserved: ["a", "b"] });
  });

  test("a file of the links in use", async () => {
    const trace = await read(UPLINKS);
    const uplink = linkStats(trace).links.find(({ src }) => src === "leaf");
    expect(uplink).toMatchObject({ dst: "hub", reverseRatio: null });
    const { move, unknown } = await plan(trace, { algorithm: "quorum" });
    expect(move).toBeNull();
    expect(unknown.message).toMatch(/only links in use, so their way back was not measured/);
    expect(shareOf(await read(UPLINKS, { bothWays: true }), "hub>leaf")).toBeCloseTo(0.9, 1);
  });

  test.each(["a.trace", "a.csv", "a.k7"])("and none of it is lost in %s", async (name) => {
    const path = join(scratchFolder(), name);
    for (const trace of [ONE_BOARD, await read(UPLINKS)]) {
      await writeTrace(path, trace);
      const { unobserved } = linkStats(trace);
      expect(linkStats(await readTrace(path))).toMatchObject({ unheard: [], deaf: [], unobserved });
    }
  });
});

test("stray frames from far off do not head the weakest links, but a node's only link does", async () => {
  const ratios = ["a b 0.9", "b a 0.9", "b c 0.6", "c b 0.9", "a c 0.01", "c a 0.02"];
  const lines = linksText(linkStats(await read(file(ratios, "c d 0.05", "d c 0.08"))));
  const shown = lines.flatMap((line) => /^ {2}(\w → \w) /.exec(line)?.[1] ?? []);
  expect(shown.slice(0, 3)).toEqual(["c → d", "d → c", "b → c"]);
  expect(shown).toHaveLength(6);
  expect(lines.at(-1)).toMatch(/1 pair out of range/);
});
