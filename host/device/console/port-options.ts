/** Apart from the ports themselves, so that the library's types do not need those of Node. */
export interface PortOptions {
  /** Serial devices or `tcp://HOST:PORT`. By default, each USB port that may be an Espruino board. */
  ports?: string[];
  /** Defaults to Espruino's 9,600, or 115,200 if rootlock.json names an ESP32. USB ignores it. */
  baud?: number;
}
