import { expect, test } from "vitest";
import { listBoards } from "../../host/project/boards.js";
import { configFrom } from "../../host/project/config.js";
import { pinWarnings } from "../../host/project/pins.js";

const warningsFor = async (fields) =>
  pinWarnings(await configFrom({ nodes: ["a", "b", "gate"], radio: "nrf24", ...fields }));

test("the pins that a new project gets clash with nothing", async () => {
  for (const { id, pins } of await listBoards())
    expect(await warningsFor({ board: id, pins })).toEqual([]);
});

test.for([
  ["puckjs", "D28", /D28 \(sck\) is the serial console, and D29.*"sck":"D30"/],
  ["pico", "B3", /B6 \(csn\) is the serial console/],
  ["espruino-wifi", "B3", /B7 \(ce\) is the serial console/],
  ["esp32", "D18", /D17 \(ce\) is .*WROVER/],
  ["joltjs", "D45", /Q2 and Q3 supply only 8 mA/],
])("a %s project that names no pins keeps its old ones, and is warned", async (row) => {
  const [board, sck, pattern] = row;
  expect((await configFrom({ board, nodes: 2 })).pins.sck).toBe(sck);
  expect(await warningsFor({ board })).toEqual([expect.stringMatching(pattern)]);
});

test("a radio with no wires has no clash", async () => {
  expect(await warningsFor({ board: "puckjs", radio: "ble" })).toEqual([]);
});

test("among mixed boards, the nodes with the clash are named", async () => {
  const boards = { gate: { board: "esp32", pins: { irq: "D3" } } };
  expect(await warningsFor({ board: "mdbt42q", boards })).toEqual([
    expect.stringMatching(/^gate: on the ESP32, D3 \(irq\) is the serial console/),
  ]);
});
