/** In a round that a node takes part in: turns the radio on for some windows only, and off between them. */
import type { Clock } from "../board/platform.js";
import type { RoundParts } from "../tdma/parts.js";
import type { Timetable } from "../tdma/rhythm.js";
import type { Windows } from "./windows.js";

export interface Ear {
  /** Whether the radio stays on through the whole round instead. */
  listensToAll: boolean;
  /** As `Clock.wakeAt`, but works the radio meanwhile. */
  wakeAt: Clock["wakeAt"];
}

export function createEar(parts: RoundParts, table: Timetable, windows: Windows): Ear {
  const { settings, clock } = parts;
  const { time, radio } = table;
  // What the timetable is waiting for, from the start of the round.
  let untilMs = 0;
  let step: (lateMs: number) => void;

  function workRadio(): void {
    const nowMs = clock.nowMs() - time.startMs;
    while (windows.closesMs <= nowMs) windows.next();
    const { opensMs } = windows;
    const isDue = opensMs <= nowMs + 2 * settings.openMs;
    const changeMs = isDue ? windows.closesMs : opensMs;
    // Any work just before the step would make it late.
    const lastChangeMs = untilMs - 3 * settings.openMs;
    if (isDue || (opensMs >= lastChangeMs && opensMs < untilMs)) radio.listen();
    else if (nowMs < lastChangeMs) radio.sleep();
    if (changeMs < lastChangeMs) clock.wakeAt(time.startMs + changeMs, workRadio);
    else clock.wakeAt(time.startMs + untilMs, step);
  }

  const ear: Ear = {
    listensToAll: true,
    wakeAt(atMs, wake) {
      if (ear.listensToAll) return clock.wakeAt(atMs, wake);
      untilMs = atMs - time.startMs;
      step = wake;
      workRadio();
    },
  };
  return ear;
}
