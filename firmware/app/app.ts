/**
 * `rootlock/app`: what an application can ask of its node. It is bundled with the application, and
 * so can be called before the node has started.
 */
import { link } from "./link.js";

export { link };
export { self } from "./project.js";
export { onReading, publish, readings } from "./readings.js";
export { onChange, set, state, stateVersion } from "./state.js";

declare function setTimeout(callback: () => void, delayMs: number): number;
declare function clearTimeout(timer: number): void;

const enum Ms {
  /** The clock is read at least this often while a callback waits, since it can jump. */
  Look = 2000,
  /** The end of a wait is spent reading the clock, which is more exact than a timer. */
  Exact = 3,
  /** A callback whose time has moved further away than this is not kept waiting. */
  SetBack = 60000,
}

interface Waiting {
  atMs: number;
  /** The least that it has had left to wait. */
  leftMs: number;
  callback(): void;
}

/** Soonest first. */
const waiting: Waiting[] = [];
let timer: number | undefined;

/** Asks for an instance now. Under the paper's algorithms the next periodic one answers it. */
export function request(): void {
  link.requested = true;
}

/** The network's clock, or null while the node has none. It jumps when two groups of nodes merge. */
export function sharedTimeMs(): number | null {
  return link.timeMs ? link.timeMs() : null;
}

/**
 * Calls back once, when the network's clock reads `ms`: at once if that is past, or if the clock
 * jumps past it or more than a minute back.
 */
export function atSharedTime(ms: number, callback: () => void): void {
  if (!isFinite(ms) || ms === null) throw new Error("atSharedTime: " + ms + " is not a time");
  let place = waiting.length;
  while (place && waiting[place - 1].atMs > ms) place--;
  waiting.splice(place, 0, { atMs: ms, leftMs: Infinity, callback });
  if (!place) lookIn(0);
}

function lookIn(delayMs: number): void {
  if (timer !== undefined) clearTimeout(timer);
  timer = setTimeout(() => {
    timer = undefined;
    serve(Ms.Exact + 1);
    plan();
  }, delayMs);
}

function leftOf(next: Waiting): number {
  const nowMs = sharedTimeMs();
  if (nowMs === null) return Infinity;
  const leftMs = next.atMs - nowMs;
  if (leftMs > next.leftMs + Ms.SetBack) return 0;
  next.leftMs = Math.min(next.leftMs, leftMs);
  return leftMs;
}

/** Waits for the callbacks that are due within that time. One that they add waits its turn. */
function serve(withinMs: number): void {
  for (let turns = waiting.length; turns && leftOf(waiting[0]) <= withinMs; turns--) {
    const next = waiting.shift() as Waiting;
    while (leftOf(next) > 0);
    call(next);
  }
}

function call(next: Waiting): void {
  try {
    next.callback();
  } catch (error) {
    // This may be within one of the node's own steps, which must go on.
    setTimeout(() => {
      throw error;
    }, 0);
  }
}

function plan(): void {
  link.makeWay = undefined;
  if (!waiting.length) return;
  waiting.forEach(leftOf);
  const leftMs = leftOf(waiting[0]);
  const nearMs = link.longestStepMs || 0;
  if (leftMs > nearMs + Ms.Exact) return lookIn(Math.min(leftMs - nearMs, Ms.Look));
  link.makeWay = serve;
  lookIn(leftMs - Ms.Exact);
}
