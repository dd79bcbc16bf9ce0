/** The round's timetable: wake the radio, send in our slots, and stop to compute. */
import { lowBits } from "../consensus/packing.js";
import type { Clock, Crc32 } from "../platform.js";
import type { RadioFactory } from "../radios/radio.js";
import type { NodeSettings } from "../settings.js";
import { Field, fragmentViews, Frame, frameTimes, frameView } from "./frame.js";
import { createReceiver } from "./receiver.js";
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
  /** Not from within a call that the node itself has made. */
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
  /** The next of this node's frames, when the timer is due, and word 0 of the round's first frame. */
  let index = 0;
  let dueMs = 0;
  let header = 0;
  /** Whether the radio passed its last check, and whether it has listened since the round began. */
  let radioWorks = false;
  let listening = false;
  let heardLately = 0;
  const { settings, self, clock } = parts;
  const timesMs = frameTimes(settings, self, 0);
  const frameCount = timesMs.length;
  const everyone = lowBits(settings.nodeCount);
  const radio = parts.createRadio();
  const { words, syndrome, fragments } = frameView(radio.sending, settings, parts.crc32);
  const last = words.length - 1;
  const pieces = fragmentViews(user.outbox, 0, settings.fragmentBytes, settings);
  const counters = {
    damaged: 0,
    otherNetwork: 0,
    otherConfiguration: 0,
    otherRound: 0,
    missedSlots: 0,
  };

  function prepareFrame(): void {
    const fragment = index % settings.framesPerMessage;
    words[0] = header | (index << Field.Index);
    fragments[fragment].set(pieces[fragment]);
    words[last] = words[last] ^ syndrome();
    radio.prepare();
  }

  function awaitFrame(): void {
    dueMs = sync.startMs + (timesMs[index] || settings.activeMs);
    clock.wakeAt(dueMs, index < frameCount ? sendFrame : endRound);
  }

  function sendFrame(): void {
    if (clock.nowMs() - dueMs <= settings.lateMs) radio.send();
    else {
      // The rest of the message would be of no use.
      while ((index + 1) % settings.framesPerMessage) index++;
      counters.missedSlots++;
    }
    if (++index < frameCount) prepareFrame();
    awaitFrame();
  }

  function wakeRadio(): void {
    if (radioWorks) radio.listen();
    listening = radioWorks && clock.nowMs() - dueMs <= settings.guardMs;
    awaitFrame();
  }

  function beginRound(): void {
    index = frameCount;
    if (sync.reference !== Reference.None) {
      const kind = user.beginRound(sync.reference, sync.round);
      header = sync.header | (kind << Field.Kind) | (self << Field.Sender);
      words[1] = sync.round;
      if (radioWorks) {
        index = 0;
        prepareFrame();
      }
    }
    clock.wakeAt((dueMs = sync.startMs), wakeRadio);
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

  function endRound(): void {
    const behindMs = clock.nowMs() - dueMs;
    const heard = receiver.takeHeard();
    const joined = sync.reference !== Reference.None;
    heardLately |= heard;
    if (!(sync.round % Every.Scan)) {
      if (heardLately !== everyone && !sync.scanRounds) sync.scanRounds = 1;
      heardLately = 0;
    }
    if (sync.scanRounds) sync.scanRounds--;
    // A parent that has gone quiet may have moved to where its frames fall in our pause.
    else if (joined && radioWorks && (heard & (heard - 1) || sync.awaited < 0)) radio.sleep();
    checkRadio();
    if (joined) user.endRound(listening && radioWorks && behindMs < settings.slotMs ? heard : 0);
    sync.advance(
      behindMs > Limit.CatchUp * settings.roundMs ? Math.ceil(behindMs / settings.roundMs) : 1,
    );
    beginRound();
  }

  const sync: Sync = createSync(settings, self, user.firstOwnRound, () => {
    clock.cancel();
    receiver.takeHeard();
    beginRound();
  });
  const receiver = createReceiver({
    settings,
    self,
    crc32: parts.crc32,
    sync,
    counters,
    received: radio.received,
    inbox: user.inbox,
    onMessage: user.onMessage,
  });
  radio.onFrame = receiver.onFrame;
  radio.sending[Frame.NetworkAt] = settings.networkId;
  checkRadio();
  // The guard time also lets a radio that has just been powered up settle.
  sync.startMs = clock.nowMs() + settings.guardMs;
  beginRound();

  return {
    sync,
    counters,
    stop() {
      clock.cancel();
      radio.close();
    },
  };
}
