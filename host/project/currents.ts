/** What a board draws, and from which battery, as its file gives it. */
import { between, objectOf, text, type Rule } from "./schema/rules.js";

/** In mA. All but the first two come on top of those. */
export interface Currents {
  /** While the interpreter has nothing to do, and while it works. */
  idleMa: number;
  runningMa: number;
  /** For Bluetooth advertising that is left on, for a watch on a pin, and for an open UART. */
  advertisingMa?: number;
  watchMa?: number;
  uartMa?: number;
  /** In place of `idleMa` after `setDeepSleep(1)`, on a board that needs that call. */
  deepSleepMa?: number;
  /** Where the figures are from. */
  source: string;
}

/** The battery that a board usually runs on. */
export interface Battery {
  /** As in "two AA cells". */
  name: string;
  mah: number;
  /** What else draws on it, which no estimate counts. */
  uncounted?: string;
}

/** Two alkaline AA cells in series at a light load, for a board whose file names no battery. */
export const USUAL_MAH = 2500;
export const mahRule = between(1, 1_000_000);
export const batteryRule: Rule<Battery> = objectOf(
  { name: text, mah: mahRule, uncounted: text },
  "with name and mah",
  ["name", "mah"],
);

const NEEDED = ["idleMa", "runningMa", "source"] as const;
const ma = between(0, 10_000);

export const currentsRule: Rule<Currents> = objectOf(
  {
    idleMa: ma,
    runningMa: ma,
    source: text,
    advertisingMa: ma,
    watchMa: ma,
    uartMa: ma,
    deepSleepMa: ma,
  },
  `with ${NEEDED.join(", ")}`,
  NEEDED,
);

/** Espruino on an STM32 takes 25 ms to stop its USB before a deep sleep, and 3 to start it after. */
export const DEEP_WAKING_MS = 28;

export function hasDeepSleep({ currents }: { currents?: Currents }): boolean {
  return currents?.deepSleepMa !== undefined;
}

/** An nRF52 can. An ESP32 advertises too, but never sleeps, and so would gain nothing. */
export function canStopAdvertising(board: { radios: string[]; currents?: Currents }): boolean {
  return board.radios.includes("ble") || board.currents?.advertisingMa !== undefined;
}
