/** Which rounds a node is awake for, and when it looks for others. This is for one that never sleeps. */
import type { Clock } from "../board/platform.js";
import { lowBits } from "../consensus/packing.js";
import type { Radio } from "../radios/radio.js";
import { Neighbour } from "../sync/timebase.js";
import type { Timebase } from "../sync/timebase.js";
import type { RoundParts } from "./parts.js";
import type { RadioCare } from "./radio-care.js";
import type { Sender } from "./sender.js";

/** What differs in the timetable between a network that sleeps and one that does not. */
export interface Rhythm {
  /** A round is about to begin, in which the node would send that `Kind`. Returns what it does send. */
  openRound(kind: number): number;
  /** When the radio goes on for it. */
  listenAtMs(): number;
  /** Whether the node may take part in that round, and whether it may send in it. */
  isSureOfRound(): boolean;
  isSureOfTime(): boolean;
  /** In a network that hops: whether it also sends on the other channels in that round. */
  sendsCopies(): boolean;
  /** How the node waits within a round. */
  wakeAt: Clock["wakeAt"];
  /** As in `ReceiverParts`. */
  screen(header: number): boolean;
  onStranger(header: number, round: number, startMs: number): void;
  /** A round has ended, in which these nodes were heard. */
  noteHeard(heard: number): void;
  /** Whether there is a reason to listen through the pause after that round. */
  wantsScan(heard: number): boolean;
  /** Moves on to the next round that the node is awake for, and begins it in good time. */
  goOn(): void;
  /** Begins the round that the clock stands at, since the timetable has been upset. */
  beginNow(): void;
  /** The board's clock has been set. */
  shift(byMs: number): void;
}

/** The parts and the steps of a round, which a rhythm puts in order. */
export interface Timetable {
  time: Timebase;
  radio: Radio;
  care: RadioCare;
  sender: Sender;
  /** Moves the radio to a round's channel. */
  tune(round: number): void;
  /** The receiver's, which the radio calls as a rule. */
  onFrame(atMs: number): void;
  beginRound(): void;
  /** Takes part in the rest of a round that it has not begun. */
  joinLate(): void;
  endRound(lateMs: number): void;
  moveOn(rounds: number): void;
  /** Skips the rounds that have gone by, and begins the next. */
  catchUp(): void;
}

const enum Every {
  /**
   * While a node is missing, listen through one pause in so many: it may be out of step. It does not
   * divide seven, so that both orders of the slots get their turn.
   */
  Scan = 3,
}

const enum Rounds {
  /** A parent that has been quiet for so long may be sending while this node sends its copies. */
  ParentLost = 3,
}

export function createAwakeRhythm(parts: RoundParts, table: Timetable): Rhythm {
  const { settings, clock } = parts;
  const { time } = table;
  let heardLately = 0;
  let quietRounds = 0;

  function lookForMissing(): void {
    if (heardLately !== lowBits(settings.nodeCount) && !time.scanRounds) time.scanRounds = 1;
    heardLately = 0;
  }

  /** Then any neighbour that there is may be sending in our pause. */
  function isAlone(heard: number): boolean {
    return !(heard & (heard - 1));
  }

  function hasParentGoneQuiet(heard: number): boolean {
    return time.awaited !== Neighbour.None && isAlone(heard);
  }

  return {
    openRound: (kind) => kind,
    listenAtMs: () => time.startMs,
    isSureOfRound: () => true,
    isSureOfTime: () => true,
    sendsCopies: () => quietRounds < Rounds.ParentLost,
    wakeAt: clock.wakeAt,
    screen: () => true,
    onStranger() {},
    noteHeard(heard) {
      heardLately |= heard;
      if (settings.channelCount > 1) quietRounds = hasParentGoneQuiet(heard) ? quietRounds + 1 : 0;
      if (time.round % Every.Scan === 0) lookForMissing();
    },
    wantsScan: isAlone,
    goOn() {
      table.moveOn(1);
      table.beginRound();
    },
    beginNow() {
      quietRounds = 0;
      table.beginRound();
    },
    shift() {},
  };
}
