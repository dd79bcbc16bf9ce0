/** The Linux interpreter has no Bluetooth, so a stand-in notes what is asked of `NRF`. */
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { bundleScript } from "../../../host/bundle/bundle.js";
import { runOnInterpreter } from "../../../host/harness/replay/interpreter.js";
import { ROOT, testOnEspruino } from "../../support/cli.js";

let code;
beforeAll(async () => {
  const imports = { "{ shutBluetoothConsole }": join(ROOT, "firmware/key/shut-console.ts") };
  code = await bundleScript(null, imports, "shutBluetoothConsole(global);");
});

const BLUETOOTH = `
  var NRF = {
    setServices: (services, options) => emit([services, options]),
    disconnect: () => emit("disconnect"),
  };
  E.setConsole = (device, options) => emit([device, options.force]);`;
const SHUT = [null, { uart: false }];

test("it takes under 400 bytes", () => expect(code.length).toBeLessThan(400));

testOnEspruino.for([
  ["does nothing with no Bluetooth", "", []],
  ["leaves a console on a wire where it is", BLUETOOTH, [SHUT, "disconnect"]],
  [
    "throws out a phone that connected during the boot",
    `${BLUETOOTH} E.getConsole = () => "Bluetooth";`,
    [SHUT, [null, false], "disconnect"],
  ],
  ["lets flash see the node start", `${BLUETOOTH} global.__FILE__ = ".bootcde";`, [SHUT]],
])("it %s", async ([, before, calls]) => {
  expect(await runOnInterpreter(`${before}\n${code}`)).toEqual(calls);
});

testOnEspruino("the application's services are kept, and never bring it back", async () => {
  const before = 'Object.assign(global["\\xff"], { BLE_SVC_D: { a: 1 }, BLE_SVC_O: { hid: 2 } });';
  const after = "NRF.setServices({ b: 1 }, { uart: true });";
  expect(await runOnInterpreter([BLUETOOTH, before, code, after].join("\n"))).toEqual([
    [{ a: 1 }, { hid: 2, uart: false }],
    "disconnect",
    [{ b: 1 }, { uart: false }],
  ]);
});
