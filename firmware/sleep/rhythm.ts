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
import { createDoze } from "./doze.js";
import { createEar } from "./ear.js";
import { createKnocker } from "./knock.js";
import { createMeeting } from "./meeting.js";
import { createSearch } from "./search.js";
import { createWindows } from "./windows.js";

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
  const windows = createWindows(settings);
  const ear = createEar(parts, table, windows);
  const doze = createDoze(parts, table, {
    windows,
    onEnd: () => goOn(false),
    onWoken: () => ear.wakeAt(time.startMs + settings.activeMs, table.endRound),
  });
  const knocker = createKnocker(parts, table);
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

  /** A neighbour is busy, so this round counts after all. */
  function joinFromDoze(): void {
    doze.isOn = ear.listensToAll = false;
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

  function beginDoze(rounds: number): void {
    // To join in takes longer than a slot.
    radio.naps = false;
    doze.begin(meeting.sendersOfDoze(), rounds);
  }

  function goOn(isBusy: boolean): void {
    isLooking = search.wantsRound();
    const dozeRounds = meeting.dozeRoundsLeft();
    if (isBusy || isLooking || meeting.isFirstRoundNext()) stayAwake();
    else if (dozeRounds > 0 && care.works) beginDoze(dozeRounds);
    else endMeeting();
  }

  return {
    openRound(kind) {
      if (time.moved) census.forget();
      const senders = isLooking || health.silentRounds ? everyone : meeting.sendersOfRound();
      ear.listensToAll = (senders | (1 << self)) === everyone || !care.works;
      if (!ear.listensToAll)
        windows.beginRound(time.round, senders, settings.slotMs / 2 + time.doubtMs);
      radio.naps = !isLooking;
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
      if (doze.isOn && !time.isOnTrial) joinFromDoze();
      census.onHeader(header);
      return true;
    },
    onStranger(header, round, startMs) {
      if (search.isOn && hasClock(time)) knocker.knock(header, round, startMs);
      // A call that came just as its window closed has been taken for one of the wrong round.
      else if (doze.isOn && referenceOf(header) === time.reference)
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
      doze.cancel();
      isLooking = true;
      knocker.forget();
      table.beginRound();
    },
    shift(byMs) {
      poweredMs += byMs;
    },
  };
}
