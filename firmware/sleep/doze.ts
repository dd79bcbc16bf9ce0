/**
 * The rounds in which an idle node only listens for a call. On a long line they are most of a
 * meeting, so they do the least that they can: the node's round moves on only if a frame comes.
 */
import type { SleepingTimebase } from "../sync/sleeping-timebase.js";
import type { RoundParts } from "../tdma/parts.js";
import type { Timetable } from "../tdma/rhythm.js";
import type { Windows } from "./windows.js";

export interface Doze {
  /** Clear it to take part in the present round after all. */
  isOn: boolean;
  /** Listens to these nodes, of which there must be one, in so many of the rounds to come. */
  begin(nodes: number, rounds: number): void;
  /** The timetable has been upset, and has taken the timer back. */
  cancel(): void;
}

export interface DozeParts {
  windows: Windows;
  /** The last round has gone by, or there is a reason to look for other clocks. */
  onEnd(): void;
  /** `isOn` has been cleared, and the rest of this round is the caller's. */
  onWoken(): void;
}

export function createDoze(parts: RoundParts, table: Timetable, given: DozeParts): Doze {
  const { settings, clock } = parts;
  const { windows } = given;
  const { radio } = table;
  const time = table.time as SleepingTimebase;
  let senders = 0;
  let marginMs = 0;
  let leftRounds = 0;
  /** How far the doze is ahead of the node's round, in rounds and in time. */
  let aheadRounds = 0;
  let aheadMs = 0;

  function bringRoundUp(): void {
    if (aheadRounds) table.moveOn(aheadRounds);
    aheadRounds = aheadMs = 0;
  }

  function takeFrame(atMs: number): void {
    bringRoundUp();
    table.onFrame(atMs);
  }

  function beginRound(): void {
    leftRounds--;
    aheadRounds++;
    aheadMs += settings.roundMs + time.skewMs;
    marginMs += settings.wanderMs;
    table.tune(time.round + aheadRounds);
    windows.beginRound(time.round + aheadRounds, senders, marginMs);
  }

  function awaitWindow(): void {
    clock.wakeAt(time.startMs + aheadMs + windows.opensMs, open);
  }

  function open(): void {
    if (!doze.isOn) return wake();
    radio.listen();
    clock.wakeAt(time.startMs + aheadMs + windows.closesMs, close);
  }

  function close(): void {
    if (!doze.isOn) return wake();
    radio.sleep();
    windows.next();
    if (windows.opensMs === Infinity) {
      if (!leftRounds || time.scanRounds) return end();
      beginRound();
    }
    awaitWindow();
  }

  function cancel(): void {
    radio.onFrame = table.onFrame;
    doze.isOn = false;
    aheadRounds = aheadMs = 0;
  }

  function wake(): void {
    cancel();
    given.onWoken();
  }

  function end(): void {
    bringRoundUp();
    cancel();
    given.onEnd();
  }

  const doze: Doze = {
    isOn: false,
    begin(nodes, rounds) {
      doze.isOn = true;
      radio.onFrame = takeFrame;
      senders = nodes;
      marginMs = settings.guardMs / 2 + time.doubtMs + time.slackMs;
      leftRounds = rounds;
      beginRound();
      awaitWindow();
    },
    cancel,
  };
  return doze;
}
