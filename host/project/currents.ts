/** What a board draws, as its file gives it. */
import { InputError, numberBetween, oneOf } from "../errors.js";
import { objectOf, text } from "./fields.js";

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

const NEEDED = ["idleMa", "runningMa", "source"];
const KEYS = [...NEEDED, "advertisingMa", "watchMa", "uartMa", "deepSleepMa"];

export function currentsRule(what: string, value: unknown): Currents {
  const given = objectOf(what, value, `with ${NEEDED.join(", ")}`);
  for (const [key, figure] of Object.entries(given)) {
    if (oneOf(`each key of ${what}`, key, KEYS) === "source") text(`${what}.source`, figure);
    else numberBetween(`${what}.${key}`, figure, 0, 10_000);
  }
  const missing = NEEDED.find((key) => !(key in given));
  if (missing) throw new InputError(`${what}.${missing} is missing`);
  return value as Currents;
}
