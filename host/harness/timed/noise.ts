/** What the air does to frames besides losing them. All of it gets past the radio's own CRC. */
import { crc32 } from "node:zlib";
import type { NodeSettings } from "../../../firmware/settings.js";
import { Frame, frameView } from "../../../firmware/tdma/frame.js";
import { randomBelow, type Random } from "../../model/random.js";
import type { Packet } from "./air.js";

export interface NoiseRates {
  /** The chance of each bit arriving flipped. */
  bitErrorRate: number;
  /** The chance for each frame of being cut short, of being sent again, and of a stranger's frame. */
  noise: number;
}

/** A frame may come back at once, or long after. */
const ECHO_ROUNDS = [0.01, 1, 200];

export class Noise {
  constructor(
    private readonly rates: NoiseRates,
    private readonly settings: NodeSettings,
    private readonly random: Random,
  ) {}

  /** What one receiver gets. */
  distort(sent: Uint8Array): Uint8Array {
    const { random, rates } = this;
    let bytes = sent;
    if (rates.noise > 0 && random() < rates.noise) {
      // A radio with frames of a fixed size goes on reading after the cut.
      const cut = randomBelow(random, sent.length);
      bytes = random() < 0.5 ? sent.slice(0, cut) : sent.slice().fill(0, cut);
    }
    if (rates.bitErrorRate === 0) return bytes;
    const soundBits = (): number =>
      Math.floor(Math.log(1 - random()) / Math.log(1 - rates.bitErrorRate));
    for (let bit = soundBits(); bit < 8 * bytes.length; bit += 1 + soundBits()) {
      if (bytes === sent) bytes = sent.slice();
      bytes[bit >> 3] ^= 1 << (bit & 7);
    }
    return bytes;
  }

  /** Packets that follow a node's: copies of it, and like frames of other networks. */
  echoes(packet: Packet): Packet[] {
    const { random, rates } = this;
    if (rates.noise === 0) return [];
    const later = (bytes: Uint8Array, withinRounds: number): Packet => {
      const delayMs =
        packet.endMs - packet.startMs + random() * withinRounds * this.settings.roundMs;
      const [startMs, endMs] = [packet.startMs + delayMs, packet.endMs + delayMs];
      return { ...packet, from: -1, bytes, startMs, endMs };
    };
    const packets: Packet[] = [];
    if (random() < rates.noise)
      packets.push(later(packet.bytes, ECHO_ROUNDS[randomBelow(random, ECHO_ROUNDS.length)]));
    if (random() < rates.noise) packets.push(later(this.foreign(packet.bytes), 0.1));
    return packets;
  }

  /** The same header over another message, sealed for another network or other settings. */
  private foreign(ours: Uint8Array): Uint8Array {
    const { random, settings } = this;
    const bytes = ours.map((byte, at) => (at < Frame.FragmentAt ? byte : randomBelow(random, 256)));
    const theirs =
      random() < 0.5
        ? { ...settings, networkId: settings.networkId ^ 1 }
        : { ...settings, fingerprint: ~settings.fingerprint };
    bytes[Frame.NetworkAt] = theirs.networkId;
    const { words, syndrome } = frameView(bytes, theirs, crc32);
    words[words.length - 1] ^= syndrome();
    return bytes;
  }
}
