import { truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { expectRefusal, rootlock, scratchFile, scratchFolder } from "../support/cli.js";
import { expectInputError, read, roundsOf } from "../support/traces.js";

const ROWS = [
  ["3", "m3-9", "m3-10"],
  ["3", "café", "café"],
  ["5", "m3-10", "café"],
  ["5", "m3-9", "café"],
];
const ROUNDS = ["m3-9>m3-10", "", "m3-10>café m3-9>café"];
const lines = (header, cells = (row) => row.join()) => [header, ...ROWS.map(cells), ""].join("\n");
const CLEAN = lines("round,src,dst");

describe("as people save it", () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      gzipped: gzipSync(CLEAN),
      "byte-order mark": `\ufeff${CLEAN}`,
      "UTF-16": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
      "UTF-16, big-endian": Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16(),
      "UTF-16 with no mark": Buffer.from(CLEAN, "utf16le"),
      "decomposed accents": CLEAN.replace("é", "e\u0301"),
      "CR LF": CLEAN.replaceAll("\n", "\r\n"),
      CR: CLEAN.replaceAll("\n", "\r"),
      "no last line end": CLEAN.trimEnd(),
      semicolons: `sep=;\n${CLEAN.replaceAll(",", ";")}`,
      tabs: CLEAN.replaceAll(",", "\t"),
      spaces: CLEAN.replaceAll(",", "   "),
      "quotes and padding": lines('"round", "src", "dst"', (row) => `"${row.join('" , "')}" `),
      "reordered, in other words": lines("Receiver,SENDER,Round No.", (row) =>
        row.toReversed().join(),
      ),
      "from and to": lines("round,From,To"),
      "source and target": lines("round,source,target"),
      "extra columns": lines("round,src,dst,tx,note", (row) => `${row},4,"two\nlines, ""x"""`),
      "empty column and rows": `${lines("round,src,dst,", (row) => `${row},`)},,,\n`,
      "a title": `Links from gate to barn, per round\n\nSaved,2024-05-31\n${CLEAN}`,
      comments: `# src,dst,round\n${CLEAN}# 9,x,y\n\n  \n`,
      "a header in a comment": `# ${CLEAN}`,
      "twice, end to end": `${CLEAN}\ufeff${CLEAN}`,
      unsorted: ["round,src,dst", ...ROWS.toReversed(), ""].join("\n"),
      "numbers with a point": lines(
        "round;src;dst",
        ([round, ...link]) => `${round},0;${link.join(";")}`,
      ),
      "losses as rows": `${lines("round,src,dst,received", (row) => `${row},1`)}4,m3-9,café,0\n`,
    }),
  )("%s", async (_, content) => {
    const trace = await read(content);
    expect(trace).toMatchObject({
      nodes: ["café", "m3-9", "m3-10"],
      firstRound: 3,
      origin: "measured",
      warnings: [],
    });
    expect(roundsOf(trace)).toEqual(ROUNDS);
  });

  test.each([
    [Buffer.from(CLEAN, "latin1"), /Windows-1252; if "café" is wrong.*--encoding/],
    [Buffer.concat([Buffer.from(`${CLEAN}3,café,`), Buffer.from("café\n", "latin1")]), /1252/],
    [lines("").trimStart(), /no header; the columns were read as round,src,dst/],
  ])("a guess comes with a warning: %#", async (content, warning) => {
    const trace = await read(content);
    expect(roundsOf(trace)).toEqual(ROUNDS);
    expect(trace.warnings).toEqual([expect.stringMatching(warning)]);
  });

  test("code pages", async () => {
    const bytes = Buffer.from("round,src,dst\n1,\xe4\xee\xec,\x80\n", "latin1");
    expect((await read(bytes)).nodes).toEqual(["€", "äîì"]);
    expect((await read(bytes, { encoding: "windows-1251" })).nodes).toEqual(["дом", "Ђ"]);
    await expectInputError(read(bytes, { encoding: "klingon" }), /--encoding/);
  });

  test("names that look alike stay apart, with a warning", async () => {
    const trace = await read("round,src,dst\n1,Barn,barn\n");
    expect(trace.warnings).toEqual([expect.stringContaining('"Barn" and "barn" look alike')]);
  });

  test("line numbers hold across chunks, wherever CR LF is split", async () => {
    for (let shift = 0; shift < 8; shift++) {
      const text = `${"#".repeat(shift + 1)}\r\nround,src,dst\r\n${"1,é,b\r\n".repeat(20_000)}x,a,b\r\n`;
      await expectInputError(read(text), /:20003: round must be a whole number/);
    }
  });
});

test.each([
  ['round,src,dst\n"1,000",a,b\n', /:2: .*thousands separator/],
  ["round,src,dst\n1.5,a,b\n", /:2: round must be a whole number, not "1.5"/],
  ["round,src,dst\n1,a,b\n#DIV/0!,a,b\n", /:3: round must be a whole number/],
  ["round,src,dst\n1,a,#N/A\n", /:2: #N\/A is a spreadsheet's error/],
  ["round,src,dst\n1,a,\n2,a,b\n", /:2: dst must be a node's name/],
  ["round,src,dst\n1,a,b,c\n", /:2: the row has 4 fields/],
  ['round,src,dst\n1,"a,b\n2,a,b\n', /:2: a quote opens/],
  ["round,src,from,dst\n1,a,b,c\n", /:1: the columns "src" and "from" both mean src/],
  ["round,src\n1,a\n", /:1: the header has no column for the receiver/],
  ["src,dst,round\n#1,b,1\nb,#1,1\n", /:2: this may be a comment or a row of the node #1/],
  ["1,0,1\n1,1,0\n", /could be round,src,dst or src,dst,probability/],
  [`round,src,dst\n${"1,m3-1,m3-200\n".repeat(60)}2,m3-1,m3-2`, /:62: .*cut off in the name/],
  [`round,src,dst\n1,a,${"b".repeat(300)}\n`, /:2: a name is over the limit/],
  ["Dear diary\n", /:1: this is not a trace/],
])("what is ambiguous or wrong is named: %#", (text, cause) => expectInputError(read(text), cause));

test("--channel keeps one channel's rows", async () => {
  const text = "round,src,dst,channel\n1,a,b,11\n1,b,a,12\n";
  expect(roundsOf(await read(text, { channel: 12 }))).toEqual(["b>a"]);
  await expectInputError(read(text, { channel: 13 }), /channel 13; the file has 11, 12/);
});

describe("the command", () => {
  test.each([CLEAN, gzipSync(CLEAN)])("reads standard input: %#", async (input) => {
    const { json } = await rootlock(["check", "-", "--json"], { input });
    expect(json).toMatchObject({ nodes: ["café", "m3-9", "m3-10"], rounds: 3, firstRound: 3 });
  });

  const manyNodes = Array.from({ length: 1025 }, (_, node) => `1,${node},${node}\n`).join("");
  test.each([
    ["empty", "", /is empty/],
    ["header only", "round,src,dst\n", /no rows/],
    ["cut off", `${CLEAN}6,m3`, /:6: the file is cut off/],
    ["cut-off gzip", gzipSync(CLEAN).subarray(0, -12), /gzip file is cut off/],
    ["binary", Buffer.from(Array.from({ length: 5000 }, (_, at) => at * at)), /binary/],
    ["workbook", "PK\x03\x04\x14\0", /save the sheet as CSV/],
    ["far rounds", "round,src,dst\n1,a,b\n4000000000,a,b\n", /:3: .*limit .* is 5,000,000/],
    ["many nodes", `round,src,dst\n${manyNodes}`, /:1026: .*1,024 nodes/],
    ["long line", `round,src,dst\n1,a,${"b".repeat(6e6)}`, /:2: the line is over the limit/],
    ["many lines", gzipSync(Buffer.alloc(31e6, "\n")), /30,000,000 lines/],
    ["no line end", "a".repeat(6e6), /:1: the first line is too long/],
  ])("refuses a file: %s", async (_, content, cause) => {
    expectRefusal(await rootlock(["check", scratchFile(content)]), cause);
  });

  test("refuses what is over 1 GiB, packed or not", async () => {
    const sparse = scratchFile(CLEAN);
    truncateSync(sparse, 2 ** 30 + 1);
    expectRefusal(await rootlock(["check", sparse]), /over the limit of 1 GiB/);
    const member = gzipSync(Buffer.alloc(2 ** 24, " "));
    const bomb = scratchFile(Buffer.concat([gzipSync(CLEAN), ...Array(65).fill(member)]));
    expectRefusal(await rootlock(["check", bomb]), /over the limit of 1 GiB/);
  });

  test("refuses a folder, and a file that is not there", async () => {
    expectRefusal(await rootlock(["check", scratchFolder()]), /is a folder/);
    expectRefusal(await rootlock(["check", `${scratchFolder()}/none`]), /no such file/);
  });
});
