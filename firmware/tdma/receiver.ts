/** From bursts to messages: drops what does not belong, and puts fragments together. */
import type { Link } from "../app/application.js";
import { lowBits } from "../consensus/packing.js";
import type { NodeSettings } from "../settings.js";
import { dueMs, Field, Frame, frameView, Mask, sealing, slotDueMs } from "./frame.js";
import type { Seal } from "./frame.js";
import type { Sync } from "./sync.js";

/** Bursts that were dropped, and slots in which the node kept silent, since it booted. */
export interface Counters {
  damaged: number;
  otherNetwork: number;
  otherConfiguration: number;
  otherRound: number;
  missedSlots: number;
  /** With a key: the tag was wrong, be it by forgery, damage, another key or other settings. */
  forged?: number;
}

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
  link: Link;
  counters: Counters;
  /** The radio's buffer. */
  received: Uint8Array;
  /** Where a message is put together. */
  inbox: Uint8Array;
  /** `inbox` holds a whole message. Called at most once for each sender and round. */
  onMessage(sender: number, kind: number): void;
  /** A frame has moved the clock to another round or reference. */
  onJump(): void;
}

/** `onFrame` is most of a node's work, so all that is rare has a function of its own. */
export function createReceiver(parts: ReceiverParts): Receiver {
  let header: number, sender: number, heard: number;
  // Copied from `sync` for the round: what a frame must have, and what makes it the best to go by.
  let round: number, alike: number, freshest: number, awaited: number;
  const { settings } = parts;
  let error: number;
  const seal = parts.seal;
  const { words, checked, fragments } = frameView(parts.received, settings);
  const { last, salt, mask } = sealing(settings);
  const takeFragment =
    settings.burstsPerMessage > 1
      ? (): void => inbox.set(fragments[fragment], fragment * settings.fragmentBytes)
      : parts.inbox.set.bind(parts.inbox, fragments[0]);
  const { onMessage, link, inbox } = parts;
  /** The header that would continue the message in `inbox`, and its next fragment. */
  let expected = 0;
  let fragment = 0;
  let bestHeader = 0;
  let bestAtMs = 0;
  const { sync, counters, received, onJump } = parts;
  const strangers = ~lowBits(settings.nodeCount);
  /** This node, and any that is not on the roster, counts as heard already. */
  const unwanted = strangers | (1 << parts.self);
  let lastSyndrome = 0;

  /** When a frame's round began for its sender, by this board's clock. */
  function startOf(its: number, itsRound: number, atMs: number): number {
    return (
      atMs -
      settings.latencyMs -
      (settings.burstsPerMessage * settings.repeats > 1
        ? dueMs(settings, its >>> Field.Sender, itsRound, (its >> Field.Index) & Mask.Index)
        : slotDueMs(its >>> Field.Sender, itsRound, settings))
    );
  }

  /** Whether a burst that is not like ours is ours all the same. If not, it is counted. */
  function admit(atMs: number): boolean {
    const otherId = ((received[Frame.NetworkAt] ^ settings.networkId) * Frame.EachByte) & mask;
    const reference = (header >> Field.Reference) & Mask.Node;
    const stranger = (unwanted & (1 << (header >>> Field.Sender))) | (strangers & (1 << reference));
    if (!error && !stranger && ((header >> Field.Version) & Mask.Version) === Frame.Version) {
      if (sync.observe(header, words[1], startOf(header, words[1], atMs))) onJump();
      if (reference === sync.reference && words[1] === round) return true;
      counters.otherRound++;
    } else if (settings.keyed) {
      if (otherId) counters.otherNetwork++;
      else if (error) (counters.forged as number)++;
      else counters.otherRound++;
    } else {
      // Noise spoils each checksum differently. Other settings spoil them all in the same way.
      if (error && error !== lastSyndrome && error !== otherId) counters.damaged++;
      else if (otherId) counters.otherNetwork++;
      else counters.otherConfiguration++;
      lastSyndrome = error || lastSyndrome;
    }
    return false;
  }

  function keepAsBest(atMs: number): void {
    // NaN, which this finds sooner than `isNaN`.
    if (atMs !== atMs) return;
    bestHeader = header;
    bestAtMs = atMs;
    if ((header & Mask.AgeInPlace) < freshest) freshest = header & Mask.AgeInPlace;
    awaited = -1;
  }

  function joinFragment(): void {
    takeFragment();
    expected = header + (1 << Field.Index);
    if (++fragment < settings.burstsPerMessage) return;
    expected = 0;
    heard |= 1 << sender;
    onMessage(sender, header & Mask.Kind);
  }

  function onFrame(atMs: number): void {
    if (settings.sharedTime && link.makeWay) link.makeWay(settings.slotMs);
    if (
      (error = (seal(checked) ^ words[last] ^ salt) & mask) |
        (words[1] ^ round) |
        (((header = words[0]) & Mask.Alike) ^ alike) &&
      !admit(atMs)
    )
      return;
    if (settings.burstsPerMessage > 1) {
      if (header === expected) return joinFragment();
      if (((header >> Field.Index) & Mask.Index) % settings.burstsPerMessage) return;
      expected = fragment = 0;
    }
    if ((heard >> (sender = header >>> Field.Sender)) & 1) return;
    if ((header & Mask.AgeInPlace) < freshest || sender === awaited) keepAsBest(atMs);
    if (settings.burstsPerMessage > 1) return joinFragment();
    takeFragment();
    heard |= 1 << sender;
    if (settings.onDemand) (onMessage as () => void)();
    else onMessage(sender, header & Mask.Kind);
  }

  return {
    beginRound() {
      heard = unwanted;
      round = sync.round;
      alike = sync.header & Mask.Alike;
      freshest = sync.header & Mask.AgeInPlace;
      awaited = sync.awaited;
      bestHeader = 0;
      if (settings.burstsPerMessage > 1) expected = 0;
    },
    endRound: () =>
      bestHeader && sync.follow(bestHeader, round, startOf(bestHeader, round, bestAtMs))
        ? 0
        : heard & ~strangers,
    onFrame,
  };
}
