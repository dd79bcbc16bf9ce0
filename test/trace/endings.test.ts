import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert, writeTrace } from "../../host/index.js";
import { checkTraceEnding } from "../../host/trace/write.js";
import { expectRefusal, rootlock, scratchFile, scratchFolder } from "../support/cli.js";
import { script } from "../support/graphs.js";
import { expectInputError } from "../support/traces.js";

test.each([
  ["a.CSV", /^round,src,dst/],
  ["a.k7", /^\{"location"/],
  ["a.gv", /^digraph/],
  ["a.txt", /^rootlock-trace 1/],
  ["monday.run2", /^rootlock-trace 1/],
])("writeTrace gives %s the format that it names", async (name, start) => {
  const path = join(scratchFolder(), name);
  await writeTrace(path, script(2, ["0>1"]));
  expect(readFileSync(path, "utf8")).toMatch(start);
});

test.each(["a.pcap", "a.PCAPNG", "a.json.gz", "a.parquet"])("%s is refused", async (name) => {
  const folder = scratchFolder();
  const out = join(folder, name);
  await expectInputError(writeTrace(out, script(2, ["0>1"])), /does not write/);
  await expectInputError(convert("not-read", { out }), /does not write/);
  expect(readdirSync(folder)).toEqual([]);
});

test("a trace that is added to takes our own format alone", () => {
  expect(checkTraceEnding("site.log")).toBe("trace");
  expect(() => checkTraceEnding("site.csv")).toThrow(/does not write .csv.*rootlock convert/);
});

test("--format outranks the ending, with a warning", async () => {
  const out = join(scratchFolder(), "a.k7");
  const { warnings } = await convert(scratchFile("round,src,dst\n1,a,b\n"), { out, format: "csv" });
  expect(warnings).toEqual([expect.stringContaining("its ending says otherwise")]);
});

// Each of these would otherwise run for minutes.
test.each([
  "simulate --timed --rounds 900000 --out a.pcap",
  "simulate --sweep 100000000 --out a.dot",
  "verify --nodes 4 --out a.k7",
])("%s is refused before the work", async (command) => {
  expectRefusal(await rootlock(command.split(" "), { cwd: scratchFolder() }), /does not write/);
});
