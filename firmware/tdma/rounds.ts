/** The round's timetable: make the message, turn the radio on, send in our slots, and stop to compute. */
import { MarkOn } from "../instances/marks.js";
import { RadioMs } from "../radios/radio.js";
import type { HoppingRadio } from "../radios/radio.js";
import { createSleepingRhythm } from "../sleep/rhythm.js";
import { createSync } from "../sync/sync.js";
import { hasClock } from "../sync/timebase.js";
import type { Timebase } from "../sync/timebase.js";
import { createCounters, Twin } from "./dropped.js";
import type { Counters } from "./dropped.js";
import { Mask } from "./frame.js";
import { createHopper } from "./hopping.js";
import type { Hopper } from "./hopping.js";
import type { RoundParts, RoundUser } from "./parts.js";
import { createRadioCare } from "./radio-care.js";
import { createReceiver } from "./receiver.js";
import { createAwakeRhythm } from "./rhythm.js";
import type { Rhythm, Timetable } from "./rhythm.js";
import { createSender } from "./sender.js";

export type { RoundParts, RoundUser };

export interface Rounds {
  sync: Timebase;
  counters: Counters;
  /** Not from within a call that the node itself has made. */
  stop(): void;
}

const enum Limit {
  /** A node that falls further behind than so many rounds skips them, instead of computing them. */
  CatchUp = 8,
}

export function startRounds(parts: RoundParts, user: RoundUser): Rounds {
  const { settings, self, clock, marks, link, health, fault } = parts;
  const { roundMs, activeMs } = settings;
  const { wakeAt } = clock;
  /** Others go on in a numbering for this long after its reference has died, so the mark allows for it. */
  const coastRounds = Mask.Age * (settings.wakeRounds || 1);
  /** Flash has a mark above the rounds before this one. */
  let markedRound = 0;
  /** Whether the node had a clock as this round began, and whether it has listened since. */
  let joined = false;
  let listening = false;
  let unsweptRounds = 0;
  let heardOwnId = false;

  function renewMark(): void {
    markedRound = marks.raise(MarkOn.Rounds, time.round + coastRounds) - coastRounds;
  }

  function isMarked(): boolean {
    return time.round < markedRound;
  }

  /** A reference with no mark would number rounds again after a reboot, so nobody must follow it. */
  function maySend(): boolean {
    return care.works && (isMarked() || time.reference !== self) && rhythm.isSureOfTime();
  }

  function tune(round: number): void {
    if (settings.channelCount > 1 && care.works) hopper.tune(round);
  }

  function beginUsersRound(): number {
    if (!isMarked()) renewMark();
    return user.beginRound(time.reference, time.round, isMarked());
  }

  /** Each digest scatters free memory, which slows the next and ends in a collection in mid-slot. */
  function sweepIfThereIsTime(): void {
    unsweptRounds++;
    if (unsweptRounds < settings.sweepRounds) return;
    if (time.startMs - clock.nowMs() <= settings.sweepMs) return;
    parts.sweep();
    unsweptRounds = 0;
  }

  function beginRound(): void {
    joined = hasClock(time) && rhythm.isSureOfRound();
    tune(time.round);
    const kind = rhythm.openRound(joined ? beginUsersRound() : 0);
    const { silentRounds } = health;
    if (silentRounds) health.silentRounds = silentRounds - 1;
    if (joined && !silentRounds && maySend()) sender.load(kind);
    else sender.keepSilent();
    if (care.scanning && care.works) radio.listen();
    wakeAt(rhythm.listenAtMs(), startListening);
    if (settings.keyed) sweepIfThereIsTime();
  }

  function joinLate(): void {
    listening = false;
    beginUsersRound();
  }

  function startListening(lateMs: number): void {
    if (care.works) radio.listen();
    listening = care.works && lateMs <= settings.guardMs;
    sender.sendAll(rhythm.wakeAt, awaitPause);
  }

  function awaitPause(): void {
    rhythm.wakeAt(time.startMs + activeMs, endRound);
  }

  function pauseRadio(heard: number): void {
    rhythm.noteHeard(heard);
    const scan = care.works && (time.scanRounds > 0 || !joined || rhythm.wantsScan(heard));
    if (scan && time.scanRounds) time.scanRounds--;
    care.pause(scan);
  }

  function listenedThrough(lateMs: number): boolean {
    return listening && care.works && lateMs < settings.slotMs;
  }

  function tellOfTwin(): void {
    heardOwnId = false;
    fault(Twin.Fault);
  }

  function endRound(lateMs: number): void {
    if (settings.sharedTime && link.makeWay) link.makeWay(roundMs - activeMs);
    if (settings.wakeRounds) care.hush();
    const heard = receiver.endRound();
    if (!heard) return takeUpRound();
    pauseRadio(heard);
    if (heardOwnId) tellOfTwin();
    if (joined) user.endRound(listenedThrough(lateMs) ? heard : 0);
    if (lateMs > Limit.CatchUp * roundMs) return catchUp();
    rhythm.goOn();
  }

  function moveOn(rounds: number): void {
    sync.advance(rounds);
    receiver.beginRound();
  }

  /** Begins the round that the clock stands at, after a boot, a jump or a stall. */
  function takeUpRound(): void {
    receiver.beginRound();
    rhythm.beginNow();
  }

  function catchUp(): void {
    sync.advance(Math.max(Math.ceil((clock.nowMs() - time.startMs) / roundMs), 1));
    takeUpRound();
  }

  function onJump(): void {
    clock.cancel();
    care.scanning = true;
    takeUpRound();
  }

  const sync = createSync(settings, self, marks.atBoot[MarkOn.Rounds]);
  const { time } = sync;
  const radio = parts.createRadio();
  const care = createRadioCare(parts, radio);
  const hopper = (settings.channelCount > 1 &&
    createHopper(settings, radio as HoppingRadio, clock)) as Hopper;
  const counters = createCounters();
  const sender = createSender(parts, {
    time,
    radio,
    counters,
    outbox: user.outbox,
    sendsCopies: () => rhythm.sendsCopies(),
  });
  const table = {
    time,
    radio,
    care,
    sender,
    tune,
    beginRound,
    joinLate,
    endRound,
    moveOn,
    catchUp,
  } as Timetable;
  const rhythm: Rhythm = settings.wakeRounds
    ? createSleepingRhythm(parts, user, table)
    : createAwakeRhythm(parts, table);
  const receiver = createReceiver({
    settings,
    self,
    seal: parts.seal,
    sync,
    hopper,
    link,
    counters,
    received: radio.received,
    inbox: user.inbox,
    onMessage: user.onMessage,
    screen: rhythm.screen,
    onStranger: rhythm.onStranger,
    onJump,
    onOwnId() {
      heardOwnId = true;
    },
  });

  clock.onSet = (byMs) => {
    time.startMs += byMs;
    rhythm.shift(byMs);
  };
  clock.onCleared = fault;
  clock.onLost = (why) => {
    fault(why);
    user.giveUp();
    catchUp();
  };
  if (settings.sharedTime) {
    link.timeMs = () => sync.sharedMs(clock.nowMs());
    link.longestStepMs = roundMs - activeMs;
  }
  radio.onFrame = table.onFrame = receiver.onFrame;
  care.check();
  time.startMs = clock.nowMs() + RadioMs.StartUp;
  takeUpRound();

  return {
    sync: time,
    counters,
    stop() {
      clock.stop();
      radio.close();
    },
  };
}
