import { expect, test } from "vitest";
import { flash } from "../../../host/device/flash/flash.js";
import { startLab } from "../../../host/harness/lab/lab.js";
import { ask, atEnd, project } from "../../support/boards.js";
import { listenTo, writeFiles } from "../../support/project.js";

const APP = `const light = require("light");
let presses = 0;
function pressed(): void {
  print("press " + ++presses + " at " + light.read());
  if (presses === 2) LED9.set();
}
setWatch(pressed, BTN, true);
export function propose(): number {
  throw new Error("no opinion");
}
export function decided() {}`;

test("a flashed board has its node's readings, a button, and lines for its exceptions", async () => {
  const config = await project({ nodes: ["gate", "well"] });
  writeFiles(config, {
    "app.ts": APP,
    "modules/light.js": "exports.read = function () { return analogRead(D2); };",
    "simulation/readings.csv": "node,D2\ngate,0.25\nwell,0.75\n",
  });
  const lab = await startLab({ config, speed: 100 });
  atEnd(lab.close);
  await flash({ config, ports: lab.ports });
  const shown = await listenTo(lab.ports[1]);
  lab.press(1);
  await shown(/press 1 at 0.75/);
  await shown(/app\.ts:9: Error: no opinion/);
  expect(await ask(lab.ports[1], "(BTN.press(), LED1.read())")).toBe(false);
  await shown(/Uncaught ReferenceError: LED9[^]*app\.ts:5: ReferenceError: LED9/);
  expect(() => lab.press(2)).toThrow(/from 0 to 1/);
});
