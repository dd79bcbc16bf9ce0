/**
 * BLE advertising on nRF52 boards: a frame is 24 bytes of manufacturer data.
 *
 * Espruino has no one-shot send, but `setAdvertising` restarts the advertiser, which then sends
 * after 3 to 13 ms. With an interval longer than a slot, each call is one advertisement. A scan window
 * that has begun would hold it back, so the radio does not scan in its own slot.
 */
import type { Bluetooth, Espruino } from "../board/espruino.js";
import type { Radio } from "./radio.js";

const enum Ble {
  FrameBytes = 24,
  /** Espruino's company identifier. */
  Manufacturer = 0x590,
  LongestIntervalMs = 10000,
  /** Between rounds. The Espruino CLI looks for a board for 2.5 s, and a node may sleep for longer. */
  FindableIntervalMs = 1000,
  /** Espruino's default. */
  IdleIntervalMs = 375,
}

export function createBle(board: Espruino): Radio {
  // `check` comes first, and stops everything else on a board that has none.
  const bluetooth = board.NRF as Bluetooth;
  const received = new Uint8Array(Ble.FrameBytes);
  const sending = new Uint8Array(Ble.FrameBytes);
  const scanOptions = { filters: [{ manufacturerData: { 0x590: {} } }] };
  const frameOptions = {
    showName: false,
    manufacturer: Ble.Manufacturer,
    manufacturerData: sending,
    interval: Ble.LongestIntervalMs,
    whenConnected: true,
  };
  let scanning = false;

  function onAdvertisement(device: { manufacturerData?: ArrayBuffer }): void {
    // Scan results carry no time, so this one includes any wait for the interpreter.
    const atMs = board.getTime() * 1000;
    const data = device.manufacturerData;
    if (!data || data.byteLength !== Ble.FrameBytes) return;
    received.set(new Uint8Array(data));
    radio.onFrame(atMs);
  }

  function listen(): void {
    if (!scanning) bluetooth.setScan(onAdvertisement, scanOptions);
    scanning = true;
  }

  function sleep(): void {
    if (scanning) bluetooth.setScan();
    scanning = false;
  }

  /** Takes the last frame off the air, and shows the board's name so that it can be flashed. */
  function showName(): void {
    const wasScanning = scanning;
    // During a scan the call would block until the window ends, which takes up to 100 ms.
    sleep();
    bluetooth.setAdvertising({}, { interval: Ble.FindableIntervalMs, whenConnected: true });
    if (wasScanning) listen();
  }

  function check(): string | undefined {
    if (!bluetooth) return "this board has no Bluetooth";
    showName();
    if (bluetooth.getSecurityStatus().advertising) return;
    bluetooth.wake();
    return "NRF.sleep() silenced the BLE radio";
  }

  const radio: Radio = {
    onFrame() {},
    send() {
      sleep();
      const launchedMs = board.getTime() * 1000;
      bluetooth.setAdvertising({}, frameOptions);
      return launchedMs;
    },
    // The advertisement is built from `sending` as it is sent.
    prepare() {},
    check,
    listen,
    sleep,
    // The Bluetooth stack powers the radio down whenever it has no use for it.
    power: sleep,
    sending,
    received,
    close() {
      sleep();
      if (bluetooth)
        bluetooth.setAdvertising({}, { interval: Ble.IdleIntervalMs, whenConnected: false });
    },
  };
  return radio;
}
