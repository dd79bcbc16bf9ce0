/** A line of four in the lab, seen through the board at one end. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { doctor } from "../../../host/device/doctor/doctor.js";
import { status } from "../../../host/device/doctor/status.js";
import { flash } from "../../../host/device/flash/flash.js";
import { collect } from "../../../host/device/logs/collect.js";
import { record } from "../../../host/device/logs/record.js";
import { watch } from "../../../host/device/logs/watch.js";
import { startLab } from "../../../host/harness/lab/lab.js";
import { silentGraphs } from "../../../host/model/graphs.js";
import { traceOf } from "../../../host/model/trace.js";
import { statusText } from "../../../host/report/text/status.js";
import { watchText } from "../../../host/report/text/watch.js";
import { readTrace } from "../../../host/trace/read.js";
import { ask, atEnd, project, until } from "../../support/boards.js";
import { rootlock } from "../../support/cli.js";

const nodes = ["gate", "barn", "well", "pond"];
const PERIOD_SECONDS = 12;
const APP = `
import { publish, self, set } from "rootlock/app";
publish("celsius", 20.25 + self.id);
(global as any).warm = () => set("setpoint", 23.5);`;

async function line() {
  const config = await project({ nodes, algorithm: "quorum" });
  const range = { min: 5, max: 35, step: 0.25, unit: "°C" };
  const fields = { state: { setpoint: range }, readings: { celsius: range, door: false } };
  const file = join(config, "rootlock.json");
  const settings = { ...JSON.parse(readFileSync(file)), ...fields, reportSeconds: PERIOD_SECONDS };
  writeFileSync(file, JSON.stringify(settings));
  writeFileSync(join(config, "app.ts"), APP);
  mkdirSync(join(config, "simulation"));
  writeFileSync(join(config, "simulation/readings.csv"), "node,batteryVolts\npond,2.8\n");
  const graphs = silentGraphs(4, 5);
  const rows = [0b0011, 0b0111, 0b1110, 0b1100];
  for (let round = 0; round < 5; round++) graphs.heard.set(rows, 4 * round);
  const lab = await startLab({ config, trace: traceOf(graphs, { nodes }), speed: 30 });
  atEnd(lab.close);
  expect((await flash({ config, ports: lab.ports })).ok).toBe(true);
  const end = { config, ports: [lab.ports[0]] };
  /** The first answer of `status` that passes. Any before it must pass `meanwhile`. */
  const seen = (passes, meanwhile = () => {}) =>
    until(async () => {
      const result = await status(end);
      return passes(result) ? result : void meanwhile(result);
    });
  return { config, ports: lab.ports, graphs, end, seen };
}

const kinds = ({ problems }) => problems.map(({ kind, nodes }) => `${kind} ${nodes}`);

test("status, doctor, watch, record and collect show the whole line", async () => {
  const { config, ports, graphs, end, seen } = await line();
  const healthy = await seen(
    ({ nodes, notes }) => nodes.every(({ alive }) => alive) && !notes.join().includes("links"),
    (result) => expect(kinds(result)).toEqual([]),
  );
  expect(healthy).toMatchObject({ ok: true, state: { setpoint: 5 }, version: 0, members: nodes });
  expect(healthy.nodes[3]).toMatchObject({
    ...{ name: "pond", batteryVolts: 2.8, readings: { celsius: 23.25, door: null } },
    hears: { gate: 0, barn: 0 },
  });
  expect(statusText(healthy).join("\n")).toMatch(
    /^pond +alive +\d+ s old +2.80 V +23.25 °C +- +well/m,
  );
  expect(await doctor({ ...end, seconds: 1 })).toMatchObject({ ok: true, problems: [] });

  const [events, controller, csv] = [[], new AbortController(), join(config, "readings.csv")];
  const watching = watch({
    ...end,
    csv,
    signal: controller.signal,
    onEvent: (one) => events.push(one),
  });
  await until(() =>
    events.some(({ type, node, held }) => type === "report" && node === "pond" && !held),
  );
  await ask(ports[3], "warm()");
  const change = await until(() => events.find(({ version }) => version === 1));
  controller.abort();
  await watching;
  expect(events.filter(({ held }) => held).map(({ type, node }) => `${type} ${node}`)).toEqual([
    "state gate",
    ...nodes.map((node) => `report ${node}`),
  ]);
  expect(watchText(change, events[0].network)).toMatch(/version 1 of the state: setpoint 23.5 °C$/);
  expect(readFileSync(csv, "utf8")).toMatch(/^[\d :-]{19},pond,23.25,,2.8,\d+$/m);

  const [live, stored] = ["a.trace", "b.trace"].map((name) => join(config, name));
  await record({ ...end, out: live, rounds: 3 });
  await collect({ ...end, out: stored });
  for (const out of [live, stored])
    expect((await readTrace(out)).events).toContainEqual(
      expect.objectContaining({ type: "state", version: 1, state: { setpoint: 23.5 } }),
    );

  for (let round = 1; round < 5; round++) graphs.heard[4 * round + 3] = 0b1000;
  await ask(ports[2], "(E.getAnalogVRef=()=>2.1,0)");
  const ailing = await seen((result) => kinds(result).join() === "battery well,weakLink pond");
  expect(ailing.problems[1].message).toMatch(/pond hears \d+% of what well sends/);

  await ask(ports[2], "rootlock.stop()");
  const cut = await seen(({ nodes }) => nodes[2].alive === false && !nodes[3].alive);
  expect(cut.nodes.map(({ alive }) => alive)).toEqual([true, true, false, null]);
  expect(kinds(cut)).toEqual(["silent well", "unreached pond", "majority well,pond"]);
  expect(kinds(await doctor({ ...end, seconds: 1 }))).toContain("absent well");
  expect(await rootlock(["status", "--port", ports[0]])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/well +SILENT[^]*well is silent/),
  });
  expect(await status({ ports: [ports[2]] })).toMatchObject({ ok: false, nodes: [] });
});
