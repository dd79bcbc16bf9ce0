/** Measures how well the nodes keep in step, by true time. */
import type { NodeSettings } from "../../../firmware/settings.js";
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
  split: boolean;
  earliestMs: number;
  latestMs: number;
}

/** A message going on the air. `turn` counts the slots of its round. */
export interface SlotUse {
  node: number;
  round: number;
  turn: number;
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

  constructor(private readonly settings: NodeSettings) {}

  /** A node has ended the round that has this place in the trace, which it may have `jumped` into. */
  round(place: number, its: NodeRound, jumped: boolean): void {
    const { startMs } = its;
    let meeting = this.meetings.get(place);
    if (!meeting) {
      meeting = { first: its, nodes: 0, split: false, earliestMs: startMs, latestMs: startMs };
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
    const early = use.atMs - last.atMs < this.settings.slotMs - this.settings.guardMs;
    if (early || (use.round === last.round && use.turn < last.turn))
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
    for (const [place, { nodes, split, earliestMs, latestMs }] of this.meetings) {
      if (place > lastPlace) continue;
      this.meetings.delete(place);
      const shared = !split && latestMs - earliestMs < this.settings.slotMs / 2;
      if (this.syncedPlace === null) {
        if (!shared || nodes < this.settings.nodeCount) continue;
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
