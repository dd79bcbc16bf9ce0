/**
 * Merges the reports of several boards into rounds, in order. It does no I/O and reads no clock.
 *
 * Two boards mean the same round only if they follow the same reference, so the trace goes by the
 * clock that most of them follow. A row that nobody has reported stays unknown.
 */
import { decisionEvent, type Happening } from "./events.js";
import {
  isHeardSet,
  type DecisionReport,
  type Network,
  type RoundReport,
} from "../console/lines.js";
import { RoundWriter, type RecordingSink, type Stretch } from "./round-writer.js";
import { sleepMs } from "./sleep.js";
import { WarmUp } from "./warm-up.js";

/** How long a round waits for a board whose lines are late. */
const GRACE_MS = 2000;
/** A board that keeps another clock for this long is cut off from the rest, not just starting. */
const APART_ROUNDS = 40;
/** The trace changes clocks when most boards have been on another for this long. */
const CHANGE_ROUNDS = 3;
/** A longer jump is closed up instead of being left as unknown rounds. */
const LONGEST_GAP = 200_000;
/** How far ahead of the trace the rounds of a board that is apart may drift. */
const MOST_LEAD = 64;

interface Member {
  warmUp: WarmUp;
  /** Its last report. The reference is -1 before the first. */
  reference: number;
  round: number;
  reportedMs: number;
  /** For how many rounds in a row it has been off the trace's clock, or waiting for one. */
  astray: number;
  /** The last round of the trace's clock for which it has given its row. */
  reached: number;
}

interface Pending {
  heard: Int32Array;
  events: Happening[];
  /** When the leading board had said all that it could about this round. */
  ripeMs?: number;
}

export class Recording {
  private readonly members = new Map<number, Member>();
  private readonly pending = new Map<number, Pending>();
  /** For each other reference, what to add to its round numbers to get the stretch's. */
  private readonly shifts = new Map<number, number>();
  private readonly writer: RoundWriter;
  private stretch?: Stretch;

  constructor(
    private readonly network: Network,
    private readonly sink: RecordingSink,
  ) {
    this.writer = new RoundWriter(network, sink);
  }

  /** Reports of node `id` count from now on. `upRounds` is how long it has been running. */
  attach(id: number, upRounds: number): void {
    const warmUp = new WarmUp(this.network.nodes.length, upRounds);
    const last = { reference: -1, round: 0, reportedMs: -Infinity };
    this.members.set(id, { warmUp, ...last, astray: 0, reached: -Infinity });
  }

  detach(id: number): void {
    this.members.delete(id);
  }

  /** An event that belongs to no particular round. */
  note(event: Happening): void {
    this.writer.note(event);
  }

  add(report: RoundReport, nowMs: number): void {
    const member = this.members.get(report.id);
    if (!member) return;
    const onClock = member.astray === 0 && report.reference === this.stretch?.reference;
    if (report.kind === "heard") this.addHeard(member, report, nowMs);
    else if (report.kind !== "relayed") this.addDecision(report, onClock);
    else if (onClock) this.addRelayed(report.round, report.sets);
    this.release(nowMs);
  }

  /** Writes the rounds of which no more is to be heard. Call it now and then, too. */
  release(nowMs: number): void {
    const { stretch } = this;
    if (!stretch) return;
    const members = [...this.members.values()];
    const relayRounds = this.network.algorithm ? 1 : 2 * this.network.diameter + 4;
    let held = false;
    for (const [round, pending] of this.inOrder()) {
      // Decisions follow a round's own line, and other nodes' rows come in later rounds.
      const last = round + (pending.heard.includes(0) ? relayRounds : 1);
      if (stretch.newest >= last) pending.ripeMs ??= nowMs;
      const late = members.some((member) => member.reached < last);
      held ||= pending.ripeMs === undefined || (late && nowMs < pending.ripeMs + GRACE_MS);
      if (!held) this.write(stretch, round, pending);
    }
  }

  /** Ends the stretch. Rounds whose lines were still on their way are left out, not left unknown. */
  finish(): void {
    const { stretch } = this;
    if (!stretch) return;
    const keepingUp = [...this.members.values()].filter(({ reached }) => reached >= stretch.next);
    const last = Math.min(stretch.newest, ...keepingUp.map(({ reached }) => reached));
    for (const [round, pending] of this.inOrder())
      if (round <= last) this.write(stretch, round, pending);
      else if (this.network.algorithm) pending.events.forEach((event) => this.note(event));
    this.pending.clear();
    this.shifts.clear();
    this.stretch = undefined;
    for (const member of this.members.values()) [member.astray, member.reached] = [0, -Infinity];
  }

  private inOrder(): [number, Pending][] {
    return [...this.pending].sort(([a], [b]) => a - b);
  }

  private addHeard(member: Member, report: RoundReport & { kind: "heard" }, nowMs: number): void {
    const { id, reference, round, set } = report;
    if (!isHeardSet(set, id, this.network.nodes.length)) return;
    const goesOn = reference === member.reference && round > member.round;
    Object.assign(member, { reference, round, reportedMs: nowMs });
    member.warmUp.add(reference, set);
    const { stretch } = this;
    if (!stretch) return this.settle(member, nowMs);

    // A round that is written already is only late if the board was on this clock before.
    const inTime = round >= stretch.next || (goesOn && member.astray === 0);
    if (reference === stretch.reference && inTime && round - stretch.newest < LONGEST_GAP) {
      member.astray = 0;
      stretch.newest = Math.max(stretch.newest, round);
      return this.place(member, id, round, set);
    }
    member.astray++;
    const live = this.live(nowMs);
    const following = live.filter((other) => other.astray === 0).length;
    const rivals = live.filter((other) => other.astray > 0 && other.reference === reference).length;
    if (member.astray >= CHANGE_ROUNDS && rivals > following) this.finish();
    else if (member.astray >= APART_ROUNDS) this.placeApart(stretch, member, report);
  }

  private live(nowMs: number): Member[] {
    const sinceMs = nowMs - GRACE_MS - CHANGE_ROUNDS * this.network.roundMs - sleepMs(this.network);
    return [...this.members.values()].filter(({ reportedMs }) => reportedMs >= sinceMs);
  }

  /** Begins a stretch once all boards are on one clock, or once it is plain that they will not be. */
  private settle(member: Member, nowMs: number): void {
    if (!member.warmUp.over) return;
    const all = [...this.members.values()];
    const sideOf = ({ reference }: Member): Member[] =>
      this.live(nowMs).filter((other) => other.reference === reference);
    const together = sideOf(member).length === all.length && all.every(({ warmUp }) => warmUp.over);
    if (!together && ++member.astray < APART_ROUNDS) return;

    const [side] = all.map(sideOf).sort((a, b) => b.length - a.length);
    const [{ reference }, newest] = [side[0], Math.max(...side.map(({ round }) => round))];
    for (const other of all) other.astray = side.includes(other) ? 0 : APART_ROUNDS - 1;
    const { previous } = this.writer;
    const stretch: Stretch = { reference, offset: 0, next: newest + 1, newest };
    if (previous?.written !== undefined) {
      const gap = stretch.next - previous.written;
      const goesOn = previous.reference === reference && gap > 0 && gap < LONGEST_GAP;
      // An unknown round at the seam keeps a stable window from being seen across it.
      stretch.offset = goesOn ? previous.offset : previous.offset + 2 - gap;
    }
    this.stretch = stretch;
  }

  /**
   * Groups that do not hear each other never share a clock, but they do share the time. A board
   * of another group gives its row to the round that was under way when its line came.
   */
  private placeApart(
    stretch: Stretch,
    member: Member,
    report: RoundReport & { kind: "heard" },
  ): void {
    const { id, reference, round, set } = report;
    const { nodes } = this.network;
    if (member.astray === APART_ROUNDS)
      this.note({ type: "apart", node: nodes[id], reference: nodes[reference] });
    let place = round + (this.shifts.get(reference) ?? NaN);
    if (!(place >= stretch.next && place <= stretch.newest + MOST_LEAD)) {
      place = Math.max(stretch.newest, stretch.next);
      this.shifts.set(reference, place - round);
    }
    this.place(member, id, place, set);
  }

  private place(member: Member, id: number, round: number, set: number): void {
    member.reached = round;
    const pending = this.pendingFor(round);
    if (pending) pending.heard[id] = set;
  }

  /** A node's own word for its row goes before what others say of it. */
  private addRelayed(round: number, sets: number[]): void {
    const nodeCount = this.network.nodes.length;
    const heard = sets.length === nodeCount && this.pendingFor(round)?.heard;
    if (heard) sets.forEach((set, id) => (heard[id] ||= isHeardSet(set, id, nodeCount) ? set : 0));
  }

  /** Under `quorum` an instance's number means the same on any clock, so no decision is left out. */
  private addDecision(report: DecisionReport, onClock: boolean): void {
    const event = decisionEvent(this.network, report);
    const { stretch, network } = this;
    const pending = onClock && this.pendingFor(report.round);
    if (pending) pending.events.push(event);
    else if (report.kind === "decision" || (onClock && network.wakeRounds)) this.note(event);
    else if (onClock && stretch?.written !== undefined)
      this.sink.onEvent({ round: report.round + stretch.offset, ...event });
  }

  private pendingFor(round: number): Pending | undefined {
    if (round < (this.stretch as Stretch).next) return undefined;
    if (!this.pending.has(round))
      this.pending.set(round, { heard: new Int32Array(this.network.nodes.length), events: [] });
    return this.pending.get(round);
  }

  private write(stretch: Stretch, boardRound: number, { heard, events }: Pending): void {
    this.pending.delete(boardRound);
    stretch.next = boardRound + 1;
    this.writer.write(stretch, boardRound, heard, events);
  }
}
