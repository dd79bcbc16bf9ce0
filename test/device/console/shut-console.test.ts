/** The Linux interpreter has no Bluetooth or Wi-Fi, so stand-ins note what is asked of them. */
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { bundleScript } from "../../../host/bundle/bundle.js";
import { runOnInterpreter } from "../../../host/harness/replay/interpreter.js";
import { ROOT, testOnEspruino } from "../../support/cli.js";

const calling = (name) =>
  bundleScript(
    null,
    { [`{ ${name} }`]: join(ROOT, "firmware/key/shut-console.ts") },
    `${name}(global);`,
  );
let code, telnetCode;
beforeAll(async () => {
  code = await calling("shutBluetoothConsole");
  telnetCode = await calling("shutTelnetConsole");
});

/** As with any built-in class, each read makes a fresh object until one is assigned. */
const BLUETOOTH = `
  var assigned;
  Object.defineProperty(global, "NRF", {
    get: () => assigned || {
      setServices: (services, options) => emit([services, options]),
      disconnect: () => emit("disconnect"),
    },
    set: (value) => (assigned = value),
  });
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

const TELNET = `
  Modules.addCached("TelnetServer", "exports.setOptions = emit;");
  E.setConsole = (device) => emit(device === Serial1);
  var later = [], setTimeout = (callback, ms) => later.push(callback) && emit(ms);`;
const OFF = { mode: "off" };

testOnEspruino.for([
  ["at once", "", [OFF]],
  ["already, in an Espruino without it", "Modules.removeAllCached();", []],
  [
    "once flash has seen the node start over it",
    'E.getConsole = () => "Telnet";',
    [10000, OFF, true],
  ],
])("the Telnet console is shut %s", async ([, before, calls]) => {
  const script = [TELNET, before, telnetCode, "later.forEach((callback) => callback());"];
  expect(await runOnInterpreter(script.join("\n"))).toEqual(calls);
});
