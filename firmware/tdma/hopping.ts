/** Which channel a round is on. */
import type { NodeSettings } from "../settings.js";

/** A prime. The sequence repeats after so many turns through the channels. */
const enum Shuffle {
  Turns = 251,
}

/**
 * Its place in `channels`. Each turn visits them all, from a start that seems random: in a fixed
 * order, two groups that are out of step could miss each other for ever.
 */
export function channelOf(round: number, settings: Pick<NodeSettings, "channelCount">): number {
  const turn = Math.floor(round / settings.channelCount) % Shuffle.Turns;
  return (round + ((turn * turn) % Shuffle.Turns)) % settings.channelCount;
}
