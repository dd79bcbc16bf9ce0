/**
 * What sleep changes about the timetable. See docs/how-it-works/battery.md. A period is:
 *
 *     the first round    every node sends, and listens to its neighbours
 *     the doze           only busy nodes send; the rest listen briefly, and join in if they hear one
 *     sleep              the radio has no power
 */
import { lowBits } from "../consensus/packing.js";
import { RadioMs } from "../radios/radio.js";
import type { SleepingTimebase } from "../sync/sleeping-timebase.js";
import { hasClock } from "../sync/timebase.js";
import { isAlert, Signal, referenceOf } from "../tdma/frame.js";
import type { RoundParts, RoundUser } from "../tdma/parts.js";
import type { Rhythm, Timetable } from "../tdma/rhythm.js";
import { createCensus } from "./census.js";
import { createEar } from "./ear.js";
import { createKnocker } from "./knock.js";
import { createMeeting } from "./meeting.js";
import { createSearch } from "./search.js";

const enum Rounds {
  AfterLateCall = 1,
}

export function createSleepingRhythm(parts: RoundParts, user: RoundUser, table: Timetable): Rhythm {
  const { settings, self, clock, link, health } = parts;
  const { wakeRounds } = settings;
  const { radio, care } = table;
  const time = table.time as SleepingTimebase;
  const everyone = lowBits(settings.nodeCount);
  const census = createCensus(settings, self);
  const meeting = createMeeting(parts, time, census);
  const search = createSearch(parts, time, census);
  const ear = createEar(settings, { time, radio, clock });
  const knocker = createKnocker(parts, table);
  let isDozing = false;
  let isAsleep = false;
  /** When the radio is ready, after a sleep. */
  let poweredMs = -Infinity;
  /** Whether the node is looking for other clocks in this round. */
  let isLooking = true;

  /** It has yet to measure its clock's rate, and so listens at a meeting before it sends. */
  function isAdrift(): boolean {
    const isMeeting = time.round % wakeRounds < settings.nodeCount;
    return time.rateUnknown && time.doubtMs > settings.slotMs / 2 && isMeeting;
  }

  function stayAwake(): void {
    table.moveOn(1);
    table.beginRound();
  }

  function doze(): void {
    table.moveOn(1);
    isDozing = true;
    table.tune(time.round);
    ear.attendTo(meeting.usualSenders(), settings.guardMs / 2 + time.doubtMs + time.slackMs);
    ear.wakeAt(Infinity, endDoze);
  }

  function endDoze(): void {
    if (isDozing) goOn(false);
    else clock.wakeAt(time.startMs + settings.activeMs, table.endRound);
  }

  /** A neighbour is busy, so this round counts after all. */
  function joinFromDoze(): void {
    isDozing = false;
    census.beginRound(time.round);
    table.joinLate();
  }

  function fallAsleep(): void {
    isAsleep = true;
    if (care.works) radio.power(false);
    table.moveOn(wakeRounds - (time.round % wakeRounds));
    clock.wakeAt(time.startMs - time.doubtMs - settings.rouseMs, rouse);
    if (settings.reportRounds) (user as Required<RoundUser>).rest();
  }

  function powerUp(): void {
    isAsleep = care.scanning = false;
    if (care.works) radio.power(true);
    poweredMs = clock.nowMs() + RadioMs.StartUp;
  }

  function rouse(): void {
    if (settings.sharedTime && link.makeWay) link.makeWay(settings.rouseMs);
    powerUp();
    table.beginRound();
  }

  function endMeeting(): void {
    isLooking = search.isDue();
    if (isLooking) stayAwake();
    else fallAsleep();
  }

  function goOn(isBusy: boolean): void {
    isDozing = false;
    isLooking = search.wantsRound();
    if (isBusy || isLooking || meeting.isFirstRoundNext()) stayAwake();
    else if (meeting.isDozeNext() && care.works) doze();
    else endMeeting();
  }

  return {
    openRound(kind) {
      if (time.moved) census.forget();
      const senders = isLooking || health.silentRounds ? everyone : meeting.sendersOfRound();
      const hearsAll = (senders | (1 << self)) === everyone;
      if (hearsAll || !care.works) ear.attendToAll();
      else ear.attendTo(senders, settings.slotMs / 2 + time.doubtMs);
      const presence = census.beginRound(time.round);
      return knocker.passesOn() ? Signal.Alert : kind | presence;
    },
    wakeAt: ear.wakeAt,
    listenAtMs: () => Math.max(time.startMs - time.doubtMs, poweredMs),
    isSureOfRound: () => !time.isOnTrial,
    isSureOfTime: () => !time.isOnTrial && !isAdrift(),
    // A node that is searching is sure to be awake for the meeting's first round.
    sendsCopies: () => isLooking || meeting.isFirstRound(),
    screen(header) {
      if (isAlert(header)) {
        knocker.answer();
        return false;
      }
      if (isAsleep) return false;
      if (isDozing && !time.isOnTrial) joinFromDoze();
      census.onHeader(header);
      return true;
    },
    onStranger(header, round, startMs) {
      if (search.isOn && hasClock(time)) knocker.knock(header, round, startMs);
      // A call that came just as its window closed has been taken for one of the wrong round.
      else if (isDozing && referenceOf(header) === time.reference)
        time.scanRounds = Rounds.AfterLateCall;
    },
    noteHeard(heard) {
      census.endRound(heard);
      if (settings.stateFields) census.members = (user as Required<RoundUser>).members();
      meeting.noteHeard(heard, search.isOn);
    },
    wantsScan: () => search.isOn || time.doubtMs > settings.slotMs / 2,
    goOn: () => goOn((user as Required<RoundUser>).isBusy()),
    beginNow() {
      if (isAsleep) powerUp();
      isDozing = false;
      isLooking = true;
      knocker.forget();
      table.beginRound();
    },
    shift(byMs) {
      poweredMs += byMs;
    },
  };
}
