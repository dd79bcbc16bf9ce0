/** The parts of Espruino's library that applications and sensor modules lean on. */
import { inspect } from "node:util";
import { Script } from "node:vm";
import type { Espruino } from "../../../firmware/board/espruino.js";
import { bytesOf, type ByteArrayMaker } from "./bytes.js";
import { celsius, type Parts } from "./parts.js";

const PRINT_LOOPS = 3;

/** What belongs to the context's own built-ins, and so is written in it. */
export const BUILT_INS = new Script(
  `var global = this;
  (function (random, now) {
    Math.random = random;
    Math.randInt = (range) => Math.floor(random() * range);
    Math.clip = E.clip;
    Math.wrap = (value, most) => ((value % most) + most) % most;
    global.Date = new Proxy(Date, {
      construct: (Date, values) => new Date(...(values.length ? values : [now()])),
      get: (Date, name) => (name === "now" ? now : Date[name]),
    });
    const events = {
      on(name, listener) { (this["#on" + name] ??= []).push(listener); },
      emit(name, ...values) {
        for (const listener of this["#on" + name] ?? [])
          setTimeout(() => listener.apply(this, values), 0);
      },
      removeListener(name, gone) {
        this["#on" + name] = this["#on" + name]?.filter((listener) => listener !== gone);
      },
      removeAllListeners(name) {
        for (const key of Object.keys(this))
          if (name ? key === "#on" + name : key.startsWith("#on")) delete this[key];
      },
    };
    for (const [name, value] of Object.entries(events))
      Object.defineProperty(Object.prototype, name, { value, writable: true, configurable: true });
  })`,
  { filename: "espruino" },
);

/** A value as the console shows it after `=`. */
export function shown(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  return inspect(value, { depth: 2, breakLength: Infinity });
}

export function addLibrary(
  globals: Espruino,
  parts: Parts,
  byteArray: ByteArrayMaker,
  write: (text: string) => void,
): void {
  const { sensed } = parts;
  const { getAnalogVRef } = globals.E;
  function print(...values: unknown[]): void {
    write(values.map((value) => (typeof value === "string" ? value : shown(value))).join(" "));
    parts.charge(PRINT_LOOPS);
  }
  const text = (...data: unknown[]): string => Buffer.from(bytesOf(data)).toString("latin1");
  Object.assign(globals, {
    print,
    console: { log: print, debug: print, info: print, warn: print, error: print },
    atob: (encoded: string) => Buffer.from(encoded, "base64").toString("latin1"),
    btoa: (data: unknown) => Buffer.from(bytesOf(data)).toString("base64"),
    E: {
      getTemperature: () => celsius(parts),
      getBattery: () => sensed.reading("battery") ?? 100,
      clip: (value: number, least: number, most: number) => Math.min(Math.max(value, least), most),
      sum: (values: ArrayLike<number>) => Array.from(values).reduce((sum, one) => sum + one, 0),
      reverseByte: (byte: number) =>
        parseInt([...(byte & 255).toString(2).padStart(8, "0")].reverse().join(""), 2),
      toUint8Array: (...data: unknown[]) => byteArray(bytesOf(data)),
      toArrayBuffer: (data: string) => byteArray(bytesOf(data)).buffer,
      toString: text,
      toFlatString: text,
      ...globals.E,
      getAnalogVRef: () => sensed.reading("batteryVolts") ?? getAnalogVRef(),
    },
  });
}
