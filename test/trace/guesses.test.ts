import { describe, expect, test } from "vitest";
import { expectRefusal, rootlock, scratchFile } from "../support/cli.js";
import { expectInputError, read, roundsOf, shareOf } from "../support/traces.js";

/** A table written with spaces, and as other programs would save it. */
const SPELLINGS = Object.entries({
  spaces: (text) => text,
  "tabs and CR LF": (text) => text.replaceAll(" ", "\t").replaceAll("\n", "\r\n"),
  "commas and a byte-order mark": (text) => `\ufeff${text.replaceAll(" ", ",")}`,
  "semicolons and decimal commas": (text) => text.replaceAll(" ", ";").replaceAll(".", ","),
  "a title": (text) => `Site survey\n\n${text.replaceAll(" ", ", ")}`,
});

describe.each(SPELLINGS)("with %s", (_, spell) => {
  test.each([
    ["1 0.25 0\n1 1 1\n0 0 1\n", "0 1 2"],
    ["0 25 0\n100 0 100\n0 0 0\n", "0 1 2"],
    ["- 25% 0%\n100% - 100%\n0% 0% -\n", "0 1 2"],
    ["a b c\n1 0.25 0\n1 1 1\n0 0 1\n", "a b c"],
    ["a 1 0.25 0\nb 1 1 1\nc 0 0 1\n", "a b c"],
    ["node a b c\nc 0 0 -\na - 25 0\nb 100 - 100\n", "a b c"],
    ["a b c\na 1 0.25 0\nb 1 1 1\nc 0 0 1\n", "a b c"],
    ["node a b c\nA 1 0.25 0\nB 1 NaN 1\nC 0 0 1\n", "a b c"],
    ["NaN 0.25 0\n1 1 1\n0 0 1\n", "0 1 2"],
    ["0 1 2\n1 0.25 0\n1 1 1\n0 0 1\n", "0 1 2"],
    ["id 4 7 9\n4 0 0.25 0\n7 1 0 1\n9 0 0 0\n", "4 7 9"],
    ["rx\\tx a b c\na 1 1 0\nb 0.25 1 0\nc 0 1 1\n", "a b c"],
  ])("the matrix %j", async (text, names) => {
    const [a, b, c] = names.split(" ");
    const trace = await read(spell(text));
    expect(trace.nodes).toEqual([a, b, c]);
    expect(trace.graphs).toEqual((await read("a b 0.25\nb a 1\nb c 1\n")).graphs);
    expect(trace.derivation).toMatch(/matrix of ratios.* for each sender/);
  });

  test.each([
    "100 5 6\n100 6 8\n130 8 5\n190 6 5\n",
    "5 6 1700000100\n6 8 1700000100\n8 5 1700000130\n6 5 1700000190\n",
    "100 5 6 NUR PAT\n100 6 8 PAT PAT\n130 8 5 PAT NUR\n190 6 5 PAT NUR\n",
  ])("the contacts %j", async (text) => {
    const trace = await read(spell(text), { roundMs: 30_000 });
    expect(roundsOf(trace)).toEqual(["5>6 6>8", "8>5", "", "6>5"]);
    expect(trace.warnings.join()).toMatch(/no header.*--both-ways/);
    const contacts = await read(spell(text), { roundMs: 30_000, bothWays: true });
    expect(roundsOf(contacts)).toEqual(["5>6 6>5 6>8 8>6", "5>8 8>5", "", "5>6 6>5"]);
    await expectInputError(read(spell(text)), /--round-ms/);
  });

  test.each([
    ["2 3 -61.5\n3 2 -64.0\n2 5 -88.5\n5 3 -70.0\n", /gains .* dBm/],
    ["2 3 -61\n3 2 -64\n2 5 -88\n5 3 -70\n", /gains .* dBm/],
    ["a b -61dBm\nb a -64dBm\n", /gains .* dBm/],
    ["src dst rssi\na b -61\nb a -64\n", /gains .* dBm/],
    ["0 -61 -70\n-62 0 -80\n-71 -79 0\n", /gains .* dBm/],
    ["2 3 80\n3 2 75\n2 5 40\n5 3 100\n", /could be percentages.*give --columns the numbers/],
    ["a b 80\nb a 75\n", /could be percentages.*give --columns the numbers/],
    ["1 0.9 0.2\n0.8 1 0.7\n", /looks like a measurement/],
    ["1 7 21.5\n2 7 21.5\n3 8 22.5\n", /percentages, or some other measure/],
    ["1 7 301\n1 7 315\n2 8 322\n2 7 340\n", /4 of 6 nodes would never send/],
    ["round tx rx\n1 10 7\n2 20 16\n3 30 24\n", /no node would both send and receive/],
    ["1 a b 0\n2 b a 1\n", /nothing shows what these 4 columns are/],
    ["round src dst\n1700000000 a b\n1700000007 b a\n1700000019 a b\n1700000031 b a\n", /in leaps/],
    ["round src dst\n15 a b\n30 b a\n45 a b\n", /steps of 15.*--columns time=1 and --round-ms/],
    ["node a b\na 1 0.5\nb 0.5 1\nsum 1.5 1.5\n", /the row "sum" has no column/],
    ["north barn gate 0.5\nbarn gate 0.5\ngate barn 0.5\n", /:[13]: /],
    ["node a b\na 1 0.5\nb 1.5 1\n", /:\d: a ratio must be from 0 to 1/],
  ])("%j gets no verdict", (text, cause) => expectInputError(read(spell(text)), cause));

  test("percentages under a heading for ratios", async () => {
    const trace = await read(spell("src dst pdr\na b 25\nb a 100\nb c 1\n"));
    expect(trace.graphs).toEqual((await read("a b 0.25\nb a 1\nb c 0.01\n")).graphs);
    expect(trace.warnings).toEqual([expect.stringContaining("read as percentages")]);
  });

  test.each(["", "NaN", "n/a", "-"])("a row whose ratio is %j is left out", async (cell) => {
    const trace = await read(spell(`4 5 0.5\n4 9 ${cell}\n5 4 1.0\n`));
    expect(trace.nodes).toEqual(["4", "5"]);
    expect(trace.warnings).toEqual([expect.stringMatching(/1 link with no ratio.* line [24]$/)]);
  });

  test.each(["Broadcast", "0xffff", "FF:FF:FF:FF:FF:FF", "65535", "ff02::1a"])(
    "%s is no node",
    async (address) => {
      const text = spell(`time_s src dst\n1 a b\n2 a ${address}\n3 b a\n`);
      const cause = /:[35]: .* is a broadcast address.*not who heard it.*--nodes a,b$/;
      await expectInputError(read(text, { roundMs: 1000 }), cause);
      expect((await read(text, { roundMs: 1000, nodes: ["a", "b"] })).nodes).toEqual(["a", "b"]);
    },
  );
});

test("a matrix that is longer than the first lines is read whole, and must be square", async () => {
  const row = (src) => Array.from({ length: 150 }, (_, dst) => (dst <= src ? "1.000" : "0.000"));
  const lines = Array.from({ length: 150 }, (_, src) => `${row(src)}\n`);
  const trace = await read(lines.join(""), { rounds: 1 });
  expect([shareOf(trace, "149>0"), shareOf(trace, "0>149")]).toEqual([1, 0]);
  await expectInputError(read(lines.slice(0, -1).join("")), /150 columns but 149 rows/);
});

test("--matrix settles what could be a list, and which way it runs", async () => {
  const text = "0,1,0\n0,0,1\n0,0,0\n";
  await expectInputError(read(text), /--columns/);
  expect(roundsOf(await read(text, { matrix: "rows", rounds: 1 }))).toEqual(["0>1 1>2"]);
  expect(roundsOf(await read(text, { matrix: "columns", rounds: 1 }))).toEqual(["1>0 2>1"]);
});

test("three rows of links are no matrix, and a list of rounds is no table of links", async () => {
  expect(shareOf(await read("0 1 1.0\n1 0 0.8\n1 2 0\n"), "0>1")).toBe(1);
  expect(roundsOf(await read("1 1 2\n1 2 3\n2 3 1\n3 2 1\n"))).toEqual(["1>2 2>3", "3>1", "2>1"]);
});

test("a capture is refused, with or without a broadcast in it", async () => {
  const text = "No.,Time,Source,Destination,Protocol,Length,Info\n1,0.5,0x01,0x02,ZigBee,45,Data\n";
  await expectInputError(read(text), /:1: .*destination is whom a frame was meant for/);
});

describe("--columns", () => {
  const TEXT =
    "Field log\nstamp [ms];Hörer;rssi;talker id\n0;b;-70;a\n1500;a;-71;b\n2000;b;-70;a\n";

  test.each([
    [{ time: "stamp [ms]", src: "Talker ID", dst: "Hörer" }],
    [{ time_ms: 1, src: 4, dst: "2" }],
    [["time", "dst", "-", "src"]],
  ])("%j", async (columns) => {
    const trace = await read(TEXT, { columns, roundMs: 1000 });
    expect(roundsOf(trace)).toEqual(["a>b", "b>a", "a>b"]);
  });

  test("it outranks the headings that we know, and leaves the others", async () => {
    const text = "round,src,dst,at\n1,a,b,0.5\n1,b,a,1.5\n";
    expect(roundsOf(await read(text, { columns: { time: "at" }, roundMs: 1000 }))).toEqual([
      "a>b",
      "b>a",
    ]);
    const swapped = await read("round,src,dst\n1,a,b\n", { columns: { src: "dst", dst: "src" } });
    expect(roundsOf(swapped)).toEqual(["b>a"]);
  });

  test.each([
    [{ src: "talker" }, /no column "talker"; the columns are "stamp \[ms\]", "Hörer"/],
    [{ src: 4, dst: 9 }, /no column 9/],
    [{ src: 4, dst: 4 }, /two meanings/],
    [{ src: 4, dst: 2 }, /must also name the round, the time or the ratio/],
    [{ round: 1, ratio: 3 }, /names both round and ratio/],
    [{ colour: 1 }, /"colour" is none of src, dst/],
  ])("%j is refused", (columns, cause) => expectInputError(read(TEXT, { columns }), cause));

  test("the refusal shows the user's command where the evidence is strong, and it runs", async () => {
    const path = scratchFile("mote A,mote B,quality\nx,y,0.9\ny,x,0.8\n");
    const columns = "src=1,dst=2,ratio=3";
    const refused = await rootlock(["links", path]);
    expectRefusal(refused, /:1: the header has no column for the sender/);
    expect(refused.stderr).toContain(`rootlock links ${path} --columns ${columns}\n`);
    const { json } = await rootlock(["links", path, "--columns", columns, "--json"]);
    expect(json.links[0]).toMatchObject({ src: "x", ratio: expect.closeTo(0.9, 1) });
  });
});

describe("an option is used or refused", () => {
  const OURS = 'rootlock-trace 1\n{"nodes":["a","b"],"roundMs":250}\n1 1 3\n';

  test.each([
    ["round,src,dst\n1,a,b\n", { channel: 11 }, /--channel is for files with a column/],
    ["a b 0.5\n", { channel: 11 }, /--channel is for/],
    ["round,src,dst\n1,a,b\n", { rounds: 5 }, /--rounds is for sampling/],
    ["round,src,dst\n1,a,b\n", { matrix: "rows" }, /--matrix is for/],
    ["a b 0.5\n", { matrix: "rows" }, /--matrix: the file is no square/],
    [OURS, { columns: { src: 1 } }, /--columns is for tables/],
    [OURS, { dateOrder: "day-first" }, /--date-order is for/],
  ])("%j with %j", (text, options, cause) => expectInputError(read(text, options), cause));

  test("--round-ms on rounds that are made already sets their length, and says so", async () => {
    expect(await read(OURS, { roundMs: 40 })).toMatchObject({
      roundMs: 40,
      warnings: [expect.stringContaining("only says how long they lasted")],
    });
  });

  test("--round-ms makes times of whole numbers that could be rounds", async () => {
    expect(roundsOf(await read("1 a b\n2 b a\n3 a b\n", { roundMs: 2000 }))).toEqual([
      "a>b b>a",
      "a>b",
    ]);
  });
});

describe("dates with the day or the month first", () => {
  const file = (...times) => `time,src,dst\n${times[0]},a,b\n${times[1]},b,a\n`;

  test.each([
    ["12/06/2025 23:59:59", "13/06/2025 00:00:00"],
    ["06/12/2025 23:59:59", "06/13/2025 00:00:00"],
    ["12-06-2025 23:59:59", "13-06-2025 00:00:00"],
    ["12-Jun-2025 23:59:59", '"June 13, 2025 00:00:00"'],
    ["6/12/25 11:59:59 PM", "6/13/25 12:00:00 AM"],
    ["01/02/2025 23:59:59", "02/02/2025 00:00:00", "day-first"],
    ["02/01/2025 23:59:59", "02/02/2025 00:00:00", "month-first"],
  ])("%s is a second before %s", async (first, second, dateOrder = undefined) => {
    const trace = await read(file(first, second), { roundMs: 1000, dateOrder });
    expect(roundsOf(trace)).toEqual(["a>b", "b>a"]);
  });

  test.each([
    ["13/06/2025 10:00", "06/14/2025 10:00", /:3: .*whose dates are day-first/],
    ["03/06/2025 10:00", "04/06/2025 10:00", /:2: .*--date-order/],
    ["25/06/03 10:00", "25/06/04 10:00", /:2: .*--date-order/],
  ])("%s with %s is refused", (first, second, cause) =>
    expectInputError(read(file(first, second), { roundMs: 1000 }), cause),
  );
});

describe("NULs from a serial line", () => {
  test("do not make a file binary", async () => {
    const text = "# stamp,observer,node,way,line\n1.6e9,2,2,r,\0up\n1.6e9,2,2,r,\0\0ok\n";
    await expectInputError(read(text), /:1: the header has no column for the sender/);
  });

  test("are left out between fields, with a warning", async () => {
    const trace = await read("\0round,src,dst\n\0\0" + "1,a,b\0\n2,\0b,a\n");
    expect(roundsOf(trace)).toEqual(["a>b", "b>a"]);
    expect(trace.warnings).toEqual([expect.stringContaining("left out NUL bytes")]);
  });
});

test.each([["simulate", "--timed"], ["lab"]])(
  "%s reads its --trace by --columns",
  async (...command) => {
    const path = scratchFile("one,two,three\nx,y,0.9\ny,x,0.8\n");
    const columns = ["--columns", "src=one,dst=two,round=three"];
    expectRefusal(
      await rootlock([...command, "--trace", path, ...columns]),
      /:2: three must be a whole/,
    );
    expectRefusal(await rootlock([...command, ...columns]), /--columns needs --trace/);
  },
);
