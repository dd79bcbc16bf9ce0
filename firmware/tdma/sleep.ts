/** What sleep changes about the timetable: the radio has no power between meetings. */
import { RadioMs } from "../radios/radio.js";
import type { Radio } from "../radios/radio.js";
import { isAdrift } from "../sync/sleeping-pace.js";
import type { Timebase } from "../sync/timebase.js";
import { createMeetings } from "./meetings.js";
import type { RoundParts, RoundUser } from "./parts.js";
import type { RadioCare } from "./radio-care.js";
import type { Rhythm } from "./rhythm.js";

export interface SleepParts {
  time: Timebase;
  radio: Radio;
  care: RadioCare;
  user: RoundUser;
  beginRound(): void;
}

export function createSleepingRhythm(parts: RoundParts, given: SleepParts): Rhythm {
  const { settings, clock, link } = parts;
  const { time, radio, care, user, beginRound } = given;
  const meetings = createMeetings(settings, time);
  let asleep = false;
  /** When the radio is ready, after a sleep. */
  let poweredMs = -Infinity;

  function fallAsleep(): void {
    asleep = true;
    if (care.works) radio.power(false);
    clock.wakeAt(time.startMs - time.doubtMs - settings.rouseMs, rouse);
  }

  function rouse(): void {
    if (settings.sharedTime && link.makeWay) link.makeWay(settings.rouseMs);
    asleep = care.scanning = false;
    if (care.works) radio.power(true);
    poweredMs = clock.nowMs() + RadioMs.StartUp;
    beginRound();
  }

  return {
    listenAtMs: () => Math.max(time.startMs - time.doubtMs, poweredMs),
    maySend: () => !isAdrift(settings, time),
    noteHeard() {},
    wantsScan: () => meetings.searching || time.doubtMs > settings.slotMs / 2,
    roundsToNext: (heard) => meetings.roundsToNext(heard, (user as Required<RoundUser>).isBusy()),
    beginAfter(rounds) {
      if (rounds > 1) fallAsleep();
      else beginRound();
    },
    beginNow() {
      if (asleep) rouse();
      else beginRound();
    },
    shift(byMs) {
      poweredMs += byMs;
    },
  };
}
