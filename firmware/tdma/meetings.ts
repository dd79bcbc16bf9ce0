/** When a node sleeps, and when it stays awake to look for others. docs/battery.md gives the reasoning. */
import { countNodes } from "../consensus/packing.js";
import type { NodeSettings } from "../settings.js";
import { hasClock } from "../sync/timebase.js";
import type { Timebase } from "../sync/timebase.js";

export const enum Rounds {
  /** A node that is not heard may be further off, so each adds a round to a meeting, up to this many. */
  ForUnheard = 3,
  /** How long after its neighbours a node that is unsure of the time waits to hear one. */
  Unsure = 4,
  /** The most that frames from out of step keep a node awake in one period. */
  Scanning = 48,
}

/** Wakings from one search to the next, while a node of the roster is not heard. */
export const enum Gap {
  FirstAlone = 4,
  First = 32,
  Longest = 256,
}

export interface Meetings {
  /** Whether the node is staying awake for a whole period, in which any other group must meet. */
  searching: boolean;
  /** At the end of a round: how many rounds on is the next that the node is awake for. */
  roundsToNext(heard: number, busy: boolean): number;
}

export function createMeetings(settings: NodeSettings, time: Timebase): Meetings {
  const { wakeRounds, meetRounds, nodeCount } = settings;
  let heardAwake = 0;
  let scanned = 0;
  let searchRounds = 0;
  let gap = 0;
  let wakings = 0;

  /** Whether it is time for a search. They get rarer, so that a dead node costs the living little. */
  function isSearchDue(alone: boolean): boolean {
    gap = gap || (alone ? Gap.FirstAlone : Gap.First);
    wakings++;
    if (wakings < gap) return false;
    wakings = 0;
    gap = Math.min(gap * (alone ? 2 : 4), Gap.Longest);
    return true;
  }

  /** Those that it has left, or has yet to meet, may be asleep. */
  function searchAfterJump(): void {
    searchRounds = wakeRounds + meetRounds;
    heardAwake = scanned = gap = wakings = 0;
    time.moved = false;
  }

  function isMeeting(place: number, unheard: number): boolean {
    return place < meetRounds || place < Math.min(unheard + 1, meetRounds + Rounds.ForUnheard);
  }

  function awaitsTheTime(place: number): boolean {
    return time.doubtMs > settings.slotMs / 2 && place < nodeCount + Rounds.Unsure;
  }

  const meetings: Meetings = {
    searching: false,
    roundsToNext(heard, busy) {
      const place = (time.round + 1) % wakeRounds;
      if (time.moved) searchAfterJump();
      if (!place) scanned = 0;
      heardAwake |= heard;
      const unheard = nodeCount - countNodes(heardAwake);
      if (!unheard) searchRounds = gap = wakings = 0;
      if (searchRounds) searchRounds--;
      meetings.searching = searchRounds > 0;
      if (busy || meetings.searching || !hasClock(time)) return 1;
      if (isMeeting(place, unheard) || awaitsTheTime(place)) return 1;
      if (time.scanRounds && scanned < Rounds.Scanning) {
        scanned++;
        return 1;
      }
      heardAwake = time.scanRounds = 0;
      meetings.searching = unheard > 0 && isSearchDue(unheard === nodeCount - 1);
      if (!meetings.searching) return wakeRounds - place + 1;
      searchRounds = wakeRounds - place;
      return 1;
    },
  };
  return meetings;
}
