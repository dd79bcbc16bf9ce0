/**
 * Choosing whom to follow, when a neighbour is out of step. The rule numbers are those of
 * docs/how-it-works/firmware.md.
 */
import type { NodeSettings } from "../settings.js";
import { referenceOf, senderOf } from "../tdma/frame.js";
import { hasClock, rankLead } from "./timebase.js";
import type { Trust, TrustParts } from "./trust.js";

/** Counts of a neighbour's rounds in a row, before the present one, that have fitted one clock. */
const enum Streak {
  /** To go over to another timing of the same reference, or to the node's own numbering. */
  Confirmed = 1,
  /** Rule 3: how long a neighbour gets to come over to us. */
  Patience = 4,
}

const enum Rounds {
  /** A neighbour heard more rarely than this is too weak to follow. */
  LongestSilence = 16,
  /** After so long with no frame out of step, patience is short again. */
  Calm = 256,
  /** Asleep, a deaf node is heard only in a search, and those can be far apart. */
  CalmWakings = 2048,
}

export interface Choice {
  /** How far the node's rank moves as it goes over to this frame's clock, or null if it stays. */
  rankStep(header: number, round: number, startMs: number): number | null;
  /** The node is about to leave its numbering, for that round of another. */
  leave(toRound: number): void;
  /** The node has gone over to a neighbour, so what it had seen of the others counts no more. */
  forget(): void;
}

export function createChoice(
  settings: NodeSettings,
  self: number,
  parts: TrustParts,
  trust: Trust,
): Choice {
  const { time, pace } = parts;
  let patience: number = Streak.Patience;
  const calmRounds = pace.quietRounds ? Rounds.CalmWakings * pace.quietRounds : Rounds.Calm;
  /** The round in which the last frame that was out of step came. */
  let strayRound = 0;
  // For each neighbour that is out of step: its last round, when that began, and its streak.
  const lastRounds = new Int32Array(settings.nodeCount);
  const lastStartsMs = new Float64Array(settings.nodeCount);
  const streaks = new Uint8Array(settings.nodeCount);
  /** For each reference, the round in which this node last left it. */
  const leftRounds = new Int32Array(settings.nodeCount);

  function fitsOneClock(rounds: number, elapsedMs: number): boolean {
    return (
      rounds > 0 &&
      rounds <= Rounds.LongestSilence + 2 * pace.quietRounds &&
      Math.abs(elapsedMs - rounds * settings.roundMs) <
        settings.slotMs / 2 + rounds * settings.driftMs
    );
  }

  function extendStreak(sender: number, round: number, startMs: number): void {
    if (round === lastRounds[sender]) return;
    const fits = fitsOneClock(round - lastRounds[sender], startMs - lastStartsMs[sender]);
    streaks[sender] = fits ? streaks[sender] + 1 : 0;
    lastRounds[sender] = round;
    lastStartsMs[sender] = startMs;
  }

  /** Rule 2: the higher rank wins, and then the lower id. */
  function wins(lead: number, reference: number): boolean {
    return lead > 0 || (lead === 0 && reference < time.reference);
  }

  /**
   * Rule 4. A loser that the node has left before spreads slowly, so that on a one-way ring the
   * winners catch up with it.
   */
  function followsParentAtOnce(lead: number, reference: number, round: number): boolean {
    return (wins(lead, reference) || !leftRounds[reference]) && !trust.mayPredateBoot(round);
  }

  /** Rule 3: a loser that has not come over cannot hear us. A higher rank brings our side along. */
  function yieldToDeaf(sender: number, streak: number, isTrusted: boolean): number | null {
    if (streak >= patience && isTrusted && pace.mayYield()) {
      // Our news may only have been slow, or two nodes may be deaf. Waiting longer each time ends the chase.
      patience *= 2;
      return 1;
    }
    if (streak >= pace.stubbornRounds) time.stubborn |= 1 << sender;
    if (patience === Streak.Patience) pace.court();
    return null;
  }

  function onceConfirmed(reference: number, streak: number, step: number): number | null {
    // A reference follows nobody, so no later frame could confirm its own numbering.
    const needed = reference === self ? Streak.Confirmed : pace.confirmingRounds;
    return streak >= needed ? step : null;
  }

  return {
    rankStep(header, round, startMs) {
      const sender = senderOf(header);
      const reference = referenceOf(header);
      const lead = rankLead(time, header);
      extendStreak(sender, round, startMs);
      const streak = streaks[sender];
      const isOurs = reference === time.reference;
      if (trust.isTooSoon(round, isOurs ? time.round : leftRounds[reference], streak)) return null;
      if (time.round - strayRound > calmRounds) patience = Streak.Patience;
      strayRound = time.round;

      if (!hasClock(time)) return onceConfirmed(reference, streak, lead);
      // A higher rank brings our side along, even where that clock seems less far ahead.
      if (trust.winsOutright(round, startMs))
        return onceConfirmed(reference, streak, Math.max(lead, isOurs ? 0 : 1));
      if (isOurs) return streak >= Streak.Confirmed ? Math.max(lead, 0) : null;
      // Only this node could have kept that numbering alive, so it has come from old frames or will soon end.
      if (reference === self && trust.mayPredateBoot(round)) return null;
      if (sender === time.parent)
        return followsParentAtOnce(lead, reference, round)
          ? lead
          : onceConfirmed(reference, streak, lead);
      if (wins(lead, reference)) return onceConfirmed(reference, streak, lead);
      return yieldToDeaf(sender, streak, trust.mayYieldTo(round, startMs));
    },
    leave(toRound) {
      if (hasClock(time)) leftRounds[time.reference] = time.round;
      strayRound = toRound;
    },
    forget() {
      streaks.fill(0);
      time.stubborn = 0;
    },
  };
}
