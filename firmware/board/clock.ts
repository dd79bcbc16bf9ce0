/**
 * The node's one timer, kept going whatever else happens on the board. It is a timeout, because
 * `setInterval` would fire a burst to catch up after a stall.
 */
import type { Espruino } from "./espruino.js";
import type { Clock } from "./platform.js";
import type { NodeSettings } from "../settings.js";

const enum Ms {
  /** A timer that seems earlier or later than these shows that the clock has been set. */
  Early = -5,
  Late = 600000,
  /** One that is later than this will not come. */
  Lost = 10000,
}

export function createClock(board: Espruino, settings: NodeSettings): Clock {
  let dueMs = 0;
  let step: (lateMs: number) => void;
  /** 0 from when the timer fires until it is set again. Ids start at 1. */
  let timer = 0;
  const { getTime, setTimeout } = board;
  const clock = { nowMs: () => getTime() * 1000 } as Clock;
  const { setTime, clearTimeout } = board;
  let patrol: number;
  let thrown: unknown;
  /** A timer that was late at the last patrol. After a stall it may only have waited its turn. */
  let overdueTimer: number;

  function msOverdue(): number {
    return getTime() * 1000 - dueMs;
  }

  function fire(): void {
    timer = 0;
    // An ESP32 that takes its time from the network does not go through `setTime`.
    let lateMs = msOverdue();
    if (lateMs < Ms.Early || lateMs > Ms.Late) {
      shift(lateMs);
      lateMs = 0;
    }
    try {
      step(lateMs);
    } catch (error) {
      thrown = error;
    }
  }

  function shift(byMs: number): void {
    dueMs += byMs;
    clock.onSet(byMs);
  }

  function wakeAt(atMs: number, wake: (lateMs: number) => void): void {
    step = wake;
    dueMs = atMs;
    timer = setTimeout(fire, atMs - getTime() * 1000);
  }

  function cancel(): void {
    if (timer) clearTimeout(timer);
    timer = 0;
  }

  function startPatrol(): void {
    patrol = board.setInterval(() => {
      if (!timer || timer === overdueTimer) {
        cancel();
        clock.onLost("the node's timer was lost: " + (thrown || "interrupted"));
      }
      const lateMs = msOverdue();
      overdueTimer = lateMs > Ms.Lost && lateMs < Ms.Late ? timer : 0;
      if (overdueTimer) {
        // That gives it a whole period, where an interval would catch up in a burst.
        clearTimeout(patrol);
        startPatrol();
      }
      thrown = "";
      if (settings.watchdogSeconds) board.E.kickWatchdog();
    }, settings.patrolMs);
  }

  clock.wakeAt = wakeAt;
  clock.cancel = cancel;
  clock.stop = () => {
    cancel();
    clearTimeout(patrol);
    board.clearTimeout = board.clearInterval = clearTimeout;
    board.setTime = setTime;
    // Once started, a watchdog cannot be stopped. Espruino feeds it from here on.
    if (settings.watchdogSeconds) board.E.enableWatchdog(settings.watchdogSeconds, true);
  };

  board.setTime = (seconds) => {
    const before = getTime();
    setTime(seconds);
    shift((getTime() - before) * 1000);
  };
  // Espruino hands out the ids of timers again, so one that the application has kept may be ours.
  board.clearTimeout = board.clearInterval = function () {
    // It declares no parameter, because Espruino would count that in `arguments.length`.
    // eslint-disable-next-line prefer-rest-params -- the bundle has no room for their helper loop
    const id = arguments[0] as number;
    if (!arguments.length) {
      clearTimeout();
      startPatrol();
      if (timer) wakeAt(dueMs, step);
      clock.onCleared("the application cleared all timers");
    } else if (id !== timer && id !== patrol) clearTimeout(id);
  };
  if (settings.watchdogSeconds) board.E.enableWatchdog(settings.watchdogSeconds, false);
  startPatrol();
  return clock;
}
