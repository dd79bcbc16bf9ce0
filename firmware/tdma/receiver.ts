/** From frames to messages: drops what does not belong, and puts fragments together. */
import type { Crc32 } from "../platform.js";
import type { NodeSettings } from "../settings.js";
import { Field, Frame, frameView, Mask } from "./frame.js";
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
  /** The nodes, this one included, whose whole message or beacon has arrived in this round. */
  heard(): number;
  /** Reads the frame that the radio has just put in its buffer. */
  onFrame(atMs: number): void;
  beginRound(): void;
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

/** When a node's frame is due, from the start of the round. */
export function frameOffsetMs(settings: NodeSettings, sender: number, index: number): number {
  const fragment = index % settings.framesPerMessage;
  const slot = ((index - fragment) / settings.framesPerMessage) * settings.nodeCount + sender;
  return settings.guardMs + slot * settings.slotMs + fragment * settings.frameMs;
}

export function createReceiver(parts: ReceiverParts): Receiver {
  let heard = 0;
  /** The kind, sender and index of the fragment that would continue the message in `inbox`. */
  let expected = 0;
  const { sync, received, inbox, onMessage, settings, self, counters } = parts;
  const { words, fragments, syndrome } = frameView(received, settings, parts.crc32);
  const { networkId, nodeCount, framesPerMessage, fragmentBytes, slotMs } = settings;
  const frameCount = settings.repeats * framesPerMessage;
  // The first node's times of arrival. Every other node's are whole slots later.
  const arrivalsMs = new Float32Array(frameCount);
  for (let index = 0; index < frameCount; index++)
    arrivalsMs[index] = frameOffsetMs(settings, 0, index) + settings.latencyMs;
  let lastSyndrome = 0;

  /** Noise spoils each checksum differently. Other settings spoil them all in the same way. */
  function reject(): void {
    const error = syndrome();
    if (error && error !== lastSyndrome) counters.damaged++;
    else if (received[Frame.NetworkAt] !== networkId) counters.otherNetwork++;
    else counters.otherConfiguration++;
    lastSyndrome = error;
  }

  function onFrame(atMs: number): void {
    const header = words[0];
    const sender = (header >> Field.Sender) & Mask.Node;
    const index = (header >> Field.Index) & Mask.Index;
    if (
      syndrome() ||
      received[Frame.NetworkAt] !== networkId ||
      (header & Mask.Version) !== Frame.Version ||
      sender >= nodeCount ||
      sender === self ||
      index >= frameCount
    )
      return reject();
    if (!sync.observe(header, words[1], atMs - arrivalsMs[index] - sender * slotMs))
      return void counters.otherRound++;

    const fragment = index % framesPerMessage;
    const place = header & ((1 << Field.Reference) - 1);
    if (fragment ? place !== expected : heard & (1 << sender)) return;
    inbox.set(fragments[fragment], fragment * fragmentBytes);
    if (fragment + 1 < framesPerMessage) return void (expected = place + (1 << Field.Index));
    expected = 0;
    heard |= 1 << sender;
    onMessage(sender, (header >> Field.Kind) & Mask.Kind);
  }

  function beginRound(): void {
    heard = 1 << self;
    expected = 0;
  }

  return { onFrame, beginRound, heard: () => heard };
}
