/**
 * The frame, which fills the radio's whole payload:
 *
 *     word 0     `Field`s, from the lowest bit up
 *     word 1     round
 *     byte 8     network id
 *     byte 9…    a fragment of the message
 *     the end    checksum: the top 2 to 4 bytes of CRC-32(all before it) XOR fingerprint XOR id << 24
 */
import type { Crc32 } from "../platform.js";
import type { FrameSettings, NodeSettings } from "../settings.js";

export const enum Frame {
  Version = 1,
  NetworkAt = 8,
  FragmentAt = 9,
}

/** Where each field of word 0 begins. */
export const enum Field {
  Version = 0,
  Kind = 3,
  Sender = 5,
  /** Which of the sender's frames in this round it is, counting on through the repeats. */
  Index = 10,
  Reference = 17,
  Rank = 22,
  Age = 26,
}

export const enum Mask {
  Version = 7,
  Kind = 3,
  Node = 31,
  Index = 127,
  Rank = 15,
  Age = 63,
  /** Version, reference and rank, in their places: what the frames of nodes in step have alike. */
  Alike = 7 | (511 << Field.Reference),
}

/** Bits of the kind. With neither, the frame is a beacon: its sender is sitting the instance out. */
export const enum Kind {
  Message = 1,
  /** Some node in the sender's causal past heard a beacon in this instance. */
  BeaconHeard = 2,
}

/** One frame's memory, with the views that reading or writing it needs. */
export interface FrameView {
  words: Int32Array;
  /** Where fragment i of a message sits in the frame. */
  fragments: Uint8Array[];
  /**
   * What to XOR into the last word to make the checksum right: 0 for a sound frame of this network
   * and configuration.
   */
  syndrome(): number;
}

export function frameView(bytes: Uint8Array, settings: FrameSettings, crc32: Crc32): FrameView {
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  const checked = viewOf(bytes, 0, bytes.length - settings.checksumBytes);
  const last = words.length - 1;
  const key = settings.fingerprint ^ (settings.networkId << 24);
  const mask = -1 << (32 - 8 * settings.checksumBytes);
  return {
    syndrome: () => (crc32(checked) ^ key ^ words[last]) & mask,
    words,
    fragments: fragmentViews(bytes, Frame.FragmentAt, 0, settings),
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

/** When each of a node's frames is due, from the start of the round, with `delayMs` added. */
export function frameTimes(settings: NodeSettings, sender: number, delayMs: number): Float32Array {
  const timesMs = new Float32Array(settings.repeats * settings.framesPerMessage);
  for (let index = 0; index < timesMs.length; index++) {
    const slot = Math.floor(index / settings.framesPerMessage) * settings.nodeCount + sender;
    const fragment = index % settings.framesPerMessage;
    timesMs[index] =
      settings.guardMs + slot * settings.slotMs + fragment * settings.frameMs + delayMs;
  }
  return timesMs;
}
