import type { Espruino } from "./espruino.js";
import type { Clock } from "./platform.js";

/** One timeout at a time. `setInterval` would fire a burst to catch up after a stall. */
export function createClock(board: Espruino): Clock {
  const { getTime, setTimeout, clearTimeout } = board;
  let timer: number | undefined;
  let wake: () => void;

  function fire(): void {
    timer = undefined;
    wake();
  }

  return {
    wakeAt(atMs, callback) {
      if (timer !== undefined) clearTimeout(timer);
      wake = callback;
      timer = setTimeout(fire, atMs - getTime() * 1000);
    },
    nowMs: () => getTime() * 1000,
  };
}
