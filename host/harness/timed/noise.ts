/** What the air does to frames besides losing them. All of it gets past the radio's own CRC. */
import type { NodeSettings } from "../../../firmware/settings.js";
import { Frame } from "../../../firmware/tdma/frame.js";
import { randomBelow, type Random } from "../../model/random.js";
import type { Packet } from "../models/air.js";
import { bytesOf, resent, sealed } from "./bursts.js";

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

  /** Packets that follow a node's burst: copies of it, and like ones of other networks. */
  echoes(burst: Packet[]): Packet[] {
    const { random, rates } = this;
    if (rates.noise === 0) return [];
    const lengthMs = burst[burst.length - 1].endMs - burst[0].startMs;
    const later = (withinRounds: number, bytes?: Uint8Array): Packet[] =>
      resent(burst, lengthMs + random() * withinRounds * this.settings.roundMs, bytes);
    const packets: Packet[] = [];
    if (random() < rates.noise)
      packets.push(...later(ECHO_ROUNDS[randomBelow(random, ECHO_ROUNDS.length)]));
    if (random() < rates.noise) packets.push(...later(0.1, this.foreign(bytesOf(burst))));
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
    return sealed(bytes, theirs);
  }
}
