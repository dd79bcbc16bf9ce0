/** How long a meeting lasts for a node that has nothing to say, and whom it listens to there. */
import { countNodes, lowBits } from "../consensus/packing.js";
import type { SleepingTimebase } from "../sync/sleeping-timebase.js";
import type { RoundParts } from "../tdma/parts.js";
import { hasMajority } from "./census.js";
import type { Census } from "./census.js";

/** In one waking of so many, a first round has more than the usual slots listened to. */
const enum Look {
  /** Empty seats, where a new board may be waiting. */
  AtEmptySeats = 4,
  AtAll = 16,
}

const enum Rounds {
  /** Each node that is further off than a neighbour adds a round to the doze, in case `diameter` is too low. */
  MostForFar = 4,
  /** The doze of a group that hopes to be found. */
  InMinority = 3,
  /** How often the first round is repeated for a channel that seems jammed. */
  MostJammed = 2,
}

export interface Meeting {
  /** The nodes whose slots are worth listening in: in a doze, and in a round that this node takes part in. */
  sendersOfDoze(): number;
  sendersOfRound(): number;
  /** A round has ended, in which these nodes were heard. In a search, any round may bring news. */
  noteHeard(heard: number, isSearching: boolean): void;
  /** Whether all nodes send in this round, and in the next. */
  isFirstRound(): boolean;
  isFirstRoundNext(): boolean;
  /** Through how many more rounds an idle node dozes, if that is above 0. */
  dozeRoundsLeft(): number;
}

export function createMeeting(parts: RoundParts, time: SleepingTimebase, census: Census): Meeting {
  const { settings, self } = parts;
  const { wakeRounds } = settings;
  const everyone = lowBits(settings.nodeCount);
  /** Where in the period the meeting's first round is, and for how many more it lasts. */
  let firstPlace = 0;
  let dozeRounds = 0;
  let dozeSenders = 0;

  /** A member that is missing may come back, or knock. */
  function usualSenders(): number {
    return (census.neighbours | (census.members & ~census.present)) & ~(1 << self);
  }

  /** A call reaches the end of a line last, and there a node has but one neighbour to listen for. */
  function longDoze(): number {
    const isAtEnd = countNodes(census.neighbours) === 2;
    return settings.dozeRounds + (isAtEnd ? settings.dozeRounds >> 1 : 0);
  }

  function shortDoze(isMajority: boolean): number {
    const far = settings.onDemand ? countNodes(census.present & ~census.neighbours) : 0;
    const least = isMajority ? Math.min(far, Rounds.MostForFar) : Rounds.InMinority;
    return Math.max(settings.dozeRounds, least);
  }

  function measureDoze(heard: number): void {
    const isMajority = hasMajority(census);
    const rounds = settings.dozeRounds < Rounds.MostForFar ? shortDoze(isMajority) : longDoze();
    // With all of the group just heard, nobody has a call to make. One who is missing may still knock.
    const unheard = census.members & ~heard;
    dozeSenders = unheard & census.present ? usualSenders() : unheard;
    dozeRounds = dozeSenders ? rounds : 0;
    time.hasCompany = census.present !== 1 << self;
    time.needsNobody = settings.onDemand && isMajority;
  }

  /** Then the meeting begins again in the next round, which as a rule is on another channel. */
  function seemsJammed(heard: number): boolean {
    return heard === 1 << self && census.neighbours !== heard && firstPlace < Rounds.MostJammed;
  }

  return {
    sendersOfDoze: () => dozeSenders,
    sendersOfRound() {
      const waking = time.round / wakeRounds;
      if (waking % Look.AtAll === 0) return everyone;
      return usualSenders() | (waking % Look.AtEmptySeats === 0 ? everyone & ~census.members : 0);
    },
    noteHeard(heard, isSearching) {
      const place = time.round % wakeRounds;
      if (place === 0) firstPlace = 0;
      const isFirst = place === firstPlace;
      if (isFirst || isSearching) measureDoze(heard);
      if (settings.channelCount > 1 && isFirst && seemsJammed(heard)) firstPlace++;
    },
    isFirstRound: () => time.round % wakeRounds <= firstPlace,
    isFirstRoundNext: () =>
      time.round % wakeRounds < firstPlace || (time.round + 1) % wakeRounds === 0,
    dozeRoundsLeft: () =>
      Math.min(firstPlace + dozeRounds, wakeRounds - 1) - (time.round % wakeRounds),
  };
}
