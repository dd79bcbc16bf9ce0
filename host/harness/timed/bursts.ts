/** Takes the nodes' bursts off the air, and makes others like them. */
import { crc32 } from "node:zlib";
import type { NodeSettings } from "../../../firmware/settings.js";
import { frameView, indexOf as indexIn, sealing } from "../../../firmware/tdma/frame.js";
import type { Packet } from "../models/air.js";

export function headerOf({ bytes }: Pick<Packet, "bytes">): number {
  return bytes[0] | (bytes[1] << 8) | (bytes[2] << 16) | (bytes[3] << 24);
}

/** Which of its sender's bursts in the round it is. */
export function indexOf(first: Packet, settings: NodeSettings): number {
  return indexIn(headerOf(first), settings);
}

/** Whether a packet is an earlier one again, on another channel. */
export function isCopyOf(packet: Packet, earlier?: Packet): boolean {
  if (!earlier || earlier.channel === packet.channel) return false;
  return Buffer.compare(packet.bytes, earlier.bytes) === 0;
}

export function bytesOf(burst: Packet[]): Uint8Array {
  return Uint8Array.from(burst.flatMap(({ bytes }) => [...bytes]));
}

/** Sets the checksum as a stranger can, who knows the settings. That is no tag. */
export function sealed(bytes: Uint8Array, settings: NodeSettings): Uint8Array {
  const { words, checked } = frameView(bytes, settings);
  const { last, salt, mask } = sealing(settings);
  words[last] ^= (crc32(checked) ^ words[last] ^ salt) & mask;
  return bytes;
}

/** The same packets from a stranger, `delayMs` later, and with other contents if any are given. */
export function resent(burst: Packet[], delayMs: number, contents?: Uint8Array): Packet[] {
  return burst.map(({ tuning, channel, bytes, startMs, endMs }, at) => ({
    from: -1,
    tuning,
    channel,
    bytes: contents?.slice(at * bytes.length, (at + 1) * bytes.length) ?? bytes,
    startMs: startMs + delayMs,
    endMs: endMs + delayMs,
  }));
}
