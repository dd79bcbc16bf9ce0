/** A node's own slots: cuts its message into bursts, and sends each when it is due. */
import type { Radio } from "../radios/radio.js";
import { headerOf } from "../sync/timebase.js";
import type { Timebase } from "../sync/timebase.js";
import type { Counters } from "./dropped.js";
import { dueMs, Field, fragmentViews, Frame, frameView, sealing } from "./frame.js";
import type { RoundParts } from "./parts.js";

export interface Sender {
  /** Makes the round's first burst ready, with frames of that `Kind`. */
  load(kind: number): void;
  /** The node sends nothing in this round. */
  keepSilent(): void;
  /** Sends each burst that is left in its turn, and then calls `onDone`. */
  sendAll(): void;
}

export interface SenderParts {
  time: Timebase;
  radio: Radio;
  counters: Counters;
  outbox: Uint8Array;
  onDone(): void;
}

export function createSender(parts: RoundParts, given: SenderParts): Sender {
  const { settings, self, clock, seal } = parts;
  const { time, radio, counters, outbox, onDone } = given;
  const { burstsPerMessage } = settings;
  const { wakeAt } = clock;
  const burstCount = burstsPerMessage * settings.repeats;
  const { words, checked, fragments } = frameView(radio.sending, settings);
  const { last, salt, mask } = sealing(settings);
  /** The next burst, and word 0 of the round's first. */
  let index = 0;
  let header = 0;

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
    words[0] = header | (index << Field.Index);
    putFragment();
    putChecksum();
    radio.prepare();
  }

  function sendAll(): void {
    if (index < burstCount) wakeAt(time.startMs + dueMs(settings, self, time.round, index), send);
    else onDone();
  }

  /** A burst that cannot leave on time is not sent. */
  function send(lateMs: number): void {
    if (lateMs > settings.lateMs) return missSlot();
    radio.send();
    if (settings.sendMs) wakeAt(clock.nowMs() + settings.sendMs, sent);
    else sent();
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
    sendAll();
  }

  function finish(): void {
    radio.listen();
    onDone();
  }

  const sent = burstCount > 1 ? goToNextBurst : finish;

  radio.sending[Frame.NetworkAt] = settings.networkId;
  return {
    load(kind) {
      index = 0;
      header = kind | headerOf(time) | (self << Field.Sender);
      words[1] = time.round;
      prepareBurst();
    },
    keepSilent() {
      index = burstCount;
    },
    sendAll,
  };
}
