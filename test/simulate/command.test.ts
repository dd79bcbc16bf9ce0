import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readPositions } from "../../host/simulate/positions.js";
import { simulate } from "../../host/simulate/simulate.js";
import { readTrace } from "../../host/trace/read.js";
import { expectRefusal, rootlock, scratchFile, scratchFolder } from "../support/cli.js";

test("a trace goes to a file, or to standard output", async () => {
  const out = join(scratchFolder(), "site.trace");
  const args = ["simulate", "--nodes", 5, "--rounds", 200, "--loss", 0.2, "--seed", 1];
  const [written, printed] = await Promise.all([
    rootlock([...args, "--out", out, "--json"]),
    rootlock(args),
  ]);
  expect(written).toMatchObject({
    status: 0,
    json: { out, model: "loss", rounds: 200, check: { rooted: true } },
  });
  expect(printed.stdout).toBe(readFileSync(out, "utf8"));
  expect((await readTrace(out)).graphs).toEqual(simulate({ loss: 0.2 }).graphs);
});

test("a failing sweep prints the command that reproduces it", async () => {
  const cwd = scratchFolder();
  const args = [
    "simulate",
    "--sweep",
    4,
    "--nodes",
    2,
    "--algorithm",
    "printed-locking",
    "--shard",
    "1/2",
  ];
  const run = await rootlock(args, { cwd });
  expect(run.status).toBe(1);
  expect(run.stdout).toMatch(/^Violation: .* of 2 runs/);
  const again = await rootlock(/rootlock (replay .*)/.exec(run.stdout)[1].split(" "), { cwd });
  expect(again.status).toBe(1);
  expect(again.stdout).toContain("termination FAILS");
});

test("a scenario writes a trace for each execution", async () => {
  const out = join(scratchFolder(), "proof");
  const run = await rootlock(["simulate", "--scenario", "theorem-1", "--out", out]);
  expect(run.status).toBe(0);
  expect(run.stdout).toMatch(/p3 +sigma1 +sigma2 +1 to 13 +1 to 13 +1 to 13/);
  expect(readdirSync(out)).toHaveLength(4);
  expect((await readTrace(join(out, "sigma2.trace"))).nodes).toHaveLength(19);
});

test.each([
  [["--shard", "1/2"], /--shard needs --sweep/],
  [["--decide", "window"], /--decide needs --sweep or --timed/],
  [["--sweep", 9, "--shard", "2"], /Expected i\/n/],
  [["--scenario", "theorem-2", "--loss", 0.1], /--loss does not go with --scenario/],
  [["--json", "--out", "-"], /must name a file/],
])("%j is refused", async (args, pattern) => {
  expectRefusal(await rootlock(["simulate", ...args]), pattern);
});

describe("positions", () => {
  const POSITIONS = [
    { node: "m10", x: 1.5, y: -2, z: 0 },
    { node: "m9", x: 900, y: 0, z: 3 },
  ];

  test.each([
    ["plain", "node,x,y,z\nm10,1.5,-2,0\nm9,900,0,3"],
    [
      "from a spreadsheet",
      '\ufeffOrchard;;;\r\nY (m);X (m);Name;Z\r\n-2;1,5;"m10";\r\n;;;\r\n0;900;m9;3\r\n',
    ],
    ["typed", "# by the gate\nid   x    y  z\nm10  1.5  -2\n\nm9   900  0  3\n"],
    ["in UTF-16", Buffer.from("\ufeffnode\tx\ty\tz\nm10\t1.5\t-2\t0\nm9\t900\t0\t3\n", "utf16le")],
  ])("%s", async (_, text) => {
    expect(await readPositions(scratchFile(text))).toEqual(POSITIONS);
  });

  test.each([
    ["a,1,2\n", /trace.csv: expected a header/],
    ["node,x,y\n", /no positions/],
    ["node,x,y\na,1,north\n", /:2: y must be a number of metres, not "north"/],
    ["node,x,y\na,1,5,2,5\n", /:2: the row has more fields/],
    ["node,x,y\na,1,2\na,3,4\n", /:3: the node a already has a position/],
    ["node,x,y\na,1,2\nTotal,1,2\n", /:3: this looks like a row of totals/],
    ["node,x,y\n,1,2\n", /:2: the node has no name/],
    ['node,x,y\n"a,1,2\n', /:2: a quote is left open/],
  ])("%j is refused", async (text, pattern) => {
    await expect(readPositions(scratchFile(text))).rejects.toThrow(pattern);
  });

  test("in a code page are read with a warning", async () => {
    const warnings = [];
    const file = scratchFile(Buffer.from("node,x,y\nétang,1,2\n", "latin1"));
    expect(await readPositions(file, (text) => warnings.push(text))).toMatchObject([
      { node: "étang" },
    ]);
    expect(warnings).toEqual([expect.stringContaining("Windows-1252")]);
  });

  test("name the nodes, in natural order, and are never overwritten", async () => {
    const text = "node,x,y\nm10,0,0\nm9,900,0\nm11,1,0\n";
    const file = scratchFile(text);
    const { json } = await rootlock(["simulate", "--positions", file, "--json"]);
    expect(json.nodes).toEqual(["m9", "m10", "m11"]);
    expect(json.check.unrooted[0].roots).toEqual([["m9"], ["m10", "m11"]]);
    expectRefusal(
      await rootlock(["simulate", "--positions", file, "--out", file]),
      /the input file/,
    );
    expect(readFileSync(file, "utf8")).toBe(text);
  });
});
