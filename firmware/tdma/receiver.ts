/** From bursts to messages: drops what does not belong, and puts fragments together. */
import type { Link } from "../app/application.js";
import { lowBits } from "../consensus/packing.js";
import type { NodeSettings } from "../settings.js";
import type { Sync } from "../sync/sync.js";
import { headerOf, Neighbour, rankLead } from "../sync/timebase.js";
import { createKeyedTally, createOpenTally } from "./dropped.js";
import type { Counters } from "./dropped.js";
import {
  dueMs,
  Field,
  Frame,
  frameView,
  indexOf,
  Kind,
  isAlert,
  Mask,
  referenceOf,
  sealing,
  senderOf,
  versionOf,
} from "./frame.js";
import type { Seal } from "./frame.js";
import type { Hopper } from "./hopping.js";

export type { Counters };

export interface Receiver {
  /** Takes the round that `sync` is in, and forgets the last one. */
  beginRound(): void;
  /** Reads the burst that the radio has just put in its buffer. */
  onFrame(atMs: number): void;
  /**
   * Sets the clock by the round's best frame. Returns the nodes, this one included, whose whole
   * message or beacon came; or 0 if the clock has jumped.
   */
  endRound(): number;
}

export interface ReceiverParts {
  settings: NodeSettings;
  self: number;
  seal: Seal;
  sync: Sync;
  hopper: Hopper;
  link: Link;
  counters: Counters;
  /** The radio's buffer. */
  received: Uint8Array;
  /** Where a message is put together. */
  inbox: Uint8Array;
  /** `inbox` holds a whole message. Called at most once for each sender and round. */
  onMessage(sender: number, kind: number): void;
  /** Acts on each burst that is in step first, and says whether to take it as a message. */
  screen(header: number): boolean;
  /** A burst of another clock has come, which this node has not gone over to. */
  onStranger(header: number, round: number, startMs: number): void;
  /** A frame has moved the clock to another round or reference. */
  onJump(): void;
  /** A sound burst has come with this node's own id. */
  onOwnId(): void;
}

/** `onFrame` is most of a node's work, so all that is rare has a function of its own. */
export function createReceiver(parts: ReceiverParts): Receiver {
  const { settings, seal, sync, link, counters, received, inbox, onMessage, onJump } = parts;
  const { time } = sync;
  const { words, checked, fragments } = frameView(received, settings);
  const { last, salt, mask } = sealing(settings);
  const tally = settings.keyed ? createKeyedTally(counters) : createOpenTally(counters);
  const offRoster = ~lowBits(settings.nodeCount);
  /** This node, and any that is not on the roster, counts as heard already. */
  const unwanted = offRoster | (1 << parts.self);

  // Of the burst in hand. The syndrome is how its checksum differs from the right one.
  let header: number, sender: number, syndrome: number;
  // Of the round: what a burst must have to be in step, and who has been heard.
  let round: number, alike: number, heard: number;
  // The round's best frame to set the clock by, and what a better one must beat.
  let bestHeader: number, bestAtMs: number, freshestAge: number, awaited: number;
  // A burst that waits for the pause.
  let postponedHeader: number, postponedRound: number, postponedAtMs: number;

  /** When a frame's round began for its sender, by this board's clock. */
  function startOf(itsHeader: number, itsRound: number, atMs: number): number {
    const itsDueMs = dueMs(settings, senderOf(itsHeader), itsRound, indexOf(itsHeader, settings));
    const copyLagMs = settings.channelCount > 1 ? parts.hopper.copyLagMs(itsRound, atMs) : 0;
    return atMs - settings.latencyMs - itsDueMs - copyLagMs;
  }

  function isInStep(): boolean {
    return !syndrome && words[1] === round && (header & Mask.Alike) === alike;
  }

  function isOfThisRound(): boolean {
    return referenceOf(header) === time.reference && words[1] === round;
  }

  function isOfOurNetwork(): boolean {
    return (
      !syndrome &&
      versionOf(header) === Frame.Version &&
      !(unwanted & (1 << sender)) &&
      !(offRoster & (1 << referenceOf(header)))
    );
  }

  function noteIfOwn(): void {
    if (sender === parts.self) parts.onOwnId();
  }

  /** Whether a burst that is not in step counts all the same, once the clock has seen it. */
  function admit(atMs: number): boolean {
    if (!isOfOurNetwork()) {
      const otherId = (received[Frame.NetworkAt] ^ settings.networkId) * Frame.EachByte;
      if (!syndrome && sender === parts.self) parts.onOwnId();
      else tally.count(syndrome, otherId & mask);
      return false;
    }
    // Until a higher rank has spread, every neighbour's frames come this way, and a slot has no time for more.
    if (isOfThisRound() && rankLead(time, header) <= 0) return true;
    // A knock is sent on the clock of those whom it is meant for, and says nothing of its sender's.
    if (isAlert(header)) return isOfThisRound();
    if (isStubborn()) {
      postpone(atMs);
      return false;
    }
    const startMs = startOf(header, words[1], atMs);
    if (sync.observe(header, words[1], startMs)) onJump();
    if (isOfThisRound()) return true;
    counters.otherRound++;
    if (!isNaN(startMs)) parts.onStranger(header, words[1], startMs);
    return false;
  }

  /** A deaf node is out of step round after round, and a slot has no time to weigh that again. */
  function isStubborn(): boolean {
    return (time.stubborn & (1 << sender)) !== 0 && referenceOf(header) !== time.reference;
  }

  function postpone(atMs: number): void {
    postponedHeader = header;
    postponedRound = words[1];
    postponedAtMs = atMs;
  }

  function weighPostponed(): boolean {
    counters.otherRound++;
    const startMs = startOf(postponedHeader, postponedRound, postponedAtMs);
    return sync.observe(postponedHeader, postponedRound, startMs);
  }

  function isRepeat(): number {
    return (heard >> sender) & 1;
  }

  function isBetterGuide(): boolean {
    return (header & Mask.AgeInPlace) < freshestAge || sender === awaited;
  }

  function keepAsBest(atMs: number): void {
    if (isNaN(atMs)) return;
    bestHeader = header;
    bestAtMs = atMs;
    if ((header & Mask.AgeInPlace) < freshestAge) freshestAge = header & Mask.AgeInPlace;
    awaited = Neighbour.None;
  }

  function deliver(): void {
    heard |= 1 << sender;
    // On demand there are no beacons.
    onMessage(sender, settings.onDemand ? Kind.Message : header & Mask.Kind);
  }

  // Bound once, because the interpreter takes longer to find a method than to run it.
  const copyWhole = (settings.burstsPerMessage === 1 &&
    inbox.set.bind(inbox, fragments[0])) as () => void;

  function takeWhole(atMs: number): void {
    if (isRepeat()) return noteIfOwn();
    if (isBetterGuide()) keepAsBest(atMs);
    copyWhole();
    deliver();
  }

  /** The header that would continue the message in `inbox`, and the number of that fragment. */
  let expected = 0;
  let fragment = 0;

  /** A message counts only if all its bursts arrive in order. */
  function takeFragment(atMs: number): void {
    if (header !== expected) {
      if (indexOf(header, settings) % settings.burstsPerMessage) return;
      expected = fragment = 0;
      if (isRepeat()) return noteIfOwn();
      if (isBetterGuide()) keepAsBest(atMs);
    }
    inbox.set(fragments[fragment], fragment * settings.fragmentBytes);
    fragment++;
    const isWhole = fragment === settings.burstsPerMessage;
    expected = isWhole ? 0 : header + (1 << Field.Index);
    if (isWhole) deliver();
  }

  const take = settings.burstsPerMessage > 1 ? takeFragment : takeWhole;

  return {
    onFrame(atMs) {
      if (settings.sharedTime && link.makeWay) link.makeWay(settings.slotMs);
      header = words[0];
      sender = senderOf(header);
      syndrome = (seal(checked) ^ words[last] ^ salt) & mask;
      if (!isInStep() && !admit(atMs)) return;
      if (parts.screen(header)) take(atMs);
    },
    beginRound() {
      heard = unwanted;
      round = time.round;
      alike = headerOf(time) & Mask.Alike;
      freshestAge = time.age << Field.Age;
      awaited = time.awaited;
      bestHeader = postponedHeader = expected = 0;
    },
    endRound() {
      if (bestHeader && sync.follow(bestHeader, round, startOf(bestHeader, round, bestAtMs)))
        return 0;
      return postponedHeader && weighPostponed() ? 0 : heard & ~offRoster;
    },
  };
}
