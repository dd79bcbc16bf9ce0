/** Times in words: seconds for a short run, days and hours for a long one, and the reader's own if live. */
import type { History } from "./history.js";

const [SECOND, MINUTE, HOUR, DAY] = [1e3, 6e4, 36e5, 864e5];
const STEPS_MS = [
  ...[10, 20, 50, 100, 200, 500],
  ...[1, 2, 5, 10, 15, 30].flatMap((step) => [step * SECOND, step * MINUTE]),
  ...[1, 2, 3, 6, 12].map((step) => step * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364].map((step) => step * DAY),
].sort((a, b) => a - b);
const TICK_PIXELS = 80;

const inSeconds = ({ about, toMs }: History): boolean => !about.live && toMs <= 20 * MINUTE;

/** What to add to a time so that midnight is a multiple of a day. */
function zoneMs({ about }: History, atMs: number): number {
  return about.live ? -new Date(atMs).getTimezoneOffset() * MINUTE : 0;
}

function dayOf({ about }: History, atMs: number): string {
  if (!about.live) return `day ${Math.floor(atMs / DAY) + 1}`;
  return new Date(atMs).toLocaleDateString("en-GB", { day: "numeric", month: "short" });
}

/** As finely as tells apart two times that are `stepMs` apart. */
function hourOf(history: History, atMs: number, stepMs: number): string {
  const digits = stepMs < 100 ? 12 : stepMs < SECOND ? 10 : stepMs < MINUTE ? 8 : 5;
  return new Date(atMs + zoneMs(history, atMs)).toISOString().slice(11, 11 + digits);
}

export function timeText(history: History, atMs: number, stepMs = SECOND): string {
  if (inSeconds(history)) return `${(atMs / SECOND).toFixed(stepMs < SECOND ? 3 : 1)} s`;
  const hour = hourOf(history, atMs, stepMs);
  const isOneDay = dayOf(history, history.fromMs) === dayOf(history, history.toMs - MINUTE);
  return isOneDay ? hour : `${dayOf(history, atMs)}, ${hour}`;
}

export function ticksOf(
  history: History,
  { fromMs, toMs }: { fromMs: number; toMs: number },
  width: number,
): { atMs: number; text: string }[] {
  const roughMs = ((toMs - fromMs) * TICK_PIXELS) / width;
  const stepMs = STEPS_MS.find((step) => step >= roughMs) ?? roughMs;
  const offsetMs = zoneMs(history, fromMs);
  const textOf = (atMs: number): string => {
    if (inSeconds(history)) return `${atMs / SECOND} s`;
    return (atMs + offsetMs) % DAY === 0 ? dayOf(history, atMs) : hourOf(history, atMs, stepMs);
  };
  const ticks = [];
  const firstMs = Math.ceil((fromMs + offsetMs) / stepMs) * stepMs - offsetMs;
  for (let atMs = firstMs; atMs <= toMs; atMs += stepMs) ticks.push({ atMs, text: textOf(atMs) });
  return ticks;
}
