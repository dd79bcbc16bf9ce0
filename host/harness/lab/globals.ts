/** A lab board's global object: the virtual board's own, and what a console adds to it. */
import type { Application } from "../../../firmware/app/application.js";
import type { Bluetooth, Espruino } from "../../../firmware/board/espruino.js";
import type { Config } from "../../project/config.js";
import { costsOf } from "../../project/costs.js";
import { TIMER_JITTER_MS } from "../../project/schedule.js";
import type { VirtualBoard } from "../models/board.js";
import type { VirtualStorage } from "../models/storage.js";

export interface GlobalsParts {
  board: VirtualBoard;
  config: Config;
  serial: string;
  lab: string;
  /** It outlasts the board, which is made anew at each boot. */
  storage: VirtualStorage;
  run(callback: () => void): void;
  /** Told what `propose` and `decided` throw, which the firmware then catches. */
  onThrown(error: unknown): void;
  load(file?: string): void;
  reset(): void;
  echo(on: unknown): void;
}

export function labGlobals(parts: GlobalsParts): Espruino {
  const { board, config, serial, storage, run, load, reset, echo } = parts;
  const { processor } = board;
  const base = board.globals();
  // The firmware takes no time here, but the schedule counts on timers that fire this late.
  const lateLoops = costsOf(config).wake / 2 + TIMER_JITTER_MS / 2 / config.loopMs;
  const late =
    (set: Espruino["setTimeout"]): Espruino["setTimeout"] =>
    (callback, delayMs) =>
      set(() => {
        processor.charge(lateLoops);
        callback();
      }, delayMs);
  const globals = {
    ...base,
    E: { ...base.E, reboot: () => load() },
    process: {
      ...base.process,
      env: { SERIAL: serial, EMULATED: true, LAB: parts.lab, CONSOLE: "Telnet" },
    },
    getSerial: () => serial,
    require: ((module: "Storage" | "crypto") =>
      module === "Storage" ? storage : base.require(module)) as Espruino["require"],
    setTimeout: late(base.setTimeout),
    setInterval: late(base.setInterval as Espruino["setTimeout"]),
    NRF: base.NRF && guardedScans(base.NRF, run),
    ...{ load, reset, echo },
  };
  return watchingApplication(globals as Espruino, parts.onThrown);
}

function guardedScans(radio: Bluetooth, run: GlobalsParts["run"]): Bluetooth {
  const setScan: Bluetooth["setScan"] = (callback, options) =>
    radio.setScan(callback && ((device) => run(() => callback(device))), options);
  return new Proxy(radio, {
    get(_, name) {
      const member: unknown = name === "setScan" ? setScan : Reflect.get(radio, name);
      return typeof member === "function" ? member.bind(radio) : member;
    },
  });
}

/** A bundle leaves its application in the global `rootlock`, for the firmware to take from there. */
function watchingApplication(globals: Espruino, onThrown: (error: unknown) => void): Espruino {
  const watched =
    <Values extends unknown[], Result>(call: (...values: Values) => Result) =>
    (...values: Values): Result => {
      try {
        return call(...values);
      } catch (error) {
        onThrown(error);
        throw error;
      }
    };
  let held: Application | undefined;
  return Object.defineProperty(globals, "rootlock", {
    configurable: true,
    enumerable: true,
    get: () => held,
    set(value?: Application) {
      held = value?.propose
        ? { ...value, propose: watched(value.propose), decided: watched(value.decided) }
        : value;
    },
  });
}
