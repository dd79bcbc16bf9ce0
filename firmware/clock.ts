import type { Espruino } from "./espruino.js";
import type { Clock } from "./platform.js";

/** One timeout at a time. `setInterval` would fire a burst to catch up after a stall. */
export function createClock(board: Espruino): Clock {
  let timer: number;
  const getTime = board.getTime;
  const setTimeout = board.setTimeout;
  return {
    nowMs: () => getTime() * 1000,
    wakeAt(atMs, wake) {
      timer = setTimeout(wake, atMs - getTime() * 1000);
    },
    cancel: () => board.clearTimeout(timer),
  };
}
