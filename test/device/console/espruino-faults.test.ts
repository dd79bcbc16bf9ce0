/** What `flash` and `doctor` make of the Espruino that they find. */
import { expect, test } from "vitest";
import { espruinoDoubt, espruinoFaults } from "../../../host/device/console/espruino-faults.js";
import { doctor } from "../../../host/device/doctor/doctor.js";
import { flash } from "../../../host/device/flash/flash.js";
import { configFrom } from "../../../host/project/config.js";
import { ask, site } from "../../support/boards.js";

const SOUND = { version: "2v29", hasBluetooth: true, hasSha256: true, variables: 2950 };
const ESP32 = { board: "esp32", pins: { irq: "D27" } };

async function found(fields, differences) {
  const config = await configFrom({ board: "mdbt42q", nodes: 3, ...fields });
  const { espruinoBoard, modules } = config.board;
  return [{ ...SOUND, board: espruinoBoard, modules, ...differences }, config];
}

test.each([
  [{}, {}, /^$/],
  [{}, { version: "2v17" }, /^$/],
  [{ radio: "ble" }, { version: "2v17" }, /too old for the BLE radio/],
  [{ radio: "ble" }, { version: "2v18" }, /^$/],
  [{}, { version: "2v22" }, /550 ppm early/],
  [ESP32, { version: "2v22", variables: 5000 }, /^$/],
  [ESP32, { version: "2v26", variables: 5000 }, /cannot watch D27/],
  [ESP32, { version: "2v27", variables: 5000 }, /^$/],
  [{ ...ESP32, pins: { irq: "D32" } }, { version: "2v25", variables: 5000 }, /cannot watch D32/],
  [{ ...ESP32, pins: { irq: "D32" } }, { version: "2v26", variables: 5000 }, /^$/],
  [ESP32, { variables: 2400 }, /it has 2,400 variables/],
  [{ board: "puckjs", keyFile: "key" }, { hasSha256: false }, /lacks SHA-256/],
  [{ board: "puckjs" }, { hasSha256: false }, /^$/],
  [{}, { modules: ["Storage"] }, /lacks neopixel, which/],
])("%j on %j: %s", async (fields, differences, expected) => {
  const code = 'require("neopixel")'.padEnd(18_000);
  const faults = espruinoFaults(...(await found(fields, differences)), code);
  expect(faults.map(({ message }) => message).join()).toMatch(expected);
});

test.each([
  ["2v28.14", /^$/],
  ["2v29", /^$/],
  ["2v29.250", /hang an nRF52/],
  ["2v30", /not one that Rootlock has run on/],
  ["custom", /not one that Rootlock has run on/],
])("the doubt about %s is %s", async (version, expected) => {
  expect(espruinoDoubt(...(await found({}, { version }))) ?? "").toMatch(expected);
});

test("flash leaves an unfit board alone unless it is forced, and doctor names it", async () => {
  const { config, ports } = await site({ nodes: 1, radio: "ble" });
  await ask(ports[0], 'process.env.VERSION="2v17"');
  const { boards } = await doctor({ config, ports, seconds: 0.1 });
  expect(boards[0].problems[0]).toMatchObject({ kind: "espruino" });
  expect((await flash({ config, ports })).boards[0].error).toMatch(/2v17 is too old.*--force/);
  expect(await ask(ports[0], "s.list()")).toEqual([]);
  expect(await flash({ config, ports, force: true })).toMatchObject({
    ok: true,
    warnings: [expect.stringMatching(/2v17 is too old/)],
  });
});
