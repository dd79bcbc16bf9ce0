/** Turns the radio on for the slots of some nodes only, and off between them. */
import type { Clock } from "../board/platform.js";
import type { Radio } from "../radios/radio.js";
import type { NodeSettings } from "../settings.js";
import type { Timebase } from "../sync/timebase.js";
import { goesBackwards, slotDueMs } from "../tdma/frame.js";

export interface Ear {
  /** For the round that is about to begin: listen to these nodes, who may be so much early or late. */
  attendTo(nodes: number, marginMs: number): void;
  /** Or listen all the time. */
  attendToAll(): void;
  /** As `Clock.wakeAt`, but works the radio meanwhile. With `Infinity`, it waits for the last slot only. */
  wakeAt: Clock["wakeAt"];
}

export interface EarParts {
  time: Timebase;
  radio: Radio;
  clock: Clock;
}

const enum Ms {
  /** No board turns its radio off sooner than this after the timer is due. */
  ToClose = 1,
}

/** The place of a set's highest bit. Espruino has no `Math.clz32`. */
function highestMember(set: number): number {
  return Math.floor(Math.log((set >>> 0) + 0.5) / Math.LN2);
}

/** All times here count from the start of the round, so that setting the board's clock moves them too. */
export function createEar(settings: NodeSettings, { time, radio, clock }: EarParts): Ear {
  const passMs = settings.nodeCount * settings.slotMs;
  const messageMs = (settings.burstsPerMessage - 1) * settings.frameMs + settings.sendMs;
  let listensToAll = true;
  let wanted = 0;
  let marginMs = 0;
  // The slots that no window covers yet: the pass, its nodes, and when the first of their frames comes.
  let pass = 0;
  let left = 0;
  let arrivesMs = 0;
  // The window that is open, or next to open.
  let opensMs = 0;
  let closesMs = 0;
  // What the timetable is waiting for.
  let untilMs = 0;
  let step: (lateMs: number) => void;

  function findNextFrame(): void {
    if (settings.repeats > 1 && !left && pass + 1 < settings.repeats) {
      pass++;
      left = wanted;
    }
    if (left) {
      const sender = highestMember(goesBackwards(time.round) ? left : left & -left);
      left ^= 1 << sender;
      arrivesMs = slotDueMs(sender, time.round, settings) + settings.latencyMs;
      if (settings.repeats > 1) arrivesMs += pass * passMs;
    } else arrivesMs = Infinity;
  }

  /** A gap that is too short to be worth two timers is listened through. */
  function findNextWindow(): void {
    const leadMs = marginMs + settings.openMs;
    opensMs = arrivesMs - leadMs;
    do {
      closesMs = arrivesMs + messageMs + marginMs - Ms.ToClose;
      findNextFrame();
    } while (arrivesMs - leadMs - 2 * settings.openMs < closesMs);
  }

  function workRadio(): void {
    const nowMs = clock.nowMs() - time.startMs;
    while (closesMs <= nowMs) findNextWindow();
    const isDue = opensMs <= nowMs + 2 * settings.openMs;
    const changeMs = isDue ? closesMs : opensMs;
    // Any work just before the step would make it late.
    const lastChangeMs = untilMs - 3 * settings.openMs;
    if (isDue || (opensMs >= lastChangeMs && opensMs < untilMs)) radio.listen();
    else if (nowMs < lastChangeMs) radio.sleep();
    if (changeMs < lastChangeMs) clock.wakeAt(time.startMs + changeMs, workRadio);
    else if (untilMs === Infinity) step(0);
    else clock.wakeAt(time.startMs + untilMs, step);
  }

  return {
    attendTo(nodes, margin) {
      listensToAll = false;
      left = wanted = nodes;
      marginMs = margin;
      pass = 0;
      findNextFrame();
      findNextWindow();
    },
    attendToAll() {
      listensToAll = true;
    },
    wakeAt(atMs, wake) {
      if (listensToAll) return clock.wakeAt(atMs, wake);
      untilMs = atMs - time.startMs;
      step = wake;
      workRadio();
    },
  };
}
