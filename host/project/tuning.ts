/** The nRF24L01+'s channels, rate and power, and what they change about the radio. */
import { InputError, oneOf } from "../errors.js";
import { RADIOS, type RadioId, type RadioKind } from "./radios.js";
import { listOf, refined, whole } from "./schema/rules.js";

export const DATA_RATES_KBPS = [1000, 250] as const;
export const POWERS_DBM = [0, -6, -12, -18] as const;
/** Above most Wi-Fi. */
export const USUAL_CHANNEL = 76;
/** A new project's: between Wi-Fi's channels 1 and 6, between 6 and 11, and above 11. */
export const HOP_CHANNELS = [24, 49, 76];
/** The channels that lie wholly in the band that is free to use. */
export const FREE_BAND = { lowest: 1, highest: 82 };
const MOST_CHANNELS = 8;

export interface Tuning {
  radio: RadioId;
  channel: number;
  channels?: number[];
  dataRateKbps: (typeof DATA_RATES_KBPS)[number];
  powerDbm: (typeof POWERS_DBM)[number];
  amplified: boolean;
  loopMs: number;
}

export const channelRule = whole(0, 125);
export const channelsRule = refined(
  listOf(channelRule, `such as ${JSON.stringify(HOP_CHANNELS)}`, 1, MOST_CHANNELS),
  (what, channels) => {
    const twice = channels.find((channel, at) => channels.indexOf(channel) !== at);
    if (twice !== undefined) throw new InputError(`${what} has ${twice} twice`);
    return channels;
  },
);

/** None for a radio that chooses its own. */
export function channelsOf({ radio, channel, channels }: Tuning): number[] {
  return RADIOS[radio].wired ? (channels ?? [channel]) : [];
}

/** From the product specification. A frame is 320 bits on the air, after 130 µs to settle. */
const SLOW = { gainDb: 9, airMs: 1.41, receivingMa: 12.6 };
const SENDING_MA = { "0": 11.3, "-6": 9, "-12": 7.5, "-18": 7 };
/** The most that makers give for a module with amplifiers. They give none for lower powers. */
const AMPLIFIED = { sendingMa: 130, receivingMa: 45 };

/** How much more of a signal may be lost on the way than at 1 Mbit/s and 0 dBm. */
export function gainDbOf({ dataRateKbps = 1000, powerDbm = 0 }): number {
  const isSlow = oneOf("--data-rate-kbps", dataRateKbps, DATA_RATES_KBPS) === 250;
  return (isSlow ? SLOW.gainDb : 0) + oneOf("--power-dbm", powerDbm, POWERS_DBM);
}

/** A network's radio, as it is tuned. Take times and currents from here, and not from `RADIOS`. */
export function radioOf(tuning: Tuning): RadioKind {
  const usual = RADIOS[tuning.radio];
  if (!usual.wired) return usual;
  const radio = tuning.dataRateKbps === 250 ? slowed(usual, tuning.loopMs) : usual;
  const currents = tuning.amplified ? AMPLIFIED : { sendingMa: SENDING_MA[tuning.powerDbm] };
  return { ...radio, currents: { ...radio.currents, ...currents } };
}

function slowed(radio: RadioKind, loopMs: number): RadioKind {
  const { airMs, receivingMa } = SLOW;
  return {
    ...radio,
    airMs,
    // The chip must not send for over 4 ms at a time.
    burstFrames: 2,
    loops: { ...radio.loops, send: radio.loops.send + Math.ceil((airMs - radio.airMs) / loopMs) },
    currents: { ...radio.currents, receivingMa },
  };
}
