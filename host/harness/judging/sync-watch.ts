/** Measures how well the nodes keep in step, by true time. */
import type { NodeSettings } from "../../../firmware/settings.js";
import { dueMs } from "../../../firmware/tdma/frame.js";
import type { NodeRound } from "./calendar.js";

export interface SyncFigures {
  /** The first round that all nodes went through under one number, within half a slot of each other. */
  syncedByRound: number | null;
  /** Later rounds in which the nodes did not all follow one clock. */
  roundsOutOfStep: number;
  /** After sync: slots that began while another node's was still in use, or out of turn. */
  slotCollisions: number;
  /** After sync: how far apart the first and the last node began a shared round. */
  meanSyncErrorMs: number | null;
  maxSyncErrorMs: number | null;
}

interface Meeting {
  first: NodeRound;
  nodes: number;
  /** How many nodes should be awake for it, if the others' sleep could hide that they are not. */
  due: number;
  split: boolean;
  earliestMs: number;
  latestMs: number;
}

/** A message going on the air. `index` is that of its first burst. */
export interface SlotUse {
  node: number;
  round: number;
  index: number;
  atMs: number;
}

export class SyncWatch {
  private readonly meetings = new Map<number, Meeting>();
  /** When the earlier slot of each collision began. */
  private readonly collisionsMs: number[] = [];
  private lastSlot: SlotUse | undefined;
  private syncedPlace: number | null = null;
  private outOfStep = 0;
  private syncedMs = Infinity;
  private errors = { count: 0, sumMs: 0, maxMs: 0 };

  /** `wanted` is how many nodes are not switched off in a round, and `joined` how many have a clock now. */
  constructor(
    private readonly settings: NodeSettings,
    private readonly wanted: (place: number) => number,
    private readonly joined: () => number,
  ) {}

  /** A node has ended the round that has this place in the trace, which it may have `jumped` into. */
  round(place: number, its: NodeRound, jumped: boolean): void {
    const { startMs } = its;
    let meeting = this.meetings.get(place);
    if (!meeting) {
      const { wakeRounds } = this.settings;
      const due = wakeRounds && its.round % wakeRounds === 0 ? this.joined() : 0;
      meeting = { first: its, nodes: 0, due, split: false, earliestMs: startMs, latestMs: startMs };
      this.meetings.set(place, meeting);
      this.close(place - 2);
    }
    if (!jumped) meeting.nodes++;
    meeting.split ||=
      its.reference !== meeting.first.reference || its.round !== meeting.first.round;
    meeting.earliestMs = Math.min(meeting.earliestMs, startMs);
    meeting.latestMs = Math.max(meeting.latestMs, startMs);
  }

  slot(use: SlotUse): void {
    const last = this.lastSlot;
    this.lastSlot = use;
    if (!last || last.node === use.node) return;
    const turnOf = ({ node, round, index }: SlotUse): number =>
      dueMs(this.settings, node, round, index);
    const early = use.atMs - last.atMs < this.settings.busyMs;
    if (early || (use.round === last.round && turnOf(use) < turnOf(last)))
      this.collisionsMs.push(last.atMs);
  }

  /** The figures for a run of so many rounds. */
  figures(rounds: number): SyncFigures {
    this.close(rounds - 1);
    const { count, sumMs, maxMs } = this.errors;
    return {
      syncedByRound: this.syncedPlace === null ? null : this.syncedPlace + 1,
      roundsOutOfStep: this.outOfStep,
      slotCollisions: this.collisionsMs.filter((atMs) => atMs >= this.syncedMs).length,
      meanSyncErrorMs: count ? sumMs / count : null,
      maxSyncErrorMs: count ? maxMs : null,
    };
  }

  private close(lastPlace: number): void {
    for (const [place, { nodes, due, split, earliestMs, latestMs }] of this.meetings) {
      if (place > lastPlace) continue;
      this.meetings.delete(place);
      const shared = !split && nodes >= due && latestMs - earliestMs < this.settings.slotMs / 2;
      if (this.syncedPlace === null) {
        if (!shared || nodes < this.wanted(place)) continue;
        this.syncedPlace = place;
        this.syncedMs = earliestMs;
      }
      if (!shared) this.outOfStep++;
      else {
        this.errors.count++;
        this.errors.sumMs += latestMs - earliestMs;
        this.errors.maxMs = Math.max(this.errors.maxMs, latestMs - earliestMs);
      }
    }
  }
}
