/** The drivers, against the models of the chip and of Espruino's Bluetooth. */
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createBle } from "../../firmware/radios/ble.js";
import { POWER_ON_MS } from "../../host/harness/models/nrf24-chip.js";
import { RADIOS } from "../../host/project/radios.js";
import { network, radios } from "../support/timed.js";

async function listening(radio, count = 2) {
  const made = await radios(radio, count);
  for (const { call } of made.stations) {
    expect(call("check")).toBeUndefined();
    call("listen");
  }
  return made;
}

describe.each(["nrf24", "ble"])("%s", (radio) => {
  test("a frame reaches every listener once, and the sender then listens", async () => {
    const { stations, wait } = await listening(radio, 3);
    stations[0].send(7);
    stations[1].send(8);
    wait(2000);
    expect(stations.map(({ bytes }) => bytes())).toEqual([[8], [7], [7, 8]]);
  });

  test("asleep or closed, it hears nothing and is off", async () => {
    const { stations, timeline } = await listening(radio, 3);
    const [sender, sleeper, closed] = stations;
    sleeper.call("sleep");
    closed.call("close");
    const onMs = () => [sleeper, closed].map(({ board }) => board.radio.duty.onMs(timeline.nowMs));
    const before = onMs();
    sender.send(1);
    expect(onMs()).toEqual(before);
    sleeper.call("listen");
    sender.send(2);
    expect([sleeper.bytes(), closed.bytes()]).toEqual([[2], []]);
  });

  test("a frame that was prepared and never sent is replaced", async () => {
    const [sender, receiver] = (await listening(radio)).stations;
    sender.driver.sending.fill(1);
    sender.call("prepare");
    sender.send(2);
    sender.send(3);
    expect(receiver.bytes()).toEqual([2, 3]);
  });
});

describe("nrf24", () => {
  test("frames sent together are lost to all", async () => {
    const { stations, wait } = await listening("nrf24", 3);
    for (const { call } of stations.slice(1)) call("prepare");
    for (const { call } of stations.slice(1)) call("send", 0);
    wait(30);
    expect(stations.flatMap(({ bytes }) => bytes())).toEqual([]);
  });

  test("a busy board finds three frames waiting, and a time for the first", async () => {
    const { stations, timeline, wait } = await listening("nrf24");
    const [sender, { board, frames }] = stations;
    const fromMs = timeline.nowMs;
    board.processor.post(() => board.processor.charge(1000));
    for (const byte of [1, 2, 3, 4]) sender.send(byte);
    wait(300);
    sender.send(5);
    expect(frames.map(({ byte, atMs }) => [byte, isNaN(atMs)])).toEqual([
      [1, false],
      [2, true],
      [3, true],
      [5, false],
    ]);
    expect(frames[0].atMs - fromMs).toBeLessThan(10);
    expect([...sender.board.radio.misuses, ...board.radio.misuses]).toEqual([]);
  });

  test.each([
    ["misoMosiSwapped", /reads 255: MISO and MOSI swapped/],
    ["noPower", /reads 0: check power/],
    ["looseSck", /check SCK/],
    ["looseCe", /check CE/],
    ["looseIrq", /check IRQ/],
  ])("the self-test names %s, and the radio works once it is mended", async (fault, message) => {
    const [other, station] = (await radios("nrf24", 2)).stations;
    other.call("check");
    const round = (byte) => {
      const complaint = station.call("check");
      if (complaint) return complaint;
      station.call("listen");
      station.send(byte);
      other.send(byte);
    };
    station.board.wiring.fault = fault;
    expect([1, 2, 3].map(round).find(Boolean)).toMatch(message);
    station.board.wiring.fault = null;
    [4, 5, 6, 7].forEach(round);
    expect([station.bytes().at(-1), other.bytes().at(-1)]).toEqual([7, 7]);
  });

  test("a chip that lost its registers is set up again", async () => {
    const { stations, timeline, wait } = await listening("nrf24");
    const [sender, receiver] = stations;
    receiver.board.radio.reset(timeline.nowMs);
    wait(POWER_ON_MS);
    sender.send(1);
    expect(receiver.call("check")).toMatch(/was reset/);
    expect(receiver.call("check")).toBeUndefined();
    receiver.call("listen");
    sender.send(2);
    expect(receiver.bytes()).toEqual([2]);
  });

  test.each([
    ["before the first is read", 0, false],
    ["just before the flag is cleared", 1, false],
    ["just after the flag is cleared", 2, true],
  ])("a frame that arrives %s is not stranded", async (_, transfers, isTimed) => {
    const { stations, timeline } = await listening("nrf24");
    const [sender, receiver] = stations;
    const chip = receiver.board.radio;
    const [arrive, transfer] = [chip.arrive.bind(chip), chip.transfer.bind(chip)];
    let first;
    chip.arrive = (packet) => arrive((first = packet));
    chip.transfer = (bytes, nowMs) => {
      if (transfers-- === 0) arrive({ ...first, bytes: new Uint8Array(32).fill(2), endMs: nowMs });
      return transfer(bytes, nowMs);
    };
    sender.send(1);
    const fromMs = timeline.nowMs;
    sender.send(3);
    expect(receiver.frames.map(({ byte, atMs }) => [byte, !isNaN(atMs)])).toEqual([
      [1, true],
      [2, isTimed],
      [3, true],
    ]);
    expect(receiver.frames[2].atMs).toBeGreaterThan(fromMs);
  });

  test("a chip whose power-on reset ends at any moment of the set-up passes only if it works", async () => {
    const verdicts = new Set();
    for (let leftMs = 0; leftMs < 25; leftMs += 0.4) {
      const { stations, timeline } = await radios("nrf24", 2);
      const [other, station] = stations;
      other.call("check");
      other.call("listen");
      station.board.radio.reset(timeline.nowMs + leftMs - POWER_ON_MS);
      const complaint = station.call("check");
      verdicts.add(complaint);
      if (complaint) expect(station.call("check")).toBeUndefined();
      station.send(1);
      other.send(2);
      expect([other.bytes(), station.bytes()]).toEqual([[1], [2]]);
      expect([...station.board.radio.misuses]).toEqual([]);
    }
    expect(verdicts).toEqual(new Set([undefined, "nRF24 reads 0: check power, CSN and MISO"]));
  });

  test("a watch that the application has cleared is set again, and its id left to the new owner", async () => {
    const [sender, station] = (await listening("nrf24")).stations;
    const { wiring } = station.board;
    const button = { write() {}, mode() {} };
    const pins = () => wiring.watches.filter(Boolean).map(({ pin }) => pin === button);
    wiring.clearWatch();
    expect(wiring.setWatch(() => {}, button, { repeat: true, edge: "rising" })).toBe(1);
    sender.send(1);
    expect([station.call("check"), station.call("check")]).toContainEqual(
      expect.stringMatching(/does not interrupt/),
    );
    station.call("listen");
    sender.send(2);
    expect([station.bytes(), pins()]).toEqual([[2], [true, false]]);
    station.call("close");
    expect(pins()).toEqual([true]);
  });

  test("a chip that is set up again and again keeps one watch", async () => {
    const [{ board, call }] = (await radios("nrf24", 1)).stations;
    board.wiring.fault = "noPower";
    for (let round = 0; round < 5; round++) call("check");
    expect(board.wiring.watches.filter(Boolean)).toHaveLength(1);
  });

  test("the model objects to a register written while it listens", async () => {
    const [{ board }] = (await listening("nrf24")).stations;
    board.radio.transfer(Uint8Array.of(0x25, 1), 1000);
    expect([...board.radio.misuses]).toEqual(["register written outside standby and power-down"]);
  });
});

describe("ble", () => {
  async function figuresOf(nodes, crowd) {
    const net = await network({ radio: "ble", nodes, instanceRounds: 40 }, { crowd, boots: 10 });
    net.runThrough(240);
    const { sync, ledger, faults } = net.onlooker;
    return { ...sync.figures(240), ...ledger.figures(240), faults: [...faults] };
  }

  test.each([4, 8])("the driver of release 0.1.0 gets nowhere with %i nodes", async (nodes) => {
    onTestFinished(() => void (RADIOS.ble.create = createBle));
    // It scanned all the time, and restarted the advertiser for each frame.
    RADIOS.ble.create = (board) => {
      const radio = createBle(board);
      const { send, listen } = radio;
      return Object.assign(radio, {
        send() {
          const { setScan } = board.NRF;
          board.NRF.setScan = () => {};
          send();
          listen();
          board.NRF.setScan = setScan;
        },
      });
    };
    expect(await figuresOf(nodes, 0)).toMatchObject({ decidedInstances: 0 });
  });

  test.each([
    [4, 0],
    [8, 0],
    [4, 200],
    [8, 200],
  ])("%i nodes sync and decide among %i other advertisements a second", async (nodes, crowd) => {
    const figures = await figuresOf(nodes, crowd);
    expect(figures).toMatchObject({ disagreements: 0, roundsOutOfStep: 0, faults: [] });
    expect(figures.syncedByRound).toBeLessThan(40);
    expect(figures.decidedInstances).toBeGreaterThanOrEqual(4);
  });

  test("it sends while a central is connected", async () => {
    const [sender, receiver] = (await listening("ble")).stations;
    sender.board.radio.connected = true;
    sender.send(9);
    expect(receiver.bytes()).toEqual([9]);
  });

  test("a check does not wait for the scan's window, and the scan goes on", async () => {
    const [sender, receiver] = (await listening("ble")).stations;
    const { processor } = receiver.board;
    const busyMs = processor.busyMs;
    receiver.call("check");
    expect(processor.busyMs - busyMs).toBeLessThan(10);
    sender.send(9);
    expect(receiver.bytes()).toEqual([9]);
  });

  test("asleep, it advertises twice in the 2.5 s for which the Espruino CLI looks", async () => {
    const { stations, wait } = await listening("ble");
    const { driver, board } = stations[0];
    board.processor.post(() => (driver.check(), driver.power(false)));
    wait(500);
    const arrive = vi.spyOn(stations[1].board.radio, "arrive");
    wait(2500);
    expect(arrive.mock.calls.filter(([{ from }]) => from === 0).length).toBeGreaterThanOrEqual(2);
  });

  test("after an application's NRF.sleep() it says so, and sends again", async () => {
    const [sender, receiver] = (await listening("ble")).stations;
    sender.board.radio.sleep();
    sender.send(1);
    expect([sender.call("check"), sender.call("check")]).toEqual([
      "NRF.sleep() silenced the BLE radio",
      undefined,
    ]);
    sender.send(2);
    expect(receiver.bytes()).toEqual([2]);
  });

  test("the last frame is off the air after the pause", async () => {
    const { stations, wait } = await listening("ble");
    stations[0].send(9);
    stations[0].call("check");
    wait(60_000);
    expect(stations[1].bytes()).toEqual([9]);
  });
});
