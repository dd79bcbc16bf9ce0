import { once } from "node:events";
import { request } from "node:http";
import { expect, test } from "vitest";
import { LiveHistory } from "../../host/gateway/live-history.js";
import { LiveNetwork } from "../../host/gateway/live-network.js";
import { MOST_ITEMS } from "../../host/report/network/history.js";
import { eventOf, fedGateway, GREENHOUSE, reportOf } from "../support/gateway.js";

const NORTH = GREENHOUSE.nodes[1];
const PERIOD_MS = GREENHOUSE.reportRounds * GREENHOUSE.roundMs;

async function statusOf(url, headers = {}, body = undefined) {
  const [response] = await once(
    request(url, { method: body ? "POST" : "GET", headers }).end(body),
    "response",
  );
  response.destroy();
  return response.statusCode;
}

test("another site can neither read the page nor change anything", async () => {
  const { url, changes, attach } = await fedGateway({ page: true });
  attach();
  const { origin, hostname, port } = new URL(url);
  expect(hostname).toBe("127.0.0.1");
  const json = { "Content-Type": "application/json" };
  const body = JSON.stringify({ name: "alarm", value: "true" });
  const guessed = `${origin}/${"0".repeat(32)}/`;
  const refusals = [
    statusOf(origin),
    statusOf(`${guessed}events`),
    statusOf(`${guessed}set`, json, body),
    statusOf(`${url}events`, { Host: `127.0.0.1.example.com:${port}` }),
    statusOf(`${url}events`, { Origin: "http://127.0.0.1:1" }),
    statusOf(`${url}set`, { ...json, Origin: "null" }, body),
    statusOf(`${url}set`, { "Content-Type": "text/plain" }, body),
    statusOf(`${url}set`, json, "null"),
    statusOf(`${url}set`, json, body.padEnd(2000)),
  ];
  expect(await Promise.all(refusals)).toEqual([403, 403, 403, 403, 403, 403, 400, 400, 400]);
  expect(changes).toEqual([]);
  expect((await fetch(url)).headers.get("content-security-policy")).toBe("frame-ancestors 'none'");
  expect(await statusOf(`${url}set`, { ...json, Origin: origin }, body)).toBe(200);
  expect(changes).toEqual([{ alarm: true }]);
  await expect(fedGateway({ page: Number(port) })).rejects.toThrow(/another program is using it/);
});

test("weeks of events take no more room than days, and the curves still reach back to the start", () => {
  const live = new LiveHistory(GREENHOUSE, "", 0, () => {});
  const bytesAfter = (from, to) => {
    for (let period = from; period < to; period++) {
      const atMs = 1e12 + period * PERIOD_MS;
      live.take(reportOf(NORTH, atMs));
      live.take(eventOf({ type: "print", text: "x".repeat(5000) }, atMs));
      live.take(eventOf({ type: period % 8 ? "attached" : "detached", message: "" }, atMs));
      live.take(eventOf({ type: "decision", instance: 1e6 + period, value: 1 }, atMs));
      live.takeRound({ kind: "heard", id: 0, reference: 0, round: period, set: 3 }, atMs);
      live.judge({ nodes: [{ name: NORTH, alive: period % 2 === 0 }], problems: [] }, atMs);
    }
    return JSON.stringify(live.history).length;
  };
  const full = bytesAfter(0, MOST_ITEMS + 10);
  expect(bytesAfter(MOST_ITEMS + 10, 2 * MOST_ITEMS)).toBeLessThan(1.001 * full);
  const times = live.history.nodes[1].samples.map(({ atMs }) => (atMs - 1e12) / PERIOD_MS);
  expect([times[0], times.at(-1)]).toEqual([0, 2 * MOST_ITEMS - 1]);
  expect(Math.max(...times.slice(1).map((time, at) => time - times[at]))).toBeLessThanOrEqual(4);
});

test("a node is not called silent for the time that the gateway had no power", () => {
  const live = new LiveNetwork();
  const attach = (atMs) =>
    live.take(eventOf({ type: "attached", network: GREENHOUSE, upSeconds: 0 }, atMs));
  const aliveAt = (periods) => live.health(periods * PERIOD_MS).nodes[1].alive;
  attach(0);
  live.take(reportOf(NORTH, 0));
  expect(aliveAt(1)).toBe(true);
  live.take(eventOf({ type: "detached", message: "" }));
  expect(live.health(2 * PERIOD_MS)).toBe(null);
  attach(10 * PERIOD_MS);
  expect([aliveAt(11), aliveAt(13)]).toEqual([null, false]);
});

test("under the paper's algorithms a round has its root once every node's row has come", () => {
  const network = { ...GREENHOUSE, algorithm: undefined, reportRounds: undefined };
  const live = new LiveHistory(network, "", 0, () => {});
  for (let round = 1; round <= 50; round++) {
    const of = { id: 0, reference: 0, round };
    live.takeRound({ kind: "heard", ...of, set: round % 2 ? 0b01 : 0b11 }, 200 * round);
    if (round !== 3) live.takeRound({ kind: "relayed", ...of, sets: [0, 0b11, 0] }, 200 * round);
  }
  live.judge(null, 60_000);
  const { rounds, nodes } = live.history;
  expect(rounds.slice(0, 3).map(({ inRoot }) => inRoot)).toEqual([0b01, 0b11, 0]);
  expect(nodes.map(({ links }) => links[0]?.hears)).toEqual([
    [null, 0.5, null],
    [1, null, null],
    undefined,
  ]);
});

test("without reports, a node is alive while the gateway hears it, and then unknown", () => {
  const live = new LiveNetwork();
  const network = { ...GREENHOUSE, reportRounds: undefined };
  live.take(eventOf({ type: "attached", network, upSeconds: 0 }, 0));
  live.takeRound({ kind: "heard", set: 0b11 }, 1000);
  expect([5000, 60_000].map((atMs) => live.health(atMs).nodes[1].alive)).toEqual([true, null]);
});

test("a node that dozes after the first round of a meeting is not taken for a weak link", () => {
  const network = { ...GREENHOUSE, reportRounds: undefined, wakeRounds: 75 };
  const live = new LiveHistory(network, "", 0, () => {});
  for (let meeting = 0; meeting < 20; meeting++)
    [0b11, 0b01, 0b01].forEach((set, place) => {
      const round = 75 * meeting + place;
      live.takeRound({ kind: "heard", id: 0, reference: 0, round, set }, 200 * round);
    });
  live.judge(null, Infinity);
  expect(live.history.nodes[0].links).toMatchObject([{ hears: [null, 1, null] }]);
});
