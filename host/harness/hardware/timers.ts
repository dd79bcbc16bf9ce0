/** What Espruino's timers can do beyond the firmware's needs: arguments, and a change of interval. */
import type { Callback, Globals, Parts } from "./parts.js";

type SetTimer = (callback: () => void, delayMs: number) => number;

interface Timer {
  /** The number of the board's own timer, which `changeInterval` replaces. */
  current: number;
  start(delayMs: number): number;
}

/** `evaluate` makes a function of code that is given as text. */
export function addTimers(globals: Globals, parts: Parts, evaluate: Callback): void {
  const base = { ...globals };
  const clear = base.clearTimeout as (timer: number) => void;
  const timers = new Map<number, Timer>();

  const setter =
    (set: SetTimer, repeats: boolean) =>
    (callback: Callback | string, delayMs: number, ...values: unknown[]): number => {
      if (typeof callback !== "function" && typeof callback !== "string")
        throw new Error("Function or String not supplied!");
      // As on Espruino, the number after the highest in use, so that numbers come back.
      const id = Math.max(0, ...timers.keys()) + 1;
      const fire = (): void => {
        parts.run(() => (typeof callback === "string" ? evaluate(callback) : callback(...values)));
        if (!repeats && timers.get(id) === timer) timers.delete(id);
      };
      const timer: Timer = { current: set(fire, delayMs), start: (ms) => set(fire, ms) };
      timers.set(id, timer);
      return id;
    };

  /** With no argument it clears all that the program set, and none that the hardware did. */
  function clearTimer(...ids: number[]): void {
    if (ids.length > 0 && ids[0] === undefined)
      throw new Error("clearTimeout(undefined) and clearInterval(undefined) are not allowed");
    for (const id of ids.length > 0 ? ids : [...timers.keys()]) {
      const timer = timers.get(id);
      if (timer) clear(timer.current);
      timers.delete(id);
    }
  }

  Object.assign(globals, {
    setTimeout: setter(base.setTimeout as SetTimer, false),
    setInterval: setter(base.setInterval as SetTimer, true),
    clearTimeout: clearTimer,
    clearInterval: clearTimer,
    changeInterval(id: number, delayMs: number): void {
      const timer = timers.get(id);
      if (!timer) throw new Error("Unknown Interval");
      clear(timer.current);
      timer.current = timer.start(delayMs);
    },
  });
}
