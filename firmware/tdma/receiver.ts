/** From frames to messages: drops what does not belong, and puts fragments together. */
import { lowBits } from "../consensus/packing.js";
import type { Crc32 } from "../platform.js";
import type { NodeSettings } from "../settings.js";
import { Field, Frame, frameTimes, frameView, Mask } from "./frame.js";
import type { Sync } from "./sync.js";

/** Frames that were dropped, and slots in which the node kept silent, since it booted. */
export interface Counters {
  damaged: number;
  otherNetwork: number;
  otherConfiguration: number;
  otherRound: number;
  missedSlots: number;
}

export interface Receiver {
  /** Reads the frame that the radio has just put in its buffer. */
  onFrame(atMs: number): void;
  /** Returns the nodes, this one included, whose whole message or beacon came since the last call. */
  takeHeard(): number;
}

export interface ReceiverParts {
  settings: NodeSettings;
  self: number;
  crc32: Crc32;
  sync: Sync;
  counters: Counters;
  /** The radio's buffer. */
  received: Uint8Array;
  /** Where a message is put together. */
  inbox: Uint8Array;
  /** `inbox` holds a whole message. Called at most once for each sender and round. */
  onMessage(sender: number, kind: number): void;
}

/** `onFrame` is most of a node's work, so all that is rare has a function of its own. */
export function createReceiver(parts: ReceiverParts): Receiver {
  let header: number;
  /** The header that would continue the message in `inbox`, its sender, and its next fragment. */
  let expected = 0;
  let sender: number, fragment: number;
  const { sync, onMessage, counters, received, settings } = parts;
  const setInbox = parts.inbox.set.bind(parts.inbox);
  const { words, syndrome, fragments } = frameView(received, settings, parts.crc32);
  const { framesPerMessage, fragmentBytes } = settings;
  /** This node, and any that is not on the roster, counts as heard already. */
  const unwanted = ~lowBits(settings.nodeCount) | (1 << parts.self);
  const strangers = ~lowBits(settings.nodeCount);
  let heard = unwanted;
  // The first node's times of arrival. Every other node's are whole slots later.
  const arrivalsMs = frameTimes(settings, 0, settings.latencyMs);
  let lastSyndrome = 0;

  /** Shows the frame to the clock. Returns whether it belongs to the current round. */
  function observe(atMs: number): boolean {
    const slotsMs = ((header >> Field.Sender) & Mask.Node) * settings.slotMs;
    return sync.observe(
      header,
      words[1],
      atMs - slotsMs - arrivalsMs[(header >> Field.Index) & Mask.Index],
    );
  }

  /** Whether a frame that is not like ours is ours all the same. If not, it is counted. */
  function admit(atMs: number): boolean {
    const error = syndrome();
    const otherId = (received[Frame.NetworkAt] ^ settings.networkId) << 24;
    const stranger =
      (unwanted & (1 << ((header >> Field.Sender) & Mask.Node))) |
      (strangers & (1 << ((header >> Field.Reference) & Mask.Node)));
    if (!error && !stranger && (header & Mask.Version) === Frame.Version) {
      if (observe(atMs)) return true;
      counters.otherRound++;
    }
    // Noise spoils each checksum differently. Other settings spoil them all in the same way.
    else if (error && error !== lastSyndrome && error !== otherId) counters.damaged++;
    else if (otherId) counters.otherNetwork++;
    else counters.otherConfiguration++;
    lastSyndrome = error || lastSyndrome;
    return false;
  }

  function onFrame(atMs: number): void {
    header = words[0];
    if (
      syndrome() | (words[1] ^ sync.round) | ((header ^ sync.header) & Mask.Alike) &&
      !admit(atMs)
    )
      return;
    if (header !== expected) {
      if (((header >> Field.Index) & Mask.Index) % framesPerMessage) return;
      expected = fragment = 0;
      if ((heard >> (sender = (header >> Field.Sender) & Mask.Node)) & 1) return;
      if (header >>> Field.Age < sync.age || sender === sync.awaited) {
        if (!observe(atMs)) return;
      }
    }
    setInbox(fragments[fragment], fragment * fragmentBytes);
    if (++fragment < framesPerMessage) {
      expected = header + (1 << Field.Index);
    } else {
      expected = 0;
      heard |= 1 << sender;
      onMessage(sender, (header >> Field.Kind) & Mask.Kind);
    }
  }

  function takeHeard(): number {
    const nodes = heard & ~strangers;
    heard = unwanted;
    expected = 0;
    return nodes;
  }

  return { onFrame, takeHeard };
}
