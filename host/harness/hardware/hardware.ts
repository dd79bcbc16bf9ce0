/** What an application finds on a virtual board, the same in the timed simulator and the lab. */
import { createContext, runInContext, type Context } from "node:vm";
import type { Espruino } from "../../../firmware/board/espruino.js";
import type { Random } from "../../model/random.js";
import type { Board } from "../../project/boards.js";
import { addBuses } from "./buses.js";
import { addLibrary, BUILT_INS } from "./library.js";
import { addModules, runScript } from "./modules.js";
import type { Parts, Processor } from "./parts.js";
import { addPins } from "./pins.js";
import type { Simulation } from "./simulation.js";
import { addTimers } from "./timers.js";
import { addWatches } from "./watches.js";

/** The release of Espruino that the models follow. */
export const VERSION = "2v29";
/** Code that has held the processor for this long is waiting for something that will not come. */
const STUCK_SECONDS = 120;
/** Code that keeps this computer busy for this long will never return. */
export const STUCK_MS = 5000;

export interface HardwareOptions {
  processor: Processor;
  random: Random;
  board: Board;
  simulation: Simulation;
  /** Its roster id and name. A board that has not been flashed is none of the nodes. */
  node: number;
  name?: string;
  /** The true time from which readings count. Defaults to 0. */
  originMs?(): number;
  print(text: string): void;
  /** Runs a callback of the board's program, and deals with what it throws. */
  run(callback: () => void): void;
}

export interface Hardware {
  /** `globals` itself, as a context to run the program in. */
  context: Context;
  /** Runs the project's own additions to the globals. Call it before the program. */
  prepare(): void;
  /** Call it from a task of the processor. */
  setButton(pressed: boolean): void;
}

/** Adds to a board's global object, for one boot. What is there already keeps working. */
export function addHardware(globals: Espruino, options: HardwareOptions): Hardware {
  const { processor, random, board, simulation, node, run } = options;
  const { getTime } = globals;
  const elapsedMs = (): number => processor.nowMs - (options.originMs?.() ?? 0);
  const parts: Parts = {
    processor,
    random,
    run,
    sensed: {
      reading: (name) => simulation.readings.at(name, node, elapsedMs()).value,
      steadyMs: (name) => simulation.readings.at(name, node, elapsedMs()).nextMs - elapsedMs(),
    },
    charge(loops) {
      processor.charge(loops);
      if (processor.nowMs - processor.taskStartMs > STUCK_SECONDS * 1000)
        throw new Error(
          `this has waited for ${STUCK_SECONDS} s without returning; give the pin a reading, or the module a stand-in`,
        );
    },
  };
  const context = createContext(globals);
  const Bytes = runInContext("Uint8Array", context) as Uint8ArrayConstructor;
  const byteArray = (bytes: number[] | number): Uint8Array => new Bytes(bytes as number[]);
  /** What a stand-in can ask. */
  const view = {
    node: options.name,
    seconds: () => elapsedMs() / 1000,
    reading: parts.sensed.reading,
  };

  const env = {
    VERSION,
    BOARD: board.espruinoBoard,
    MODULES: (board.modules ?? ["Storage"]).join(),
  };
  const own = (globals.process as { env?: object } | undefined)?.env;
  Object.assign(globals, {
    process: { ...globals.process, version: VERSION, env: { ...env, ...own } },
  });
  addTimers(globals, parts, (code) => runInContext(String(code), context));
  const findPin = addPins(globals, parts);
  addWatches(globals, parts, findPin);
  addBuses(globals, parts, byteArray);
  addLibrary(globals, parts, byteArray, options.print);
  addModules(globals, simulation.standIns, view);
  BUILT_INS.runInContext(context)(random, () => getTime() * 1000);

  const button = findPin("BTN");
  return {
    context,
    prepare: () => void (simulation.globals && runScript(context, simulation.globals, view)),
    setButton(pressed) {
      button.held = pressed;
      button.onChange?.();
    },
  };
}
