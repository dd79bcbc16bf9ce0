/** Typed views on message bytes. Every board and desktop that we support is little-endian. */
import type { NodeSets, UnsignedArray } from "./consensus.js";

/** The smallest multiple of `unit` that is at least `bytes`. */
export function alignUp(bytes: number, unit: number): number {
  return Math.ceil(bytes / unit) * unit;
}

/** Bytes in a set of nodes. */
export function nodeSetBytes(nodeCount: number): number {
  return nodeCount > 16 ? 4 : nodeCount > 8 ? 2 : 1;
}

/** The lowest `count` bits, for 1 to 32. `(1 << count) - 1` would fail at 32. */
export function lowBits(count: number): number {
  return ~(-2 << (count - 1));
}

export function countNodes(set: number): number {
  set = (set & 0x55555555) + ((set >>> 1) & 0x55555555);
  set = (set & 0x33333333) + ((set >>> 2) & 0x33333333);
  return ((set + (set >>> 4)) & 0x0f0f0f0f) % 255;
}

export function unsignedView(
  buffer: ArrayBufferLike,
  offset: number,
  length: number,
  width: number,
): UnsignedArray {
  const View = width === 1 ? Uint8Array : width === 2 ? Uint16Array : Uint32Array;
  return new View(buffer as ArrayBuffer, offset, length);
}

export function nodeSetView(
  buffer: ArrayBuffer,
  offset: number,
  length: number,
  width: number,
): NodeSets {
  const View = width === 1 ? Uint8Array : width === 2 ? Uint16Array : Int32Array;
  return new View(buffer, offset, length);
}
