/** When a node sleeps, and when it stays awake to look for others. docs/battery.md gives the reasoning. */
import { countNodes } from "../consensus/packing.js";
import type { NodeSettings } from "../settings.js";
import { Reference } from "./sync.js";
import type { Sync } from "./sync.js";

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

export interface Sleep {
  /** Whether the node is staying awake for a whole period, in which any other group must meet. */
  searching: boolean;
  /** At the end of a round: how many rounds on is the next that the node is awake for. */
  roundsToNext(heard: number, busy: boolean): number;
}

export function createSleep(settings: NodeSettings, sync: Sync): Sleep {
  const { wakeRounds, meetRounds, nodeCount } = settings;
  let heardAwake = 0;
  let scanned = 0;
  let searchRounds = 0;
  let gap = 0;
  let wakings = 0;

  /** Whether it is time for a search. They get rarer, so that a dead node costs the living little. */
  function isSearchDue(alone: boolean): boolean {
    gap = gap || (alone ? Gap.FirstAlone : Gap.First);
    if (++wakings < gap) return false;
    wakings = 0;
    gap = Math.min(gap * (alone ? 2 : 4), Gap.Longest);
    return true;
  }

  const sleep: Sleep = {
    searching: false,
    roundsToNext(heard, busy) {
      const place = (sync.round + 1) % wakeRounds;
      if (sync.moved) {
        // Those that it has left, or has yet to meet, may be asleep.
        searchRounds = wakeRounds + meetRounds;
        heardAwake = scanned = gap = wakings = 0;
        sync.moved = false;
      }
      if (!place) scanned = 0;
      const unheard = nodeCount - countNodes((heardAwake |= heard));
      if (!unheard) searchRounds = gap = wakings = 0;
      sleep.searching = searchRounds > 0 && --searchRounds > 0;
      if (
        busy ||
        sleep.searching ||
        sync.reference === Reference.None ||
        place < meetRounds ||
        place < Math.min(unheard + 1, meetRounds + Rounds.ForUnheard) ||
        (sync.doubtMs > settings.slotMs / 2 && place < nodeCount + Rounds.Unsure) ||
        (sync.scanRounds && scanned++ < Rounds.Scanning)
      )
        return 1;
      heardAwake = sync.scanRounds = 0;
      sleep.searching = unheard > 0 && isSearchDue(unheard === nodeCount - 1);
      if (!sleep.searching) return wakeRounds - place + 1;
      searchRounds = wakeRounds - place;
      return 1;
    },
  };
  return sleep;
}
