/** The round's timetable: wake the radio, send in our slots, and stop to compute. */
import type { Link } from "../app/application.js";
import { lowBits } from "../consensus/packing.js";
import { MarkOn } from "../instances/marks.js";
import type { Marks } from "../instances/marks.js";
import type { Clock } from "../board/platform.js";
import type { RadioFactory } from "../radios/radio.js";
import type { NodeSettings } from "../settings.js";
import {
  dueMs,
  Field,
  fragmentViews,
  Frame,
  frameView,
  Mask,
  sealing,
  slotDueMs,
} from "./frame.js";
import type { Seal } from "./frame.js";
import { createReceiver } from "./receiver.js";
import type { Counters } from "./receiver.js";
import { createSleep } from "./sleep.js";
import type { Sleep } from "./sleep.js";
import { createSync, Reference } from "./sync.js";
import type { Sync } from "./sync.js";

/** What rides on the rounds. */
export interface RoundUser {
  inbox: Uint8Array;
  outbox: Uint8Array;
  /**
   * A round is about to begin, and `outbox` is sent in it. `marked` says that flash has a mark above
   * it. Returns the `Kind` of its frames.
   */
  beginRound(reference: number, round: number, marked: boolean): number;
  /** `inbox` holds a whole message or beacon of this round. */
  onMessage(sender: number, kind: number): void;
  /** `heard` is 0 if the node did not listen to the whole round. A jump skips this call. */
  endRound(heard: number): void;
  /** One of these calls may have been cut short, and so left the instance in any state. */
  giveUp(): void;
  /** Asked after each round of a network that sleeps: whether to stay awake for the next. */
  isBusy?(): boolean;
}

export interface RoundParts {
  settings: NodeSettings;
  self: number;
  clock: Clock;
  seal: Seal;
  createRadio: RadioFactory;
  /** With a key. */
  sweep?(): unknown;
  marks: Marks;
  link: Link;
  health: { radioFault?: string };
  fault(message: string): void;
}

export interface Rounds {
  sync: Sync;
  counters: Counters;
  /** Not from within a call that the node itself has made. */
  stop(): void;
}

const enum Every {
  /**
   * While a node is missing, listen through one pause in so many: it may be out of step. It does not
   * divide five, so that both orders of the slots get their turn.
   */
  Scan = 3,
}

const enum Limit {
  /** A node that falls further behind than so many rounds skips them, instead of computing them. */
  CatchUp = 8,
  /** The longest that a radio takes to start. */
  StartUpMs = 5,
}

export function startRounds(parts: RoundParts, user: RoundUser): Rounds {
  const { settings, self, clock, link, health, fault } = parts;
  const sync = createSync(settings, self, parts.marks.atBoot[MarkOn.Rounds]);
  const radio = parts.createRadio();
  const wakeAt = clock.wakeAt;
  /** The next of this node's bursts, and word 0 of the round's first. */
  let index = 0;
  let header = 0;
  /** Whether the radio passed its last check, and whether it has listened since the round began. */
  let radioWorks = false;
  let listening = false;
  /** Whether it stays on through this pause. */
  let scanning = false;
  /** Whether the node has a reference in this round. */
  let joined = false;
  let heardLately = 0;
  /** Flash has a mark above the rounds before this one. */
  let markedRound = 0;
  const { words, checked, fragments } = frameView(radio.sending, settings);
  const seal = parts.seal;
  const sweep = (settings.keyed && parts.sweep) as () => unknown;
  const { burstsPerMessage, roundMs, wakeRounds } = settings;
  const burstCount = burstsPerMessage * settings.repeats;
  const { last, salt, mask } = sealing(settings);
  /** Others go on in a numbering for this long after its reference has died, so the mark allows for it. */
  const coastRounds = Mask.Age * (wakeRounds || 1);
  const pieces =
    burstsPerMessage > 1 ? fragmentViews(user.outbox, 0, settings.fragmentBytes, settings) : [];
  const putFragment =
    burstsPerMessage > 1
      ? (): void => fragments[index % burstsPerMessage].set(pieces[index % burstsPerMessage])
      : fragments[0].set.bind(fragments[0], user.outbox);
  /** When a node with one burst sends it, forwards and backwards. */
  const ownMs = [slotDueMs(self, 0, settings), slotDueMs(self, 1, settings)];
  const sender = self << Field.Sender;
  const raiseMark = parts.marks.raise;
  const sleep = (wakeRounds && createSleep(settings, sync)) as Sleep;
  const counters: Counters = {
    damaged: 0,
    otherNetwork: 0,
    otherConfiguration: 0,
    otherRound: 0,
    missedSlots: 0,
  };
  if (settings.keyed) counters.forged = 0;

  function prepareBurst(): void {
    words[0] = burstCount > 1 ? header | (index << Field.Index) : header;
    putFragment();
    words[last] = ~mask
      ? (words[last] & ~mask) | ((seal(checked) ^ salt) & mask)
      : seal(checked) ^ salt;
    radio.prepare();
  }

  function awaitSlot(): void {
    if (index < burstCount)
      wakeAt(
        sync.startMs +
          (burstCount > 1 ? dueMs(settings, self, sync.round, index) : ownMs[(sync.round % 5) & 1]),
        send,
      );
    else wakeAt(sync.startMs + settings.activeMs, endRound);
  }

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

  function sent(): void {
    if (burstCount > 1 && ++index < burstCount) prepareBurst();
    if (burstsPerMessage === 1 || !(index % burstsPerMessage)) radio.listen();
    if (burstCount > 1) awaitSlot();
    else wakeAt(sync.startMs + settings.activeMs, endRound);
  }

  function wakeRadio(lateMs: number): void {
    if (radioWorks) radio.listen();
    listening = radioWorks && lateMs <= settings.guardMs;
    awaitSlot();
  }

  function renewMark(): boolean {
    markedRound = raiseMark(MarkOn.Rounds, sync.round + coastRounds) - coastRounds;
    return markedRound > 0;
  }

  function beginRound(): void {
    index = burstCount;
    if ((joined = sync.reference !== Reference.None)) {
      const marked = sync.round < markedRound || renewMark();
      words[1] = sync.round;
      header = user.beginRound(sync.reference, sync.round, marked) | sync.header | sender;
      // A reference with no mark would number rounds again after a reboot, so nobody must follow it.
      if (radioWorks && (marked || sync.reference !== self) && !(wakeRounds && sync.isAdrift())) {
        index = 0;
        prepareBurst();
        if (scanning) radio.listen();
      }
    }
    wakeAt(wakeRounds ? Math.max(sync.startMs - sync.doubtMs, poweredMs) : sync.startMs, wakeRadio);
    // Each digest scatters free memory, which slows the next and ends in a collection in mid-slot.
    if (settings.keyed && sync.startMs - clock.nowMs() > settings.sweepMs) sweep();
  }

  /** Moves on by so many rounds, or with 0 takes up the round that the clock has jumped to. */
  function moveOn(rounds: number): void {
    if (rounds) sync.advance(rounds);
    receiver.beginRound();
    if (wakeRounds && asleep) rouse();
    else beginRound();
  }

  function checkRadio(): void {
    try {
      radioWorks = !(health.radioFault = radio.check());
    } catch (error) {
      radioWorks = !(health.radioFault = "" + error);
    }
    if (!radioWorks) fault(health.radioFault as string);
  }

  function roundsBehind(): number {
    return Math.max(Math.ceil((clock.nowMs() - sync.startMs) / roundMs), 1);
  }

  /** A node that is missing may be out of step. */
  function lookForMissing(): void {
    if (heardLately !== lowBits(settings.nodeCount) && !sync.scanRounds) sync.scanRounds = 1;
    heardLately = 0;
  }

  function endRound(lateMs: number): void {
    if (settings.sharedTime && link.makeWay) link.makeWay(roundMs - settings.activeMs);
    const heard = receiver.endRound();
    if (!heard) return moveOn(0);
    if (!wakeRounds) heardLately |= heard;
    if (!wakeRounds && !(sync.round % Every.Scan)) lookForMissing();
    // A parent that has gone quiet may have moved to where its frames fall in our pause.
    scanning =
      radioWorks &&
      (sync.scanRounds
        ? sync.scanRounds-- > 0
        : !joined ||
          (wakeRounds
            ? sleep.searching || sync.doubtMs > settings.slotMs / 2
            : !(heard & (heard - 1)) && sync.awaited >= 0));
    if (radioWorks && !scanning) radio.sleep();
    checkRadio();
    if (joined) user.endRound(listening && radioWorks && lateMs < settings.slotMs ? heard : 0);
    if (lateMs > Limit.CatchUp * roundMs) moveOn(roundsBehind());
    else if (wakeRounds) rest(sleep.roundsToNext(heard, (user as Required<RoundUser>).isBusy()));
    else moveOn(1);
  }

  let asleep = false;
  /** When the radio is ready, after a sleep. */
  let poweredMs = -Infinity;

  function rest(rounds: number): void {
    if (rounds === 1) return moveOn(1);
    asleep = true;
    scanning = false;
    if (radioWorks) radio.power(false);
    sync.advance(rounds);
    receiver.beginRound();
    wakeAt(sync.startMs - sync.doubtMs - settings.rouseMs, rouse);
  }

  function rouse(): void {
    if (settings.sharedTime && link.makeWay) link.makeWay(settings.rouseMs);
    asleep = false;
    if (radioWorks) radio.power(true);
    poweredMs = clock.nowMs() + Limit.StartUpMs;
    beginRound();
  }

  const receiver = createReceiver({
    settings,
    self,
    seal: parts.seal,
    sync,
    link,
    counters,
    received: radio.received,
    inbox: user.inbox,
    onMessage: user.onMessage,
    onJump() {
      clock.cancel();
      scanning = !(wakeRounds && asleep);
      moveOn(0);
    },
  });
  clock.onSet = (byMs) => {
    sync.startMs += byMs;
    if (wakeRounds) poweredMs += byMs;
  };
  clock.onCleared = fault;
  clock.onLost = (why) => {
    fault(why);
    user.giveUp();
    moveOn(roundsBehind());
  };
  if (settings.sharedTime) {
    link.timeMs = () => sync.timeMs(clock.nowMs());
    link.longestStepMs = roundMs - settings.activeMs;
  }
  radio.onFrame = receiver.onFrame;
  radio.sending[Frame.NetworkAt] = settings.networkId;
  checkRadio();
  sync.startMs = clock.nowMs() + Limit.StartUpMs;
  moveOn(0);

  return {
    sync,
    counters,
    stop() {
      clock.stop();
      radio.close();
    },
  };
}
