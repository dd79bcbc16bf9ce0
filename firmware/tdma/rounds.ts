/** The round's timetable: wake the radio, send in our slots, and stop to compute. */
import { lowBits } from "../consensus/packing.js";
import type { Clock, Crc32 } from "../platform.js";
import type { RadioFactory } from "../radios/radio.js";
import type { NodeSettings } from "../settings.js";
import { Field, Frame, frameView } from "./frame.js";
import { createReceiver, frameOffsetMs } from "./receiver.js";
import type { Counters } from "./receiver.js";
import { createSync, Reference } from "./sync.js";
import type { Sync } from "./sync.js";

/** What rides on the rounds. */
export interface RoundUser {
  inbox: Uint8Array;
  outbox: Uint8Array;
  /** A round is about to begin, and `outbox` is sent in it. Returns the `Kind` of its frames. */
  beginRound(reference: number, round: number): number;
  /** `inbox` holds a whole message or beacon of this round. */
  onMessage(sender: number, kind: number): void;
  /** `heard` is 0 if the node did not listen to the whole round. A jump skips this call. */
  endRound(heard: number): void;
  firstOwnRound(round: number): number;
  fault(message: string): void;
}

export interface RoundParts {
  settings: NodeSettings;
  self: number;
  clock: Clock;
  crc32: Crc32;
  createRadio: RadioFactory;
}

export interface Rounds {
  sync: Sync;
  counters: Counters;
  stop(): void;
}

const enum Every {
  /** While a node is missing, listen through one pause in so many: it may be out of step. */
  Scan = 4,
}

const enum Limit {
  /** A node that falls further behind than so many rounds skips them, instead of computing them. */
  CatchUp = 8,
}

export function startRounds(parts: RoundParts, user: RoundUser): Rounds {
  /** The next of this node's frames, and when the timer is due. */
  let index = 0;
  let dueMs = 0;
  let kind = 0;
  /** Whether the radio passed its last check, and whether it has listened since the round began. */
  let radioWorks = false;
  let listening = false;
  let stopped = false;
  let heardLately = 0;
  const { settings, self, clock } = parts;
  const { framesPerMessage, fragmentBytes, lateMs, roundMs } = settings;
  const frameCount = settings.repeats * framesPerMessage;
  const counters = {
    damaged: 0,
    otherNetwork: 0,
    otherConfiguration: 0,
    otherRound: 0,
    missedSlots: 0,
  };

  // These call each other in a ring, and the interpreter does not hoist.
  const ring = {} as { onFrame(atMs: number): void; beginRound(): void };
  const radio = parts.createRadio((atMs) => ring.onFrame(atMs));
  const sync = createSync(settings, self, {
    firstOwnRound: user.firstOwnRound,
    jumped: () => ring.beginRound(),
  });
  const { inbox, outbox, onMessage } = user;
  const receiver = createReceiver({
    settings,
    self,
    crc32: parts.crc32,
    sync,
    counters,
    received: radio.received,
    inbox,
    onMessage,
  });
  const frame = frameView(radio.sending, settings, parts.crc32);
  const pieces = frame.fragments.map(
    (fragment, place) =>
      new Uint8Array(outbox.buffer, outbox.byteOffset + place * fragmentBytes, fragment.length),
  );

  function wakeAt(offsetMs: number, wake: () => void): void {
    dueMs = sync.startMs + offsetMs;
    clock.wakeAt(dueMs, () => stopped || wake());
  }

  function prepareFrame(): void {
    frame.words[0] =
      Frame.Version |
      (kind << Field.Kind) |
      (self << Field.Sender) |
      (index << Field.Index) |
      sync.header();
    frame.words[1] = sync.round;
    frame.fragments[index % framesPerMessage].set(pieces[index % framesPerMessage]);
    frame.seal();
    radio.prepare();
  }

  function awaitFrame(): void {
    if (index < frameCount) wakeAt(frameOffsetMs(settings, self, index), sendFrame);
    else wakeAt(settings.activeMs, endRound);
  }

  function sendFrame(): void {
    if (clock.nowMs() - dueMs <= lateMs) {
      radio.send();
      index++;
    } else {
      // The rest of the message would be of no use.
      index += framesPerMessage - (index % framesPerMessage);
      counters.missedSlots++;
    }
    if (index < frameCount) prepareFrame();
    awaitFrame();
  }

  function wakeRadio(): void {
    if (radioWorks) radio.listen();
    listening = radioWorks && clock.nowMs() - dueMs <= settings.guardMs;
    awaitFrame();
  }

  function beginRound(): void {
    receiver.beginRound();
    index = frameCount;
    if (sync.reference !== Reference.None) {
      kind = user.beginRound(sync.reference, sync.round);
      if (radioWorks) index = 0;
    }
    if (index < frameCount) prepareFrame();
    wakeAt(0, wakeRadio);
  }

  function checkRadio(): void {
    let fault;
    try {
      fault = radio.check();
    } catch (error) {
      fault = "" + error;
    }
    radioWorks = !fault;
    if (fault) user.fault(fault);
  }

  /** Whether to keep the radio on through this pause. */
  function scans(heard: number): boolean {
    heardLately |= heard;
    if (sync.round % Every.Scan === 0) {
      if (heardLately !== lowBits(settings.nodeCount)) sync.scanRounds = sync.scanRounds || 1;
      heardLately = 0;
    }
    return sync.reference === Reference.None || (sync.scanRounds > 0 && sync.scanRounds-- > 0);
  }

  function endRound(): void {
    const heard = receiver.heard();
    const behindMs = clock.nowMs() - dueMs;
    if (radioWorks && !scans(heard)) radio.sleep();
    checkRadio();
    if (sync.reference !== Reference.None)
      user.endRound(listening && radioWorks && behindMs < settings.slotMs ? heard : 0);
    sync.advance(behindMs > Limit.CatchUp * roundMs ? Math.ceil(behindMs / roundMs) : 1);
    beginRound();
  }

  ring.onFrame = receiver.onFrame;
  ring.beginRound = beginRound;
  checkRadio();
  // The guard time also lets a radio that has just been powered up settle.
  sync.startMs = clock.nowMs() + settings.guardMs;
  beginRound();

  return {
    sync,
    counters,
    stop() {
      stopped = true;
      radio.close();
    },
  };
}
