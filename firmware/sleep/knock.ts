/**
 * Knocking on a group that ought to come over to our clock. It listens only in its own slots, so the
 * node leaves its own rounds for a moment, and sends an alert in its slot of that group's meeting.
 * Whoever hears an alert passes it on, and listens for the clock of the one who knocked.
 */
import type { SleepingTimebase } from "../sync/sleeping-timebase.js";
import { Field, Signal, Mask, referenceOf } from "../tdma/frame.js";
import type { RoundParts } from "../tdma/parts.js";
import type { Timetable } from "../tdma/rhythm.js";

const enum Rounds {
  /** The first of a meeting, in which a group listens whatever its size. */
  Listened = 4,
  /** For how long a node passes an alert on, and for how long it listens. */
  PassOn = 3,
  Listen = 16,
}

export interface Knocker {
  /** Takes a frame of another clock, and when its round began. Does nothing unless that group is meeting. */
  knock(header: number, round: number, startMs: number): void;
  /** An alert has come. */
  answer(): void;
  /** Call it once as each round begins: whether to send an alert in place of the message. */
  passesOn(): boolean;
  /** The timetable has been upset, so an alert would reach nobody. */
  forget(): void;
}

export function createKnocker(parts: RoundParts, table: Timetable): Knocker {
  const { settings, clock } = parts;
  const { wakeRounds, roundMs } = settings;
  const { sender } = table;
  const time = table.time as SleepingTimebase;
  /** Our own round at the last knock. One in a period is enough, however many frames ask for it. */
  let knockedRound = -Infinity;
  let passOnRounds = 0;

  function knockIn(header: number, round: number, laterMs: number): void {
    if (round % wakeRounds >= Rounds.Listened) return table.catchUp();
    table.tune(round);
    sender.loadElsewhere(header, round, laterMs);
    sender.sendAll(clock.wakeAt, () => knockIn(header, round + 1, laterMs + roundMs));
  }

  return {
    knock(header, round, startMs) {
      const isRested = Math.abs(time.round - knockedRound) > wakeRounds / 2;
      const isOurs = referenceOf(header) === time.reference && Math.abs(round - time.round) <= 1;
      // On trial it could not answer those whom it woke, and would miss the frame that ends the trial.
      const isAble = isRested && table.care.works && !time.isOnTrial;
      if (isOurs || round % wakeRounds || !isAble) return;
      knockedRound = time.round;
      clock.cancel();
      const alert = (header & Mask.Alike) | (Mask.Age << Field.Age) | Signal.Alert;
      knockIn(alert, round + 1, startMs + roundMs - time.startMs);
    },
    answer() {
      if (time.scanRounds) return;
      time.scanRounds = Rounds.Listen;
      passOnRounds = Rounds.PassOn;
    },
    passesOn() {
      if (!passOnRounds) return false;
      passOnRounds--;
      return true;
    },
    forget() {
      passOnRounds = 0;
    },
  };
}
