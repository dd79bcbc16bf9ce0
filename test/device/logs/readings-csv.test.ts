import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ReadingsCsv } from "../../../host/device/logs/readings-csv.js";
import { folder } from "../../support/boards.js";

const network = {
  reportRounds: 9,
  nodes: ["=a", "b"],
  readings: [{ name: "celsius" }, { name: "door" }],
};
const HEADER = "time,node,celsius,door,batteryVolts,reportNumber";
const ROW = "2030-01-02 03:04:05,'=a,-1.5,,3.02,";

function append(path, serials, before = () => {}) {
  const csv = new ReadingsCsv(path);
  csv.expect(network);
  before();
  const report = { node: "=a", batteryVolts: 3.02, readings: { celsius: -1.5, door: null } };
  for (const serial of serials) csv.add({ ...report, serial }, "2030-01-02T03:04:05.678Z");
  return readFileSync(path, "utf8");
}

function holding(text) {
  const path = join(folder(), "readings.csv");
  writeFileSync(path, text);
  return path;
}

test("a second run adds only what is new, and a file that was moved is begun again", () => {
  const path = join(folder(), "readings.csv");
  append(path, [7]);
  expect(append(path, [7, 8])).toBe(`${HEADER}\n${ROW}7\n${ROW}8\n`);
  expect(append(path, [9], () => rmSync(path))).toBe(`${HEADER}\n${ROW}9\n`);
});

test("a row that was cut short spoils no other", () => {
  expect(append(holding(`${HEADER}\n2030-01`), [1])).toBe(`${HEADER}\n2030-01\n${ROW}1\n`);
});

test("a file that a spreadsheet has saved goes on in its own form", () => {
  const saved = "\ufeffHouse 1\r\nNode;Time;door;remark;celsius\r\n";
  expect(append(holding(saved), [1])).toBe(`${saved}'=a;2030-01-02 03:04:05;;;-1,5\r\n`);
});

test.each([
  ["precious\n", /readings.csv:1: expected a header/],
  ["time,node,celsius\n", /readings.csv: there is no column for door/],
])("%j is refused, and left as it was", (text, message) => {
  const path = holding(text);
  expect(() => append(path, [1])).toThrow(message);
  expect(readFileSync(path, "utf8")).toBe(text);
});
