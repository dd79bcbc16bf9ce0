/**
 * Loaded ahead of a `rootlock` command, to put its timers on the emulated boards' time. The boards
 * run only while the command waits, so a slow computer changes nothing. command.ts is the other end.
 */
import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";

const waiting = new Set<Timer>();
let nowMs = 0;
let asking = false;

class Timer {
  dueMs: number;
  isAwaited = true;

  constructor(
    readonly fire: () => void,
    readonly delayMs: number,
    readonly repeats: boolean,
  ) {
    this.dueMs = nowMs + delayMs;
    waiting.add(this);
    if (!asking) setImmediate(askForTime);
    asking = true;
  }

  unref(): this {
    this.isAwaited = false;
    return this;
  }
}

function askForTime(): void {
  asking = [...waiting].some((timer) => timer.isAwaited);
  if (!asking) return process.channel?.unref();
  process.channel?.ref();
  process.send?.(Math.min(...[...waiting].map((timer) => timer.dueMs)) - nowMs);
}

function pass(passedMs: number): void {
  nowMs += passedMs;
  for (const timer of [...waiting].sort((a, b) => a.dueMs - b.dueMs)) {
    if (timer.dueMs > nowMs || !waiting.has(timer)) continue;
    if (timer.repeats) timer.dueMs = nowMs + timer.delayMs;
    else waiting.delete(timer);
    timer.fire();
  }
  setImmediate(askForTime);
}

const starter =
  (repeats: boolean) =>
  (callback: (...given: unknown[]) => void, delayMs = 0, ...given: unknown[]): Timer =>
    new Timer(() => callback(...given), Math.max(delayMs, 1), repeats);
const clear = (timer: Timer): boolean => waiting.delete(timer);

function sleep(
  delayMs: number,
  value?: unknown,
  { signal, ref = true }: SleepOptions = {},
): unknown {
  return new Promise((done, fail) => {
    signal?.throwIfAborted();
    const timer = starter(false)(done, delayMs, value);
    timer.isAwaited = ref;
    signal?.addEventListener("abort", () => clear(timer) && fail(signal.reason));
  });
}
type SleepOptions = { signal?: AbortSignal; ref?: boolean };

// What the boards printed in that time is read first.
process.on("message", (passedMs: number) => setImmediate(pass, passedMs));
process.channel?.unref();
Object.assign(globalThis, {
  setTimeout: starter(false),
  setInterval: starter(true),
  clearTimeout: clear,
  clearInterval: clear,
});
Object.assign(timers, { setTimeout: sleep });
syncBuiltinESMExports();
performance.now = () => nowMs;
