// What an application can use: `rootlock/app`, and the common part of Espruino 2v29, which
// https://www.espruino.com/Reference describes in full. `rootlock init` wrote this file, and
// `rootlock build` uses its own copy. Declare anything more in another .d.ts file beside it.
/* eslint-disable @typescript-eslint/no-explicit-any */

declare module "rootlock/app" {
  /** This node's seat, and its name in rootlock.json. */
  export const self: { readonly id: number; readonly name: string };
  /** Asks for an instance now. Under the paper's algorithms the next periodic one answers it. */
  export function request(): void;
  /** The network's clock, or null while the node has none. It jumps when two groups merge. */
  export function sharedTimeMs(): number | null;
  /**
   * Calls back once, when the network's clock reads `ms`: at once if that is past, or if the clock
   * jumps past it or more than a minute back.
   */
  export function atSharedTime(ms: number, callback: () => void): void;
}

// Pins

type PinMode =
  | "analog"
  | "input"
  | "input_pullup"
  | "input_pulldown"
  | "output"
  | "opendrain"
  | "opendrain_pullup"
  | "af_output"
  | "af_opendrain"
  | "auto";
type Level = boolean | number;
/** A pin, its number or its name. */
type PinLike = Pin | number | string;

declare class Pin {
  constructor(pin: PinLike);
  read(): boolean;
  write(level: Level): void;
  set(): void;
  reset(): void;
  toggle(): boolean;
  mode(mode?: PinMode): void;
  getMode(): PinMode;
  pulse(level: Level, timesMs: number | number[]): void;
  analog(): number;
  pwm(share: number, options?: PwmOptions): void;
  getInfo(): any;
}

interface PwmOptions {
  freq?: number;
  soft?: boolean;
  forceSoft?: boolean;
}

interface WatchOptions {
  repeat?: boolean;
  /** By default "rising" for a button and "both" for other pins. */
  edge?: "rising" | "falling" | "both" | 1 | -1 | 0;
  /** In milliseconds. By default 25 for a button and 0 for other pins. */
  debounce?: number;
  irq?: boolean;
  hispeed?: boolean;
  data?: Pin;
}

interface WatchEvent {
  state: boolean;
  /** Of this edge and the one before, as `getTime` gives them. */
  time: number;
  lastTime: number;
  pin: Pin;
  data?: boolean;
}

declare const HIGH: 1, LOW: 0;
/** No board has all of these. */
declare const LED: Pin, LED1: Pin, LED2: Pin, LED3: Pin, BTN: Pin, BTN1: Pin, BTN2: Pin, FET: Pin;
// prettier-ignore
declare const A0: Pin, A1: Pin, A2: Pin, A3: Pin, A4: Pin, A5: Pin, A6: Pin, A7: Pin, A8: Pin,
  A9: Pin, A10: Pin, A11: Pin, A12: Pin, A13: Pin, A14: Pin, A15: Pin;
// prettier-ignore
declare const B0: Pin, B1: Pin, B2: Pin, B3: Pin, B4: Pin, B5: Pin, B6: Pin, B7: Pin, B8: Pin,
  B9: Pin, B10: Pin, B11: Pin, B12: Pin, B13: Pin, B14: Pin, B15: Pin;
// prettier-ignore
declare const C0: Pin, C1: Pin, C2: Pin, C3: Pin, C4: Pin, C5: Pin, C6: Pin, C7: Pin, C8: Pin,
  C9: Pin, C10: Pin, C11: Pin, C12: Pin, C13: Pin, C14: Pin, C15: Pin;
// prettier-ignore
declare const D0: Pin, D1: Pin, D2: Pin, D3: Pin, D4: Pin, D5: Pin, D6: Pin, D7: Pin, D8: Pin,
  D9: Pin, D10: Pin, D11: Pin, D12: Pin, D13: Pin, D14: Pin, D15: Pin, D16: Pin, D17: Pin, D18: Pin,
  D19: Pin, D20: Pin, D21: Pin, D22: Pin, D23: Pin, D24: Pin, D25: Pin, D26: Pin, D27: Pin,
  D28: Pin, D29: Pin, D30: Pin, D31: Pin, D32: Pin, D33: Pin, D34: Pin, D35: Pin, D36: Pin,
  D37: Pin, D38: Pin, D39: Pin, D40: Pin, D41: Pin, D42: Pin, D43: Pin, D44: Pin, D45: Pin,
  D46: Pin, D47: Pin;
declare const H0: Pin, H1: Pin, H2: Pin, H3: Pin, H4: Pin, H5: Pin, H6: Pin, H7: Pin, H8: Pin;

declare function digitalRead(pin: PinLike | PinLike[]): number;
declare function digitalWrite(pin: PinLike | PinLike[], value: Level): void;
declare function digitalPulse(pin: PinLike, level: Level, timesMs: number | number[]): void;
/** From 0 to 1. */
declare function analogRead(pin: PinLike): number;
declare function analogWrite(pin: PinLike, share: number, options?: PwmOptions): void;
declare function pinMode(pin: PinLike, mode?: PinMode, automatic?: boolean): void;
declare function getPinMode(pin: PinLike): PinMode;
declare function shiftOut(
  pins: Pin | Pin[],
  options: { clk?: Pin; clkPol?: boolean; repeat?: number },
  data: Bytes,
): void;
declare function setWatch(
  callback: ((event: WatchEvent) => void) | string,
  pin: PinLike,
  options?: WatchOptions | boolean,
): number;
/** With no argument it clears the radio's watch too. */
declare function clearWatch(watch?: number): void;

// Buses

type Bytes = number | string | ArrayBuffer | ArrayLike<Bytes> | { data: Bytes; count: number };
type I2CAddress = number | { address: number; stop?: boolean };

declare class I2C {
  static find(pin: Pin): I2C | undefined;
  setup(options?: { scl?: Pin; sda?: Pin; bitrate?: number }): void;
  writeTo(address: I2CAddress, ...data: Bytes[]): void;
  readFrom(address: I2CAddress, count: number): Uint8Array;
  readReg(address: number, register: number, count: number): Uint8Array;
}

declare class SPI {
  static find(pin: Pin): SPI | undefined;
  setup(options?: {
    sck?: Pin;
    miso?: Pin;
    mosi?: Pin;
    baud?: number;
    mode?: number;
    order?: "msb" | "lsb";
    bits?: number;
  }): void;
  send(data: number, select?: Pin): number;
  send(data: string, select?: Pin): string;
  send(data: Bytes, select?: Pin): Uint8Array;
  /** The last argument may be the pin that selects the chip. */
  write(...data: (Bytes | Pin)[]): void;
  send4bit(data: Bytes, bit0: number, bit1: number, select?: Pin): void;
  send8bit(data: Bytes, bit0: number, bit1: number, select?: Pin): void;
}

declare class OneWire {
  constructor(pin: PinLike);
  reset(): boolean;
  select(address: string): void;
  skip(): void;
  write(data: Bytes, keepPower?: boolean): void;
  read(): number;
  read(count: number): Uint8Array;
  search(command?: number): string[];
}

declare class Serial {
  static find(pin: Pin): Serial | undefined;
  setup(baud?: number, options?: { rx?: Pin; tx?: Pin; [option: string]: unknown }): void;
  unsetup(): void;
  setConsole(force?: boolean): void;
  print(text: unknown): void;
  println(text: unknown): void;
  write(...data: Bytes[]): void;
  inject(...data: Bytes[]): void;
  available(): number;
  read(count?: number): string;
  pipe(destination: unknown, options?: object): void;
  flush(): void;
  isConnected(): boolean;
}

declare const I2C1: I2C, I2C2: I2C, I2C3: I2C, SPI1: SPI, SPI2: SPI, SPI3: SPI;
// prettier-ignore
declare const Serial1: Serial, Serial2: Serial, Serial3: Serial, Serial4: Serial, Serial5: Serial,
  Serial6: Serial;
declare const USB: Serial, Bluetooth: Serial, Telnet: Serial, LoopbackA: Serial, LoopbackB: Serial;

// Time

/** In seconds. */
declare function getTime(): number;
declare function setTime(seconds: number): void;
declare function setTimeout(
  callback: ((...values: any[]) => void) | string,
  delayMs?: number,
  ...values: unknown[]
): number;
declare function setInterval(
  callback: ((...values: any[]) => void) | string,
  everyMs?: number,
  ...values: unknown[]
): number;
declare function changeInterval(timer: number, everyMs: number): void;
// Either may be given no argument, but throws if it is given undefined.
declare function clearTimeout(...timer: [] | [number]): void;
declare function clearInterval(...timer: [] | [number]): void;

// Modules

interface StorageModule {
  read(name: string, offset?: number, length?: number): string | undefined;
  readJSON(name: string, forgiving?: boolean): any;
  readArrayBuffer(name: string): ArrayBuffer | undefined;
  write(name: string, data: unknown, offset?: number, size?: number): boolean;
  writeJSON(name: string, value: unknown): boolean;
  open(name: string, mode: "r" | "w" | "a"): any;
  erase(name: string): void;
  eraseAll(): void;
  list(pattern?: RegExp | string, filter?: { sf: boolean }): string[];
  hash(pattern?: RegExp): number;
  compact(showMessage?: boolean): void;
  optimise(): void;
  getFree(): number;
  getStats(): Record<string, number>;
}

declare function require(name: "Storage"): StorageModule;
/** A module that the board has built in, or modules/NAME.js. */
declare function require(name: string): any;

declare const Modules: {
  addCached(name: string, source: string | (() => void)): void;
  getCached(): string[];
  removeCached(name: string): void;
  removeAllCached(): void;
};

// The rest

declare function print(...values: unknown[]): void;
declare const console: Record<"log" | "debug" | "info" | "warn" | "error" | "trace", typeof print>;
declare function atob(text: string): string;
declare function btoa(data: Bytes): string;
declare function getSerial(): string;
declare function load(file?: string): void;
declare function reset(clearFlash?: boolean): void;
declare function echo(on: Level): void;
declare function setDeepSleep(on: Level): void;
declare function setBusyIndicator(pin?: Pin): void;
declare function setSleepIndicator(pin?: Pin): void;
declare function peek8(address: number, count?: number): any;
declare function peek16(address: number, count?: number): any;
declare function peek32(address: number, count?: number): any;
declare function poke8(address: number, value: number | number[]): void;
declare function poke16(address: number, value: number | number[]): void;
declare function poke32(address: number, value: number | number[]): void;

// prettier-ignore
type UntypedE = "getBattery" | "getVDDH" | "getPowerUsage" | "nativeCall" | "convolve" | "FFT"
  | "enableWatchdog" | "kickWatchdog" | "setComparator" | "getErrorFlags" | "getFlags" | "setFlags"
  | "pipe" | "asUTF8" | "fromUTF8" | "isUTF8" | "decodeUTF8" | "toJS" | "memoryArea" | "memoryMap"
  | "setBootCode" | "setClock" | "getClock" | "setConsole" | "getConsole" | "defrag" | "getSizeOf"
  | "getAddressOf" | "mapInPlace" | "lookupNoCase" | "dumpStr" | "srand" | "HSBtoRGB"
  | "setPassword" | "lockConsole" | "setTimeZone" | "setDST" | "setUSBHID" | "sendUSBHID"
  | "setRTCPrescaler" | "getRTCPrescaler" | "stopEventPropagation" | "connectSDCard" | "unmountSD"
  | "openFile";

declare const E: {
  /** Of the chip, in °C. */
  getTemperature(): number;
  getAnalogVRef(): number;
  hwRand(): number;
  clip(value: number, least: number, most: number): number;
  sum(values: ArrayLike<number>): number;
  variance(values: ArrayLike<number>, mean: number): number;
  reverseByte(byte: number): number;
  CRC32(data: Bytes): number;
  toUint8Array(...data: Bytes[]): Uint8Array;
  toArrayBuffer(text: string): ArrayBuffer;
  toString(...data: Bytes[]): string;
  toFlatString(...data: Bytes[]): string | undefined;
  reboot(): void;
} & Record<UntypedE, (...values: any[]) => any>;

declare const process: {
  version: string;
  env: Record<string, any>;
  memory(collect?: boolean): Record<string, number>;
};

/** These have no types here. Most belong to some boards only. */
// prettier-ignore
declare const global: any, NRF: any, Puck: any, Jolt: any, Microbit: any, ESP32: any, Graphics: any,
  Waveform: any, Stepper: any, AES: any, url: any, Uint24Array: any;
// prettier-ignore
declare const Q0: any, Q1: any, Q2: any, Q3: any, show: any, acceleration: any, compass: any,
  trace: any, dump: any, save: any;

/** Every object has events. */
interface Object {
  on(event: string, listener: (...values: any[]) => void): void;
  emit(event: string, ...values: unknown[]): void;
  removeListener(event: string, listener: (...values: any[]) => void): void;
  removeAllListeners(event?: string): void;
}

interface Math {
  clip(value: number, least: number, most: number): number;
  wrap(value: number, most: number): number;
  randInt(range: number): number;
}

interface String {
  replaceAll(pattern: string | RegExp, replacement: string): string;
}

interface ObjectConstructor {
  fromEntries<Value>(entries: [string, Value][]): Record<string, Value>;
}
