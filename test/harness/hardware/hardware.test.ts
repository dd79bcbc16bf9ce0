import { runInContext } from "node:vm";
import { expect, test } from "vitest";
import { bundleApplication } from "../../../host/bundle/application.js";
import { addHardware } from "../../../host/harness/hardware/hardware.js";
import { loadSimulation } from "../../../host/harness/hardware/simulation.js";
import { simulateTimed } from "../../../host/harness/timed/simulate.js";
import { IDLE, projectWith } from "../../support/project.js";
import { radios } from "../../support/timed.js";
import { expectInputError } from "../../support/traces.js";

/** The node "well" with no firmware. `type` runs code on it, and lets some time pass. */
async function board(files = {}) {
  const config = await projectWith(files);
  const simulation = await loadSimulation(config);
  const { stations, wait } = await radios("nrf24", 1);
  const { processor } = stations[0].board;
  const printed = [];
  const hardware = addHardware(stations[0].board.globals(), {
    ...{ processor, simulation, node: 1, name: "well" },
    board: config.board,
    random: () => 0.5,
    print: (text) => printed.push(text),
    run: (callback) => callback(),
  });
  const act = (task, waitMs = 0) => (processor.post(task), wait(waitMs), printed.splice(0));
  act(hardware.prepare, 10);
  return {
    type: (code, waitMs = 100) => act(() => runInContext(code, hardware.context), waitMs),
    button: (pressed, waitMs) => act(() => hardware.setButton(pressed), waitMs),
  };
}

test.each([
  ["LED1.set(); print(LED.read(), LED1.toggle(), digitalRead(LED1))", "true false 0"],
  ["digitalWrite([D2, D3], 2); print(D2.read(), digitalRead([D2, D3]))", "true 2"],
  ["pinMode(B1, 'input_pullup'); print(B1.read(), BTN.read(), analogRead(A0))", "true false 0.5"],
  [
    "I2C1.setup(); I2C1.writeTo(8, 1, [2]); print(I2C1.readFrom(8, 2) instanceof Uint8Array)",
    "true",
  ],
  ["print(new SPI().send(1), SPI2.send('ab').length, SPI1.send([1, 2, 3], D5).length)", "0 2 3"],
  ["var o = {}; o.on('x', print); o.emit('x', 1, 'a')", "1 a"],
  ["var t = setInterval(print, 1000, 'x'); changeInterval(t, 60)", "x"],
  ["setTimeout(print, 5, 'x'); clearTimeout(); print(Math.clip(9, 0, 1))", "1"],
  ["var s = require('Storage'); s.writeJSON('a', [4]); print(s.readJSON('a')[0])", "4"],
  ["print(Math.abs(new Date() - getTime() * 1000) < 2, new Date(5).getTime())", "true 5"],
])("%s prints %s", async (code, text) => expect((await board()).type(code)).toEqual([text]));

test("the radio is still reached through its own pins and port", async () => {
  const code =
    "SPI1.setup({ sck: D14, miso: D15, mosi: D16 }); print(SPI1.send('\\3.', D17).charCodeAt(1))";
  const { type } = await board();
  type("", 200);
  // The chip's address width, as it is after a reset.
  expect(type(code)).toEqual(["3"]);
});

test("a button's watch is debounced, and by default fires once as it is pressed", async () => {
  const { type, button } = await board();
  type("setWatch(() => print('once'), BTN)");
  type(
    "setWatch((e) => print(Math.round(10 * (e.time - e.lastTime))), BTN, { edge: -1, repeat: 1 })",
  );
  expect([button(true, 5), button(false, 100)]).toEqual([[], []]);
  expect([button(true, 100), button(false, 100)]).toEqual([["once"], ["1"]]);
  expect([button(true, 300), button(false, 100)]).toEqual([[], ["3"]]);
});

test("with no debouncing, a watch is told in order of edges that came during one task", async () => {
  const { type, button } = await board();
  type("setWatch((e) => print(e.state), BTN, { edge: 0, repeat: true, debounce: 0 })");
  type("for (var end = getTime() + 0.2; getTime() < end; );", 0);
  const levels = [true, false, true, false, true, false];
  for (const level of levels) expect(button(level, 20)).toEqual([]);
  expect(type("", 500)).toEqual(levels.map(String));
});

test("a press leaves alone a timer that has the number of the last one's debouncing", async () => {
  const { type, button } = await board();
  type("setWatch(() => {}, BTN, true)");
  button(true, 50);
  type("setTimeout(print, 500, 'kept')", 50);
  expect(button(false, 1000)).toEqual(["kept"]);
});

test("a wait for the button's release ends, and one for a pin that never changes throws", async () => {
  const { type, button } = await board();
  type("setWatch(() => { while (BTN.read()); print('released') }, BTN)");
  expect(button(true, 500)).toEqual(["released"]);
  expect(() => type("while (!D2.read());")).toThrow(/waited for 120 s/);
});

test("readings reach pins, watches, thermometers and stand-ins", async () => {
  const { type } = await board({
    "simulation/readings.csv":
      "seconds,node,temperature,D2,A0,lux\n0,,20,0,0.25,7\n0,well,-9.25\n0,gate,1\n1,well,,1\n2,,30,0",
    "simulation/modules/Wifi.js":
      "exports.lux = () => simulation.node + simulation.reading('lux');",
    "simulation/globals.js": "global.Puck = { light: () => Math.floor(simulation.seconds()) };",
  });
  const all = "print(E.getTemperature(), analogRead(A0), require('Wifi').lux(), Puck.light())";
  expect(type(all)).toEqual(["-9.25 0.25 well7 0"]);
  const scratchpad = `var bus = new OneWire(D3); bus.select(bus.search()[0]); bus.write(0x44);
    bus.skip(); bus.write(0xbe); print(btoa(bus.read(2)))`;
  expect(type(scratchpad)).toEqual([btoa("\x6c\xff")]);
  expect(type("setWatch((e) => print(e.state), D2, true)", 1000)).toEqual(["true"]);
  expect(type("", 1000)).toEqual(["false"]);
  expect(type(all)).toEqual(["30 0.25 well7 2"]);
});

test.each([
  [
    { "app.ts": `\nsetTimeout(() => {\n  D2.sett();\n}, 50);${IDLE}` },
    /app\.ts:3: TypeError.*\(node \w+, at/,
  ],
  [
    { "app.ts": `require("a").go();${IDLE}`, "modules/a.js": "\nexports.go = () => nothing;" },
    /a\.js:2: ReferenceError/,
  ],
  [{ "app.ts": `\nrequire("neopixel");${IDLE}` }, /app\.ts:2: .*simulation\/modules\/neopixel\.js/],
  [{ "app.ts": `throw "no";${IDLE}` }, /^app\.ts: no /],
])("an exception in %j ends a timed run at its line", async (files, message) => {
  await expectInputError(simulateTimed(await projectWith(files), { rounds: 20 }), message);
});

test("an exception in propose is a fault that names its line", async () => {
  const app =
    "export function decided() {}\nexport function propose() {\n  return digitalRed(D2);\n}";
  const { faults } = await simulateTimed(await projectWith({ "app.ts": app }), { rounds: 60 });
  expect(faults[0]).toMatch(/app\.ts:3: ReferenceError: digitalRed/);
});

test("a gateway can use a module that only its board has", async () => {
  const files = {
    "app.ts": `if (process.env.BOARD === "ESP32") print(require("Wifi").name);${IDLE}`,
    "simulation/modules/Wifi.js": "exports.name = simulation.node;",
  };
  const config = await projectWith(files, { boards: { gate: "esp32" } });
  expect((await simulateTimed(config, { rounds: 20 })).prints).toMatchObject([{ text: "gate" }]);
  expect((await bundleApplication(config, "app")).warnings).toEqual([
    expect.stringMatching(/app\.ts:1: require\("Wifi"\) throws on the MDBT42Q/),
  ]);
});

test("a busy wait ends, and costs the node its slots", async () => {
  const missed = async (seconds) => {
    const wait = `const end = getTime() + ${seconds}; while (getTime() < end); print("done");`;
    const config = await projectWith({ "app.ts": `setTimeout(() => { ${wait} }, 5000);${IDLE}` });
    const { prints, counters } = await simulateTimed(config, { seconds: 10, boots: 0 });
    expect(prints.map((print) => Math.round(print.seconds))).toEqual([5 + seconds, 5 + seconds]);
    return counters.missedSlots;
  };
  // After a longer stall the node would skip the rounds, and count no slots.
  expect(await missed(1)).toBeGreaterThan(await missed(0));
});
