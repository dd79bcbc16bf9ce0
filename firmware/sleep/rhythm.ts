/**
 * What sleep changes about the timetable. See docs/how-it-works/battery.md. A period is:
 *
 *     the first round    every node sends, and listens to its neighbours
 *     the doze           only busy nodes send; the rest listen briefly, and join in if they hear one
 *     sleep              the radio has no power
 *     signposts          in a network that hops, a frame on each channel for nodes that are searching
 */
import { countNodes, lowBits } from "../consensus/packing.js";
import { RadioMs } from "../radios/radio.js";
import { hasClock } from "../sync/timebase.js";
import { isSignal, Signal, Mask, referenceOf } from "../tdma/frame.js";
import type { RoundParts, RoundUser } from "../tdma/parts.js";
import type { Rhythm, Timetable } from "../tdma/rhythm.js";
import { createCensus, hasMajority } from "./census.js";
import { createEar } from "./ear.js";
import { createKnocker } from "./knock.js";
import { createSearch } from "./search.js";

/** In one waking of so many, a first round has more than the usual slots listened to. */
const enum Look {
  /** Empty seats, where a new board may be waiting. */
  AtEmptySeats = 4,
  AtAll = 16,
}

const enum Rounds {
  /** Each node that is further off than a neighbour adds a round to the doze, in case `diameter` is too low. */
  MostForFar = 4,
  /** The doze of a group that hopes to be found. */
  InMinority = 3,
  AfterLateCall = 1,
  /** How often the first round is repeated for a channel that seems jammed. */
  MostJammed = 2,
}

const enum AlertRounds {
  /** For how long a node passes on a knock, and then listens for the clock of the one who knocked. */
  PassOn = 3,
  Listen = 16,
}

export function createSleepingRhythm(parts: RoundParts, user: RoundUser, table: Timetable): Rhythm {
  const { settings, self, clock, link, health } = parts;
  const { wakeRounds, signposts } = settings;
  const { time, radio, care, sender } = table;
  const everyone = lowBits(settings.nodeCount);
  const census = createCensus(settings, self);
  const search = createSearch(parts, time, census);
  const ear = createEar(settings, { time, radio, clock });
  const knocker = createKnocker(parts, table);
  let members = everyone;
  /** The rounds after the first for which this meeting lasts. */
  let dozeRounds = 0;
  /** Where in the period that first round is. */
  let firstPlace = 0;
  /** Whether any node may be searching for this one. If not, signposts would be wasted. */
  let mayBeSought = true;
  let isDozing = false;
  let isAsleep = false;
  /** When the radio is ready, after a sleep. */
  let poweredMs = -Infinity;
  /** Whether the node is looking for other clocks in this round. */
  let isLooking = true;
  let alertRounds = 0;

  function placeInPeriod(): number {
    return time.round % wakeRounds;
  }

  /** A member that is missing may come back, or knock. */
  function usualSenders(): number {
    return (census.neighbours | (members & ~census.present)) & ~(1 << self);
  }

  function sendersOfRound(): number {
    if (isLooking || health.silentRounds) return everyone;
    const waking = time.round / wakeRounds;
    if (waking % Look.AtAll === 0) return everyone;
    return usualSenders() | (waking % Look.AtEmptySeats === 0 ? everyone & ~members : 0);
  }

  function measureDoze(heard: number): void {
    const isMajority = hasMajority(census.present, members);
    const far = settings.onDemand ? countNodes(census.present & ~census.neighbours) : 0;
    const least = isMajority ? Math.min(far, Rounds.MostForFar) : Rounds.InMinority;
    // With every member just heard, there is nobody who could have a call to make.
    dozeRounds = members & ~heard ? Math.max(settings.dozeRounds, least) : 0;
    mayBeSought = (census.neighbours & ~heard) !== 0 || (everyone & ~census.present) !== 0;
    time.hasCompany = census.present !== 1 << self;
    time.needsNobody = settings.onDemand && isMajority;
  }

  /** Then the meeting begins again in the next round, which as a rule is on another channel. */
  function seemsJammed(heard: number): boolean {
    return heard === 1 << self && census.neighbours !== heard && firstPlace < Rounds.MostJammed;
  }

  /** It has yet to measure its clock's rate, and so listens at a meeting before it sends. */
  function isAdrift(): boolean {
    return (
      time.rateUnknown && time.doubtMs > settings.slotMs / 2 && placeInPeriod() < settings.nodeCount
    );
  }

  function doze(): void {
    isDozing = true;
    table.tune(time.round);
    ear.attendTo(usualSenders(), settings.guardMs / 2 + time.doubtMs + time.slackMs);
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

  function fallAsleep(rounds: number): void {
    isAsleep = true;
    if (care.works) radio.power(false);
    table.moveOn(rounds);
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
    if (signposts) putUpSignpost();
    else table.beginRound();
  }

  function putUpSignpost(): void {
    if (placeInPeriod() === 0) return table.beginRound();
    table.tune(time.round);
    if (table.maySend()) sender.load(Signal.Signpost);
    else sender.keepSilent();
    sender.sendAll(clock.wakeAt, () => {
      if (care.works) radio.sleep();
      table.moveOn(1);
      putUpSignpost();
    });
  }

  function endMeeting(): void {
    const roundsLeft = wakeRounds - (mayBeSought ? signposts : 0) - placeInPeriod();
    isLooking = search.isDue(members);
    if (isLooking || roundsLeft <= 1) stayAwake();
    else fallAsleep(roundsLeft);
  }

  function stayAwake(): void {
    table.moveOn(1);
    table.beginRound();
  }

  function goOn(isBusy: boolean): void {
    isDozing = false;
    isLooking = search.wantsRound(members);
    const place = placeInPeriod();
    const isMeetingNear = place < firstPlace || place >= wakeRounds - signposts - 1;
    if (isBusy || isLooking || isMeetingNear) stayAwake();
    else if (place < firstPlace + dozeRounds && care.works) {
      table.moveOn(1);
      doze();
    } else endMeeting();
  }

  /** A node of a better clock has knocked, here or at a neighbour's. */
  function takeAlert(): void {
    if (time.scanRounds) return;
    time.scanRounds = AlertRounds.Listen * settings.channelCount;
    alertRounds = AlertRounds.PassOn;
  }

  return {
    openRound(kind) {
      if (time.moved) census.forget();
      const senders = sendersOfRound();
      const hearsAll = (senders | (1 << self)) === everyone;
      if (hearsAll || !care.works) ear.attendToAll();
      else ear.attendTo(senders, settings.slotMs / 2 + time.doubtMs);
      const presence = census.beginRound(time.round);
      if (!alertRounds) return kind | presence;
      alertRounds--;
      return Signal.Alert;
    },
    wakeAt: ear.wakeAt,
    listenAtMs: () => Math.max(time.startMs - time.doubtMs, poweredMs),
    isSureOfRound: () => !time.isOnTrial,
    isSureOfTime: () => !time.isOnTrial && !isAdrift(),
    isMessage(header) {
      if ((header & Mask.Kind) === Signal.Alert) takeAlert();
      if (isSignal(header) || isAsleep) return false;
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
      if (user.members) members = user.members();
      if (placeInPeriod() === 0) firstPlace = 0;
      const isFirst = placeInPeriod() === firstPlace;
      if (isFirst || search.isOn) measureDoze(heard);
      if (settings.channelCount > 1 && isFirst && seemsJammed(heard)) firstPlace++;
    },
    wantsScan: () => search.isOn || time.doubtMs > settings.slotMs / 2,
    goOn: () => goOn((user as Required<RoundUser>).isBusy()),
    beginNow() {
      if (isAsleep) powerUp();
      isDozing = false;
      isLooking = true;
      alertRounds = 0;
      table.beginRound();
    },
    shift(byMs) {
      poweredMs += byMs;
    },
  };
}
