import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { replay } from "../../host/harness/replay/replay.js";
import { expectRefusal, rootlock, scratchFile, testWithTraces, TRACES } from "../support/cli.js";
import { script, times } from "../support/graphs.js";

/** An edge list with the same links in each of so many rounds, numbered from 101. */
function steady(rounds, ...links) {
  const rows = times(rounds, links).flatMap((all, at) => all.map((link) => `${101 + at},${link}`));
  return scratchFile(["round,src,dst", ...rows, ""].join("\n"));
}

const pair = () => steady(20, "m3-10,m3-9", "m3-9,m3-10");

test("inputs go by natural order, and output by the file's names and rounds", async () => {
  const { status, json } = await rootlock([
    "replay",
    steady(20, "m3-10,m3-9"),
    "--inputs",
    "4,2",
    "--json",
  ]);
  expect(status).toBe(0);
  expect(json).toMatchObject({
    decisions: [
      { node: "m3-9", value: 2, round: 103 },
      { node: "m3-10", value: 2, round: 111 },
    ],
    agreement: true,
    validity: true,
    terminated: true,
    paperBound: 112,
  });
});

test("--explain prints each round, and --nodes, --from and --to select", async () => {
  const file = steady(20, "a,b", "b,a", "c,c");
  const { status, stdout } = await rootlock([
    "replay",
    file,
    "--nodes",
    "a,b",
    "--from",
    110,
    "--to",
    115,
    "--explain",
  ]);
  expect(status).toBe(0);
  expect(stdout.match(/^round \d+/gm)).toEqual(["round 110", "round 111", "round 112"]);
  expect(stdout).toMatch(
    /a +heard \{b\} +detects root \{a, b\} +locked on 1 +decided 1 \(unanimous\)/,
  );
  expect(stdout).toContain("The paper's bound is round 121; the actual round is 112.");
});

test("a disagreement exits 1 and names the round and the roots", async () => {
  const { status, stdout } = await rootlock(["replay", steady(20, "a,a", "b,b")]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/^Disagreement: nodes decided 0 and 1/);
  expect(stdout).toMatch(/Why: ROOTED fails .*round 101.*\{a\}.*\{b\}/);
});

test.each([
  [
    "stability",
    script(2, times(10, ["0>1", "1>0"]).flat()),
    { decide: "window", diameter: 1, inputs: [0, 1], bound: 4 },
  ],
  ["diameter", script(3, times(10, "0>1 1>2")), { diameter: 1 }],
  ["length", script(2, times(5, "0>1")), {}],
  ["news-of-all", script(2, times(30, "0>1")), { decide: "unanimous" }],
  ["unknown-rows", script(2, times(20, "?0 ?1")), {}],
])("a failure is put down to %s", async (assumption, trace, options) => {
  const { causes } = await replay(trace, options);
  expect(causes.map((cause) => cause.assumption)).toContain(assumption);
});

testWithTraces(
  "basement-10 at D = 2 decides early by default, and at the window's end without",
  async () => {
    const args = ["replay", join(TRACES, "rounds/basement-10.csv.gz"), "--diameter", 2, "--json"];
    expect((await rootlock(args)).json.decidedByRound).toBeLessThanOrEqual(15);
    expect((await rootlock([...args, "--decide", "window"])).json.decidedByRound).toBe(223);
  },
);

describe("bad options get one line and exit 2", () => {
  test.each([
    ["--inputs 1,2,3", /--inputs has 3 values, but the trace has 2 nodes/],
    ["--inputs 1,x", /whole number/],
    ["--inputs 1,256 --value-bytes 1", /256 does not fit/],
    ["--inputs 1,4294967296", /4294967296 does not fit/],
    ["--inputs=1,-1", /-1 does not fit/],
    ["--bound 1", /N must be at least the number of nodes, 2/],
    ["--diameter 0", /--diameter must be a whole number from 1/],
    ["--nodes m3-9,nobody", /no node "nobody"/],
    ["--from 500", /rounds 101 to 120/],
    ["--decide soon", /early, window, unanimous/],
  ])("replay %s", async (options, message) => {
    expectRefusal(await rootlock(["replay", pair(), ...options.split(" ")]), message);
  });

  test.each(["--bound 1", "--diameter 0"])("check %s", async (options) => {
    expectRefusal(await rootlock(["check", pair(), ...options.split(" ")]), /must be/);
  });

  test("33 nodes are too many for replay, though not for check", async () => {
    const file = steady(3, ...Array.from({ length: 32 }, (_, node) => `hub,${node}`));
    expectRefusal(await rootlock(["replay", file]), /33 nodes.*--nodes/);
    expect((await rootlock(["check", file])).status).toBe(0);
  });
});

test("check answers with the contract's fields, and with its exit status", async () => {
  expect(await rootlock(["check", pair(), "--json"])).toMatchObject({
    status: 0,
    json: {
      nodes: ["m3-9", "m3-10"],
      rounds: 20,
      rootedRounds: 20,
      firstUnrootedRound: null,
      longestStableRun: 20,
      minDiameter: 1,
      firstStableWindow: { from: 101, to: 102, root: ["m3-9", "m3-10"] },
      admissible: true,
    },
  });
  const split = await rootlock(["check", steady(3, "a,a", "b,b")]);
  expect(split.status).toBe(1);
  expect(split.stdout).toMatch(/Safety: not guaranteed/);
});
