/**
 * Hopping: which channel a round is on. A node also sends a copy of its last burst on every
 * other channel, so a node that is on another clock hears it as often as if nobody hopped.
 */
import type { Clock } from "../board/platform.js";
import type { HoppingRadio } from "../radios/radio.js";
import type { NodeSettings } from "../settings.js";

/** A prime. The sequence repeats after so many turns through the channels. */
const enum Shuffle {
  Turns = 251,
}

/**
 * Its place in `channels`. Each turn visits them all, from a start that seems random, so that
 * meetings do not all fall on one channel.
 */
export function channelOf(round: number, settings: Pick<NodeSettings, "channelCount">): number {
  const turn = Math.floor(round / settings.channelCount) % Shuffle.Turns;
  return (round + ((turn * turn) % Shuffle.Turns)) % settings.channelCount;
}

export interface Hopper {
  /** Moves the radio to a round's channel. */
  tune(round: number): void;
  /** For a burst of that round which arrived at `atMs`: how much later than the original it was sent. */
  copyLagMs(round: number, atMs: number): number;
}

export function createHopper(settings: NodeSettings, radio: HoppingRadio, clock: Clock): Hopper {
  const { channelCount } = settings;
  let channel = 0;
  // A burst that arrived just before a hop is read after it.
  let formerChannel = 0;
  let hoppedMs = 0;
  return {
    tune(round) {
      formerChannel = channel;
      channel = channelOf(round, settings);
      radio.tune(channel);
      hoppedMs = clock.nowMs();
    },
    copyLagMs(round, atMs) {
      const heardOn = atMs < hoppedMs ? formerChannel : channel;
      const copy = (heardOn + channelCount - channelOf(round, settings)) % channelCount;
      return copy * settings.copyMs;
    },
  };
}
