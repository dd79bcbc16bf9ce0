/**
 * The frame, which fills the radio's whole payload:
 *
 *     word 0     `Field`s, from the lowest bit up
 *     word 1     round
 *     byte 8     network id
 *     byte 9…    a fragment of the message
 *     the end    checksum: the top 2 to 4 bytes of CRC-32(all before it) XOR the fingerprint
 */
import type { Crc32 } from "../platform.js";
import type { FrameSettings } from "../settings.js";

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
  /** How the checksum differs from the right one: 0 for a sound frame of this configuration. */
  syndrome(): number;
  /** Fills in the network id and the checksum. */
  seal(): void;
}

export function frameView(bytes: Uint8Array, settings: FrameSettings, crc32: Crc32): FrameView {
  const { buffer, byteOffset, length } = bytes;
  const words = new Int32Array(buffer, byteOffset, length / 4);
  const checked = new Uint8Array(buffer, byteOffset, length - settings.checksumBytes);
  const last = words.length - 1;
  const shift = 32 - 8 * settings.checksumBytes;
  const { fingerprint, fragmentBytes, messageBytes } = settings;
  const syndrome = (): number => (crc32(checked) ^ fingerprint ^ words[last]) >> shift;

  const fragments: Uint8Array[] = [];
  for (let at = 0, view; at < messageBytes; at += fragmentBytes) {
    const size = Math.min(fragmentBytes, messageBytes - at);
    // Views cost variables, and all but the last are alike.
    if (!view || size < fragmentBytes)
      view = new Uint8Array(buffer, byteOffset + Frame.FragmentAt, size);
    fragments.push(view);
  }

  function seal(): void {
    bytes[Frame.NetworkAt] = settings.networkId;
    const error = syndrome();
    words[last] ^= error << shift;
  }

  return { syndrome, words, fragments, seal };
}
