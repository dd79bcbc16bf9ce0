import { numberBetween } from "../../errors.js";

/** The longest that a timer can wait. */
export const MOST_SECONDS = 2_000_000;

/** Apart from the ports themselves, so that the library's types do not need those of Node. */
export interface PortOptions {
  /**
   * Serial devices, `tcp://HOST:PORT` or `tcp://HOST:FIRST-LAST`. By default, each USB port that may
   * be an Espruino board.
   */
  ports?: string[];
  /** Defaults to Espruino's 9,600, and 115,200 if rootlock.json names an ESP32. USB ignores it. */
  baud?: number;
  /** rootlock.json, or its folder. Defaults to the current folder's. */
  config?: string;
}

/** For a command's `--seconds`, if it was given. */
export function checkSeconds(seconds: number | undefined): void {
  if (seconds !== undefined) numberBetween("--seconds", seconds, 0.001, MOST_SECONDS);
}
