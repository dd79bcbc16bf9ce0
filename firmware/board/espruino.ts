/** The part of Espruino's global object that the firmware uses. A virtual board offers the same. */
import type { Crc32, Storage } from "./platform.js";

export interface Pin {
  write(level: number): void;
  mode(mode: string): void;
}

export interface Spi {
  setup(options: { sck: Pin; miso: Pin; mosi: Pin; baud: number }): void;
  /** Holds `select` low for the transfer, and returns the bytes that came back. */
  send(data: number, select: Pin): number;
  send(data: Uint8Array, select: Pin): Uint8Array;
  send(data: string, select: Pin): string;
  write(command: number, data: number | string | ArrayLike<number>, select: Pin): void;
}

export interface AdvertisingOptions {
  interval: number;
  whenConnected?: boolean;
  showName?: boolean;
  manufacturer?: number;
  manufacturerData?: Uint8Array;
}

export interface BluetoothSleep {
  /** Ends advertising until `wake` or a loss of power, and drops any connection. */
  sleep(): void;
  wake(): void;
  getSecurityStatus(): { connected: boolean; advertising: boolean };
}

export interface Bluetooth extends BluetoothSleep {
  setAdvertising(services: object, options: AdvertisingOptions): void;
  setScan(
    onAdvertisement?: (device: { manufacturerData?: ArrayBuffer }) => void,
    options?: { filters: { manufacturerData: Record<number, object> }[] },
  ): void;
}

export interface Espruino {
  /** Seconds. */
  getTime(): number;
  setTimeout(callback: () => void, delayMs: number): number;
  setInterval(callback: () => void, everyMs: number): number;
  /** With no argument, either clears all timers of both kinds. */
  clearTimeout(timer?: number): void;
  clearInterval(timer?: number): void;
  /** Moves `getTime`, and leaves timers to run their course. */
  setTime(seconds: number): void;
  /** `time` is the moment of the edge, in seconds, stamped in the interrupt. */
  setWatch(
    callback: (edge: { time: number }) => void,
    pin: Pin,
    options: { repeat: boolean; edge: string },
  ): number;
  clearWatch(watch: number): void;
  /** The interpreter's own records. */
  "\xff": { watches: { pin: Pin }[] };
  require(module: "Storage"): Storage;
  require(module: "crypto"): { SHA256(bytes: Uint8Array): ArrayBuffer };
  print(text: string): void;
  btoa(bytes: Uint8Array): string;
  getSerial(): string;
  /** Starts the saved program afresh, once the code that is running has returned. */
  load(): void;
  E: {
    CRC32: Crc32;
    hwRand(): number;
    /** Unless it is `automatic`, the board restarts if `kickWatchdog` is not called for that long. */
    enableWatchdog(seconds: number, automatic: boolean): void;
    kickWatchdog(): void;
    /** The processor's supply, in volts. */
    getAnalogVRef(): number;
  };
  /** `memory` collects garbage, which also puts the list of free variables in order. */
  process: { memory(): unknown; env: { BOARD?: string } };
  poke8?(address: number, value: number): void;
  /** On STM32 boards only. */
  setDeepSleep(allowed: boolean): void;
  Serial1: { unsetup(): void };
  NRF?: Bluetooth;
  /** Pins and SPI ports, by name. */
  [name: string]: unknown;
}
