/**
 * A burst: one to three of the radio's frames, sent back to back and read as one.
 *
 *     word 0     `Field`s, from the lowest bit up
 *     word 1     round
 *     byte 8     network id
 *     byte 9…    a fragment of the message
 *     the end    checksum: the top 2 to 4 bytes of CRC-32(all before it) XOR fingerprint XOR the id in each byte;
 *                or with a key, the tag of all before it and the fingerprint
 */
import type { FrameSettings, NodeSettings } from "../settings.js";

export const enum Frame {
  Version = 2,
  NetworkAt = 8,
  FragmentAt = 9,
  /** With the id in one byte only, one flipped bit could make a neighbour's checksum ours. */
  EachByte = 0x01010101,
}

/** Where each field of word 0 begins. */
export const enum Field {
  Kind = 0,
  Version = 3,
  /** Which of the sender's bursts in this round it is, counting on through the repeats. In a
   * network that sleeps, the bits that this leaves are the census's. */
  Index = 5,
  Reference = 12,
  Rank = 17,
  Age = 21,
  Sender = 27,
}

export const enum Mask {
  Kind = 7,
  Version = 3,
  Node = 31,
  Index = 127,
  Rank = 15,
  Age = 63,
  AgeInPlace = 63 << Field.Age,
  /** Version, reference and rank, in their places: what the frames of nodes in step have alike. */
  Alike = (3 << Field.Version) | (511 << Field.Reference),
}

/** Bits of the kind. Without the first it is a beacon: its sender is sitting the instance out. */
export const enum Kind {
  Message = 1,
  /** Some node in the sender's causal past heard a beacon in this instance. */
  BeaconHeard = 2,
  /** In a network that sleeps: the fragment has the instance's decision, even in a beacon. */
  Decided = 4,
}

/** A kind that no beacon has. It passes between nodes that sleep, and carries no message. */
export const enum Signal {
  /** Stay awake, and listen for another clock. */
  Alert = 6,
}

export function isAlert(header: number): boolean {
  return (header & Mask.Kind) === Signal.Alert;
}

export function versionOf(header: number): number {
  return (header >> Field.Version) & Mask.Version;
}

export function indexOf(header: number, settings: NodeSettings): number {
  return (header >> Field.Index) & (Mask.Index >>> settings.presenceBits);
}

export function referenceOf(header: number): number {
  return (header >> Field.Reference) & Mask.Node;
}

export function ageOf(header: number): number {
  return (header >> Field.Age) & Mask.Age;
}

export function senderOf(header: number): number {
  return header >>> Field.Sender;
}

/** CRC-32, or the tag under a key. */
export type Seal = (bytes: Uint8Array) => number;

/** One burst's memory, with the views that reading or writing it needs. */
export interface FrameView {
  words: Int32Array;
  /** Where fragment i of a message sits in the burst. */
  fragments: Uint8Array[];
  /** All but the checksum. */
  checked: Uint8Array;
}

export function frameView(bytes: Uint8Array, settings: FrameSettings): FrameView {
  return {
    checked: viewOf(bytes, 0, settings.burstBytes - settings.checksumBytes),
    words: new Int32Array(bytes.buffer, bytes.byteOffset, settings.burstBytes / 4),
    fragments:
      settings.burstsPerMessage > 1
        ? fragmentViews(bytes, Frame.FragmentAt, 0, settings)
        : [viewOf(bytes, Frame.FragmentAt, settings.messageBytes)],
  };
}

/** In a sound burst, `(seal(checked) ^ words[last] ^ salt) & mask` is 0. */
export function sealing(settings: FrameSettings): Record<"last" | "salt" | "mask", number> {
  return {
    last: settings.burstBytes / 4 - 1,
    salt: settings.keyed ? 0 : settings.fingerprint ^ (settings.networkId * Frame.EachByte),
    mask: -1 << (32 - 8 * settings.checksumBytes),
  };
}

function viewOf(bytes: Uint8Array, at: number, length: number): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset + at, length);
}

/** A view for each fragment of a message, the first at `at` and each `stride` after the last. */
export function fragmentViews(
  bytes: Uint8Array,
  at: number,
  stride: number,
  settings: FrameSettings,
): Uint8Array[] {
  const views: Uint8Array[] = [];
  for (let left = settings.messageBytes, view; left > 0; left -= settings.fragmentBytes) {
    // Views cost variables, so those that are alike are shared.
    if (!view || stride || left < settings.fragmentBytes)
      view = viewOf(bytes, at + views.length * stride, Math.min(left, settings.fragmentBytes));
    views.push(view);
  }
  return views;
}

/**
 * Three rounds in seven go through the slots backwards, so that a neighbour which is out of step cannot
 * stay hidden behind our own sending. It could go forwards whenever we go backwards, but this pattern
 * agrees with any shift of itself in three rounds of the seven.
 */
const enum Order {
  Rounds = 7,
  /** A bit for each of them, from the lowest. */
  Backwards = 0b0010110,
}

export function goesBackwards(round: number): number {
  return (Order.Backwards >> (round % Order.Rounds)) & 1;
}

/** When a sender's first burst is due, from the start of its round. */
export function slotDueMs(sender: number, round: number, settings: NodeSettings): number {
  return goesBackwards(round)
    ? settings.guardMs + (settings.nodeCount - 1) * settings.slotMs - sender * settings.slotMs
    : settings.guardMs + sender * settings.slotMs;
}

/** The same for any of its bursts. */
export function dueMs(
  settings: NodeSettings,
  sender: number,
  round: number,
  index: number,
): number {
  const { slotMs, nodeCount, burstsPerMessage } = settings;
  if (burstsPerMessage * settings.repeats === 1) return slotDueMs(sender, round, settings);
  return (
    slotDueMs(sender, round, settings) +
    Math.floor(index / burstsPerMessage) * (nodeCount * slotMs) +
    (index % burstsPerMessage) * settings.frameMs
  );
}
