/** `record --reports`, through the board at one end of a line in the lab. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { flash } from "../../../host/device/flash/flash.js";
import { record } from "../../../host/device/logs/record.js";
import { linkStats } from "../../../host/model/stability.js";
import { recordText } from "../../../host/report/text/boards.js";
import { readTrace } from "../../../host/trace/read.js";
import { atEnd, site, until } from "../../support/boards.js";
import { MAIN } from "../../support/cli.js";
import { script } from "../../support/graphs.js";

const [ALL, LESS] = ["0>1 1>0 1>2 2>1", "0>1 1>0 1>2"];

async function gateway(fields) {
  const trace = script(3, [ALL, LESS, ALL, LESS, ALL]);
  const { config, ports } = await site({ algorithm: "voting", ...fields }, { trace, speed: 30 });
  expect((await flash({ config, ports })).ok).toBe(true);
  return { ports: [ports[0]], out: join(config, "field.trace") };
}

test("a log that was killed is added to, and gives the links beyond the gateway", async () => {
  const { ports, out } = await gateway({ reportSeconds: 20 });
  const args = ["record", "--reports", "--out", out, "--port", ...ports];
  const child = spawn(process.execPath, [MAIN, ...args]);
  atEnd(() => child.kill("SIGKILL"));
  await until(() => existsSync(out) && readFileSync(out, "utf8").split('"node":"2"').length > 3);
  child.kill("SIGKILL");
  await once(child, "close");
  const before = readFileSync(out, "utf8");
  appendFileSync(out, '{"round":0,"type":"rep');

  const stop = new AbortController();
  let reports = 0;
  const onEvent = () => ++reports === 9 && stop.abort();
  const result = await record({ ports, out, reports: true, signal: stop.signal, onEvent });
  expect(result).toMatchObject({ ok: true, rounds: 0, reports, unobserved: [] });
  expect(recordText(result).at(-1)).toBe(`Next: rootlock plan ${out}`);
  expect(readFileSync(out, "utf8").startsWith(before)).toBe(true);
  const trace = await readTrace(out);
  expect(trace).toMatchObject({ origin: "reported", warnings: [] });
  const ratioOf = (from, to) =>
    linkStats(trace).links.find(({ src, dst }) => src === from && dst === to).ratio;
  expect(Math.abs(ratioOf("2", "1") - 0.6)).toBeLessThan(0.15);
  expect(ratioOf("1", "2")).toBeGreaterThan(0.85);

  writeFileSync(out, "precious\n");
  await expect(record({ ports, out, reports: true })).rejects.toThrow(/is not a recording by/);
  expect(readFileSync(out, "utf8")).toBe("precious\n");
});

test("without reports, one board's recording says what it lacks, and suggests no plan", async () => {
  const { ports, out } = await gateway({});
  await expect(record({ ports, out, reports: true })).rejects.toThrow(/these nodes make none/);
  const result = await record({ ports, out, rounds: 5 });
  expect(result.unobserved).toEqual(["1", "2"]);
  expect(recordText(result).at(-1)).toMatch(
    /^Nothing that came says what 1, 2 heard.*reportSeconds/,
  );
});
