/**
 * When a node stays awake for the sake of clocks: to find groups that meet at other times, and to
 * let them merge. docs/how-it-works/battery.md gives the reasoning.
 */
import { hasClock } from "../sync/timebase.js";
import type { SleepingTimebase } from "../sync/sleeping-timebase.js";
import type { RoundParts } from "../tdma/parts.js";
import { createBudget } from "./budget.js";
import { hasMajority, isAnyMissing } from "./census.js";
import type { Census } from "./census.js";

/** Wakings from one search to the next, while a member is missing from the node's group. */
export const enum Gap {
  First = 4,
  Longest = 256,
  // The missing are then a minority, and search for themselves. These are for links that are one-way.
  FirstInMajority = 32,
  LongestInMajority = 1024,
}

const enum Growth {
  OfGap = 4,
}

const enum Periods {
  /** Another group sends little in each period, so after a jump one try is not enough. */
  AfterJump = 5,
  /** The budget for all but the searches on the timetable, and the wakings in which it regains a period. */
  Budget = 24,
  WakingsToEarn = 256,
}

export const enum Restless {
  Fault = "other clocks have kept this node awake too long: look for a deaf node",
}

export interface Search {
  /** Whether the node is staying awake for a whole period, in which any other group must meet. */
  isOn: boolean;
  /** After each round: whether to listen all through the next. */
  wantsRound(): boolean;
  /** At the end of a meeting: whether a search begins now. */
  isDue(): boolean;
}

export function createSearch(parts: RoundParts, time: SleepingTimebase, census: Census): Search {
  const { settings } = parts;
  const { wakeRounds } = settings;
  const periodRounds = wakeRounds + 1;
  const budget = createBudget(Periods.Budget * wakeRounds, () => parts.fault(Restless.Fault));
  /** The rounds left of a search on the timetable, and of one that a jump or a stranger has set off. */
  let dueRounds = 0;
  let extraRounds = 0;
  let isAfterJump = false;
  /** The searches on the timetable begin again when the group gains or loses its majority. */
  let wasMajority = false;
  let gapWakings = 0;
  let wakings = 0;

  /** Those that it has left, or has yet to meet, may be asleep. */
  function searchAfterJump(): void {
    extraRounds = Periods.AfterJump * periodRounds;
    isAfterJump = true;
    if (!wasMajority) gapWakings = wakings = 0;
    time.moved = false;
  }

  /** A stranger that may be deaf has to be heard at several of its meetings before the node goes over. */
  function awaitStranger(): void {
    extraRounds = Math.max(extraRounds, 2 * periodRounds);
    time.courting = false;
  }

  /** The first period after a jump also serves to measure the clock's rate, so it is never cut short. */
  function endExtraSearch(): void {
    if (extraRounds > (Periods.AfterJump - 1) * periodRounds || time.rateUnknown) return;
    extraRounds = 0;
    isAfterJump = false;
  }

  function endSearch(): void {
    endExtraSearch();
    dueRounds = gapWakings = wakings = 0;
  }

  const search: Search = {
    isOn: false,
    wantsRound() {
      if (time.moved) searchAfterJump();
      if (time.courting) awaitStranger();
      if (!isAnyMissing(census)) endSearch();
      else if (isAfterJump && !(census.sought & census.members & ~census.present)) endExtraSearch();
      if (dueRounds) dueRounds--;
      if (extraRounds) extraRounds--;
      if (dueRounds || !hasClock(time)) search.isOn = true;
      else if (extraRounds || time.scanRounds) {
        if (!budget.spend()) extraRounds = time.scanRounds = 0;
        search.isOn = extraRounds > 0;
      } else search.isOn = false;
      // A search has the time for every frame.
      if (search.isOn) time.stubborn = 0;
      return search.isOn || time.scanRounds > 0;
    },
    isDue() {
      budget.earn(wakeRounds / Periods.WakingsToEarn);
      if (!isAnyMissing(census)) return false;
      const isMajority = hasMajority(census);
      if (isMajority !== wasMajority) gapWakings = wakings = 0;
      wasMajority = isMajority;
      gapWakings = gapWakings || (isMajority ? Gap.FirstInMajority : Gap.First);
      wakings++;
      if (wakings < gapWakings) return false;
      // They get rarer, so that a dead node costs the living little.
      gapWakings = Math.min(
        Growth.OfGap * gapWakings,
        isMajority ? Gap.LongestInMajority : Gap.Longest,
      );
      wakings = 0;
      dueRounds = wakeRounds;
      return true;
    },
  };
  return search;
}
