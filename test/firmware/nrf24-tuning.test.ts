/** The nRF24's channels, rate and power, and registers that go missing. */
import { expect, test } from "vitest";
import { configFrom } from "../../host/project/config.js";
import { estimateEnergy } from "../../host/project/energy.js";
import { checkFit } from "../../host/project/fit.js";
import { settingsWarnings } from "../../host/project/warnings.js";
import { network, radios } from "../support/timed.js";

const [RF_CH, RF_SETUP] = [0x05, 0x06];
const configOf = (fields) => configFrom({ board: "mdbt42q", nodes: 3, ...fields });

async function tunedTo(indices) {
  const made = await radios("nrf24", indices.length, { channels: [24, 49, 50] });
  made.stations.forEach(({ board, driver, call }, id) => {
    call("check");
    call("listen");
    board.processor.post(() => driver.tune(indices[id]));
    call("listen");
  });
  return made;
}

test("a frame reaches only those on its channel, and collides only near it", async () => {
  const { stations, wait } = await tunedTo([0, 0, 1, 1, 2]);
  const together = (byte, ids) => {
    for (const id of ids) stations[id].driver.sending.fill(byte + id);
    for (const id of ids) stations[id].call("prepare");
    for (const id of ids) stations[id].call("send", 0);
    wait(30);
  };
  together(10, [0, 2]);
  together(20, [2, 4]);
  expect(stations.map(({ bytes }) => bytes())).toEqual([[], [10], [], [12], []]);
  expect(stations.flatMap(({ board }) => [...board.radio.misuses])).toEqual([]);
});

test("a jam stops its own channel for its time, and no other", async () => {
  const jam = [
    { channel: 76, from: 6, to: 7 },
    { channel: 24, from: 0 },
  ];
  const net = await network({ nodes: 2, roundMs: 250 }, { rounds: 32, jam });
  net.runThrough(32);
  const rows = [...net.onlooker.graphs.heard].filter((_, at) => at % 2 === 0).slice(-12);
  expect(rows.join("")).toMatch(/^3+1{4}3+$/);
});

test("a chip that is set up again returns to the channel that it was on", async () => {
  const [sender, receiver] = (await tunedTo([1, 1])).stations;
  receiver.board.radio.upset(RF_CH);
  expect([1, 2, 3, 4].map(() => receiver.call("check")).join()).toMatch(/lost a register/);
  receiver.call("listen");
  sender.send(7);
  expect(receiver.bytes()).toEqual([7]);
});

test.each([
  ["acknowledgements", 0x01],
  ["enabled pipes", 0x02, [0]],
  ["address width", 0x03, [1]],
  ["retries", 0x04],
  ["channel", RF_CH],
  ["rate", RF_SETUP],
  ["address", 0x0a],
  ["last byte of its address", 0x0a, [0x52, 0x4c, 0x6b, 0x39, 0]],
  ["address to send to", 0x10],
  ["payload width", 0x11],
])("a chip that loses its %s says so, and is back in 7 rounds", async (_, register, bytes) => {
  const net = await network({ nodes: 3 }, { rounds: 30 });
  net.atRound(20.5, () => net.boards[1].radio.upset(register, bytes));
  net.runThrough(30);
  expect([...net.onlooker.faults]).toEqual([expect.stringMatching(/^node 1: .*lost a register/)]);
  const { heard, rounds } = net.onlooker.graphs;
  expect([...heard.subarray(3 * (rounds - 3))]).toEqual(Array(9).fill(0b111));
});

test.each([
  [{}, 0x06],
  [{ powerDbm: -6 }, 0x04],
  [{ powerDbm: -18, dataRateKbps: 250 }, 0x20],
])("%j is %i in RF_SETUP", async (fields, bits) => {
  const [{ board, call }] = (await radios("nrf24", 1, fields)).stations;
  call("check");
  expect(board.radio.transfer(Uint8Array.of(RF_SETUP, 0), 1000)[1]).toBe(bits);
});

test("a chip without 250 kbit/s is named", async () => {
  const [{ board, call }] = (await radios("nrf24", 1, { dataRateKbps: 250 })).stations;
  const transfer = board.radio.transfer.bind(board.radio);
  board.radio.transfer = (bytes, nowMs) =>
    transfer(bytes[0] === 0x20 + RF_SETUP ? bytes.with(1, bytes[1] & 0x1f) : bytes, nowMs);
  expect(call("check")).toMatch(/no 250 kbit/);
});

test.each([
  [{ nodes: 4 }, 1],
  [{ nodes: 4, repeats: 2, loopMs: 0.04 }, 1],
  [{ nodes: 8, loopMs: 0.04 }, 2],
  [{ nodes: 12 }, 4],
])("at 250 kbit/s %j loses no frame of %i", async (fields, framesPerMessage) => {
  const net = await network({ ...fields, dataRateKbps: 250 }, { rounds: 30 });
  net.runThrough(30);
  expect(net.settings.framesPerMessage).toBe(framesPerMessage);
  expect(net.boards.flatMap(({ radio }) => [...radio.misuses])).toEqual([]);
  const { heard, rounds } = net.onlooker.graphs;
  const lastRows = heard.subarray(fields.nodes * (rounds - 10), fields.nodes * (rounds - 1));
  expect(new Set(lastRows)).toEqual(new Set([2 ** fields.nodes - 1]));
});

test("the currents follow the power and the amplifiers, board by board", async () => {
  const partsOf = async (fields) => estimateEnergy(await configOf(fields)).partsMa;
  const [usual, low] = [await partsOf({}), await partsOf({ powerDbm: -18 })];
  const amplified = await partsOf({ boards: { 1: { board: "mdbt42q", amplified: true } } });
  expect(low.sending / usual.sending).toBeCloseTo(7 / 11.3);
  expect(amplified.receiving / usual.receiving).toBeCloseTo(45 / 13.1);
});

test("channels are checked, and a project that names none stays on one", async () => {
  expect(checkFit(await configOf({})).channelCount).toBe(1);
  expect(checkFit(await configOf({ radio: "ble", channels: [1, 9] })).channelCount).toBe(1);
  await expect(configOf({ channels: [9, 9] })).rejects.toThrow("channels has 9 twice");
  for (const [channel, count, warning] of [
    [76, 2, /hops; keep one/],
    [9, 1, /stays on 9; keep one/],
  ]) {
    const both = await configOf({ channel, channels: [30, 20] });
    expect([checkFit(both).channelCount, ...both.warnings]).toEqual([
      count,
      expect.stringMatching(warning),
    ]);
  }
  expect(settingsWarnings(await configOf({ channels: [82, 83] }))).toEqual([
    expect.stringMatching(/^channel 83 is outside the band/),
  ]);
});
