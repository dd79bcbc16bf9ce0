import { expect, test } from "vitest";
import { readReadings } from "../../../host/harness/hardware/readings-file.js";
import { scratchFile } from "../../support/cli.js";
import { expectInputError } from "../../support/traces.js";

const read = (content) => readReadings(scratchFile(content), ["gate", "well"]);
const CLEAN = "seconds,node,temperature\n0,,-3.5\n10,well,21.25\n";

test.each([
  ["a clean file", CLEAN],
  ["UTF-16 with CR LF", Buffer.from(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`, "utf16le")],
  [
    "a spreadsheet's",
    "Barn, in May;;\nNode;Seconds;Temperature;Notes\nwell;10;21,25;sunny\n;;;\n*;0;\u22123,5",
  ],
])("%s gives each node its last reading", async (_, content) => {
  const readings = await read(content);
  expect(readings.at("temperature", 1, 9999)).toEqual({ value: -3.5, nextMs: 10_000 });
  expect(readings.at("temperature", 1, 10_000)).toEqual({ value: 21.25, nextMs: Infinity });
  expect(readings.at("temperature", 0, 10_000).value).toBe(-3.5);
  expect(readings.at("A0", 0, 0).value).toBeUndefined();
});

test.each([
  ["1,2\n3,4\n", /:1: expected a header/],
  ["seconds,BTN,btn1\n", /:1: there are two columns for BTN1/],
  ["seconds,A0\n", /no readings/],
  [`${CLEAN}20,barn,1\n`, /:4: there is no node "barn"; the roster has gate, well/],
  [`${CLEAN}20,well,warm\n`, /:4: temperature must be a number, not "warm"/],
  [`${CLEAN}20,well,1,5\n`, /:4: the row has 4 fields/],
  [`${CLEAN}"1,200",well,1\n`, /:4: seconds "1,200" can be read in two ways/],
  ["seconds;A0\n0;0,5\n1.200;1\n", /:3: seconds "1.200" can be read in two ways/],
  [`${CLEAN}10,well,22\n`, /:4: an earlier row gives another temperature/],
])("%j is refused", (content, message) => expectInputError(read(content), message));
