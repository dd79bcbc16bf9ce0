/** A node's own slots: cuts its message into bursts, and sends each when it is due. */
import type { Clock } from "../board/platform.js";
import type { HoppingRadio, Radio } from "../radios/radio.js";
import { headerOf } from "../sync/timebase.js";
import type { Timebase } from "../sync/timebase.js";
import type { Counters } from "./dropped.js";
import { dueMs, Field, fragmentViews, Frame, frameView, sealing } from "./frame.js";
import type { RoundParts } from "./parts.js";

export interface Sender {
  /** Makes the round's first burst ready. `kind` is its part of word 0, besides that of sync. */
  load(kind: number): void;
  /** The same for a round of another clock, which begins so much later than ours. */
  loadElsewhere(header: number, round: number, laterMs: number): void;
  /** The node sends nothing in this round. */
  keepSilent(): void;
  /** Sends each burst in its turn, waiting by way of `wakeAt`, and then calls `onDone`. */
  sendAll(wakeAt: Clock["wakeAt"], onDone: () => void): void;
}

export interface SenderParts {
  time: Timebase;
  radio: Radio;
  counters: Counters;
  outbox: Uint8Array;
  /** As in `Rhythm`. */
  sendsCopies(): boolean;
}

/** Of the error in each launch, a share is corrected. One that is far off was held up by something else. */
const enum Aim {
  Share = 0.25,
  MostErrorMs = 1,
}

export function createSender(parts: RoundParts, given: SenderParts): Sender {
  const { settings, self, clock, seal } = parts;
  const { time, radio, counters, outbox } = given;
  const { burstsPerMessage } = settings;
  const burstCount = burstsPerMessage * settings.repeats;
  const { words, checked, fragments } = frameView(radio.sending, settings);
  const { last, salt, mask } = sealing(settings);
  /** The next burst, and when it is due. */
  let index = 0;
  let burstDueMs = 0;
  // Of the round that the bursts are in: word 0 of its first, its number, and how much later than ours it is.
  let header = 0;
  let round = 0;
  let laterMs = 0;
  /**
   * Receivers take a burst to leave `launchMs` after it is due, as it does on the slowest board.
   * A faster board waits for this much more, or its followers would run ahead of it.
   */
  let holdMs = 0;
  let wakeAt: Clock["wakeAt"];
  let onDone: () => void;

  const pieces =
    burstsPerMessage > 1 ? fragmentViews(outbox, 0, settings.fragmentBytes, settings) : [];
  const putFragment =
    burstsPerMessage > 1
      ? (): void => fragments[index % burstsPerMessage].set(pieces[index % burstsPerMessage])
      : fragments[0].set.bind(fragments[0], outbox);

  function putChecksum(): void {
    const sharesWord = settings.checksumBytes < 4;
    if (sharesWord) words[last] = (words[last] & ~mask) | ((seal(checked) ^ salt) & mask);
    else words[last] = seal(checked) ^ salt;
  }

  function prepareBurst(): void {
    words[0] = burstCount > 1 ? header | (index << Field.Index) : header;
    putFragment();
    putChecksum();
    radio.prepare();
  }

  function loadElsewhere(itsHeader: number, itsRound: number, itsLaterMs: number): void {
    index = 0;
    header = itsHeader | (self << Field.Sender);
    round = itsRound;
    laterMs = itsLaterMs;
    words[1] = round;
    prepareBurst();
  }

  function awaitBurst(): void {
    if (index >= burstCount) return onDone();
    burstDueMs = laterMs + dueMs(settings, self, round, index);
    wakeAt(time.startMs + burstDueMs + holdMs, send);
  }

  function correctAim(tookMs: number): void {
    const earlyMs = settings.launchMs - tookMs;
    if (earlyMs > -Aim.MostErrorMs && earlyMs < settings.launchMs) holdMs += earlyMs * Aim.Share;
    if (holdMs < 0) holdMs = 0;
  }

  /** A burst that cannot leave on time is not sent. */
  function send(lateMs: number): void {
    if (lateMs > settings.lateMs) return missSlot();
    const sentDueMs = time.startMs + burstDueMs;
    const launchedMs = radio.send();
    if (isCopied()) sendCopies(launchedMs);
    else if (settings.sendMs) clock.wakeAt(clock.nowMs() + settings.sendMs, sent);
    else sent();
    correctAim(launchedMs - sentDueMs);
  }

  function isCopied(): boolean {
    return (
      settings.channelCount > 1 &&
      (burstCount === 1 || index === burstCount - 1) &&
      given.sendsCopies()
    );
  }

  function sendCopies(launchedMs: number): void {
    (radio as HoppingRadio).sendCopies(launchedMs);
    sent();
  }

  function missSlot(): void {
    // The rest of the message would be of no use.
    if (burstsPerMessage > 1) while ((index + 1) % burstsPerMessage) index++;
    counters.missedSlots++;
    sent();
  }

  function goToNextBurst(): void {
    index++;
    if (index < burstCount) prepareBurst();
    const isBetweenMessages = index % burstsPerMessage === 0;
    if (isBetweenMessages) radio.listen();
    awaitBurst();
  }

  function finish(): void {
    radio.listen();
    onDone();
  }

  const sent = burstCount > 1 ? goToNextBurst : finish;

  radio.sending[Frame.NetworkAt] = settings.networkId;
  return {
    load: (kind) => loadElsewhere(kind | headerOf(time), time.round, 0),
    loadElsewhere,
    keepSilent() {
      index = burstCount;
    },
    sendAll(itsWakeAt, itsOnDone) {
      wakeAt = itsWakeAt;
      onDone = itsOnDone;
      awaitBurst();
    },
  };
}
