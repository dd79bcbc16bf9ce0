import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { convert, linkStats, readTrace, traceOf, writeTrace } from "../../host/index.js";
import { seededRandom } from "../../host/model/random.js";
import { compareNames } from "../../host/model/trace.js";
import { expectRefusal, rootlock, scratchFile, scratchFolder } from "../support/cli.js";
import { randomGraphs, script } from "../support/graphs.js";
import { AWKWARD_NAMES } from "../support/traces.js";

async function converted(trace, name, options = {}) {
  const folder = scratchFolder();
  const [input, out] = [join(folder, "in"), join(folder, name)];
  await writeTrace(input, trace);
  await convert(input, { out, ...options });
  return out;
}

const awkward = {
  ...traceOf(randomGraphs(seededRandom(2), 9, 30)),
  nodes: [...AWKWARD_NAMES, "'=x", "#1", "a,b;c", "two\nlines"].sort(compareNames),
};

test("a measured trace becomes a plain edge list", async () => {
  const trace = { ...script(2, ["0>1", "", "1>0", ""]), origin: "measured" };
  expect(readFileSync(await converted(trace, "a.csv"), "utf8")).toBe(
    "round,src,dst\n1,0,0\n1,1,1\n1,0,1\n3,1,0\n4,0,0\n",
  );
});

test.each(["a.trace", "a.csv", "a.CSV.gz"])(
  "%s keeps names, unknown rows and the label",
  async (name) => {
    const gaps = { ...script(3, ["?0 0>1", "?1 ?2", ""]), origin: "sampled", firstRound: -1 };
    for (const trace of [gaps, awkward])
      expect(await readTrace(await converted(trace, name))).toEqual(trace);
  },
);

test.each(["a.csv", "a.k7"])("in %s no name is a formula", async (name) => {
  const rows = parse(readFileSync(await converted(awkward, name)), {
    from_line: 3,
    relax_quotes: true,
  });
  const names = rows.flatMap((row) => row.slice(1, 3));
  expect(names).toEqual(expect.arrayContaining(["'=1+1", 'a"b']));
  expect(names.filter((cell) => /^[=+\-@]/.test(cell))).toEqual([]);
});

test("K7 has the trace's delivery ratios, window by window", async () => {
  const rounds = Array.from({ length: 200 }, (_, at) => (at < 100 ? "0>1" : at % 4 ? "" : "1>0"));
  const out = await converted(script(3, rounds), "a.k7", { channel: 15 });
  const [header, , ...rows] = readFileSync(out, "utf8").trimEnd().split("\n");
  expect(JSON.parse(header)).toMatchObject({ node_count: 3, channels: [15] });
  expect(rows.slice(-2)).toEqual([
    "1970-01-01T00:01:40.000,0,1,15,,0,100",
    "1970-01-01T00:01:40.000,1,0,15,,0.25,100",
  ]);
  const { nodes, links } = linkStats(await readTrace(out, { roundMs: 1000, rounds: 200 }));
  expect(nodes).toEqual(["0", "1", "2"]);
  expect(links[0]).toMatchObject({ src: "0", dst: "1", ratio: 0.5 });
});

test.skipIf(spawnSync("dot", ["-V"]).error)("Graphviz draws the names as they are", async () => {
  const trace = { ...script(5, ["0>1", "0>1 1>2"]), nodes: AWKWARD_NAMES };
  const drawn = JSON.parse(execFileSync("dot", ["-Tjson", await converted(trace, "a.dot")]));
  const texts = (items) => items.map((item) => item._ldraw_.find(({ op }) => op === "T").text);
  expect(texts(drawn.objects)).toEqual([
    ...AWKWARD_NAMES.slice(0, 4),
    "bell\\u0007\\u001b[31m\\u009b",
  ]);
  expect(texts(drawn.edges)).toEqual(["100%", "50%"]);
});

test("control characters in names do not reach the terminal", async () => {
  const path = await converted(
    { ...script(5, ["0>1 0>2", "0>1"]), nodes: AWKWARD_NAMES },
    "a.trace",
  );
  for (const args of [
    ["links"],
    ["plan"],
    ["convert", "--out", "-", "--format", "csv"],
    ["convert", "--out", "-"],
  ]) {
    const { stdout, stderr } = await rootlock([...args, path]);
    expect(stdout).toContain("bell\\u0007");
    expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
  }
});

test("the input is never overwritten, and a failure leaves no file", async () => {
  const text = "round,src,dst\n1,a,b\n";
  const path = scratchFile(text);
  const folder = dirname(path);
  symlinkSync(path, join(folder, "alias"));
  for (const command of ["convert", "report"])
    expectRefusal(await rootlock([command, path, "--out", join(folder, "alias")]), /is the input/);
  expectRefusal(
    await rootlock(["convert", path, "--out", join(folder, "a.xlsx")]),
    /does not write/,
  );
  expectRefusal(
    await rootlock(["convert", path, "--out", join(folder, "a"), "--from", 9]),
    /no round/,
  );
  expect(readdirSync(folder).sort()).toEqual(["alias", "trace.csv"]);
  expect(readFileSync(path, "utf8")).toBe(text);
});
