/**
 * The logs of one network's boards, merged by the boards' own round numbers. A trace that was made
 * here can be taken in again, which is how boards are collected one at a time.
 */
import { unknownGraphs } from "../../model/graphs.js";
import { InputError } from "../../errors.js";
import { maxRounds, type Origin, type Trace, type TraceEvent } from "../../model/trace.js";
import { clockEvent, decisionEvent, faultEvent, type Happening } from "./events.js";
import { networkTag, type Network } from "../console/lines.js";
import { isVigil, stepBetween } from "./sleep.js";
import type { LogSection } from "./stored-log.js";
import { WarmUp } from "./warm-up.js";

/** A longer gap in one reference's rounds is closed up instead of being left as unknown rounds. */
const LONGEST_GAP = 256;

interface Round {
  reference: number;
  round: number;
  heard: Int32Array;
  /** By their JSON, so that a log that is collected twice adds nothing. */
  events: Map<string, Happening>;
}

/** Rounds of one reference, in order, with no long gap. */
type Stretch = Round[];

/** The tag of the network that `trace` was collected from, if `collect` wrote it. */
export function collectedFrom(trace: Trace): unknown {
  return trace.events.find(({ type }) => type === "collected")?.network;
}

export class Collection {
  /** Rounds whose numbers were used at two different times, and which are therefore left out. */
  readonly ambiguous = new Set<string>();
  private readonly rounds = new Map<string, Round>();
  /** Rounds in the order in which each source had them. Boards have no other record of time. */
  private readonly histories: Round[][] = [];

  constructor(readonly network: Network) {}

  addTrace({ graphs, firstRound, events }: Trace): void {
    const { nodes } = this.network;
    const clocks = new Map(
      events.filter(({ type }) => type === "clock").map((event) => [event.round, event]),
    );
    const byLabel = new Map<number, Round>();
    let clock: TraceEvent | undefined;
    for (let index = 0; index < graphs.rounds; index++) {
      const label = firstRound + index;
      const heard = graphs.heard.subarray(index * nodes.length, (index + 1) * nodes.length);
      clock = clocks.get(label) ?? clock;
      if (!heard.some(Boolean)) continue;
      const reference = nodes.indexOf(clock?.reference as string);
      if (!clock || reference < 0 || !Number.isSafeInteger(clock.boardRound))
        throw new InputError(
          `round ${label} has no "clock" event, so no log can be merged with it`,
        );
      const round = this.roundOf(reference, (clock.boardRound as number) + label - clock.round);
      round.heard.set(heard);
      byLabel.set(label, round);
    }
    for (const { round, ...event } of events)
      if (event.type !== "clock" && event.type !== "collected")
        byLabel.get(round)?.events.set(JSON.stringify(event), event);
    this.histories.push([...byLabel.values()]);
  }

  /** Takes one board's sections, oldest first. Returns how many rounds they gave. */
  addLog(sections: LogSection[]): number {
    const logged = new Map<string, { id: number; reference: number; round: number; set: number }>();
    const events: [string | undefined, Happening][] = [];
    let last: string | undefined;
    for (const { status, entries } of sections) {
      const { id, network, upRounds } = status;
      const warmUp = new WarmUp(network.nodes.length, upRounds);
      for (const entry of entries) {
        if (entry.kind === "fault") {
          events.push([last, faultEvent(network, id, entry.message)]);
          continue;
        }
        const key = keyOf(entry);
        if (entry.kind === "decision") {
          const { round, instance } = entry;
          if (instance === undefined) {
            events.push([
              key,
              decisionEvent(network, { ...entry, kind: "outcome", id, firstRound: round }),
            ]);
            continue;
          }
          // A log under `quorum` goes on taking decisions after it has stopped taking rounds.
          const event = decisionEvent(network, { ...entry, id, instance });
          events.push([last, key === last ? event : { ...event, boardRound: round }]);
          continue;
        }
        if (warmUp.over) {
          const known = this.rounds.get(key)?.heard[id];
          if (logged.has(key) || (known && known !== entry.set)) this.ambiguous.add(key);
          logged.set((last = key), { id, ...entry });
        }
        warmUp.add(entry.reference, entry.set);
      }
    }

    const history: Round[] = [];
    for (const [key, { id, reference, round, set }] of logged) {
      if (this.ambiguous.has(key)) continue;
      const merged = this.roundOf(reference, round);
      merged.heard[id] = set;
      history.push(merged);
    }
    // What happened before the first round goes with that round.
    for (const [key, event] of events) {
      const first = key === undefined || this.network.algorithm ? history[0] : undefined;
      (this.rounds.get(key ?? "") ?? first)?.events.set(JSON.stringify(event), event);
    }
    this.histories.push(history);
    return history.length;
  }

  /** Null if there are no rounds. */
  trace(origin: Origin = "measured"): Trace | null {
    const stretches = this.inOrderOfTime(this.stretches());
    if (stretches.length === 0) return null;
    // Stretches follow each other with an unknown round between, so no window spans the seam.
    let span = -1;
    const places = stretches.map((stretch) => {
      span += 2;
      return stretch.map(({ round }, at) => {
        if (at > 0) span += stepBetween(this.network, stretch[at - 1].round, round);
        return span - 1;
      });
    });
    const { nodes, roundMs } = this.network;
    if (span > maxRounds(nodes.length))
      throw new InputError(`the logs span ${span} rounds, which is more than a trace holds`);
    // The longest keeps the boards' own numbers, where that leaves room for those before it.
    const longest = stretches.indexOf(stretches.reduce((a, b) => (b.length > a.length ? b : a)));
    const firstRound = Math.max(stretches[longest][0].round - places[longest][0], 0);

    const graphs = unknownGraphs(nodes.length, span);
    const events: TraceEvent[] = [
      { round: firstRound, type: "collected", network: networkTag(this.network) },
    ];
    stretches.forEach((stretch, which) => {
      let offset = NaN;
      stretch.forEach(({ reference, round, heard, events: happenings }, at) => {
        const label = firstRound + places[which][at];
        if (label - round !== offset)
          events.push(clockEvent(this.network, label, reference, round));
        offset = label - round;
        graphs.heard.set(heard, (label - firstRound) * nodes.length);
        for (const event of happenings.values()) events.push({ round: label, ...event });
      });
    });
    return { nodes, firstRound, graphs, origin, roundMs, events, warnings: [] };
  }

  private roundOf(reference: number, round: number): Round {
    const key = keyOf({ reference, round });
    if (!this.rounds.has(key))
      this.rounds.set(key, {
        reference,
        round,
        heard: new Int32Array(this.network.nodes.length),
        events: new Map(),
      });
    return this.rounds.get(key) as Round;
  }

  private stretches(): Stretch[] {
    const stretches: Stretch[] = [];
    let before: Round | undefined;
    for (const round of [...this.rounds.values()].sort(
      (a, b) => a.reference - b.reference || a.round - b.round,
    )) {
      // Events are not lost with a round that is left out.
      if (isVigil(this.network, round.round, round.heard) && (before || round.events.size === 0)) {
        for (const [json, event] of round.events) before?.events.set(json, event);
        continue;
      }
      if (
        before?.reference !== round.reference ||
        stepBetween(this.network, before.round, round.round) > LONGEST_GAP
      )
        stretches.push([]);
      stretches[stretches.length - 1].push(round);
      before = round;
    }
    return stretches;
  }

  /** Each goes after the one that came before it in some board's log, or before the one after. */
  private inOrderOfTime(stretches: Stretch[]): Stretch[] {
    const stretchOf = new Map(
      stretches.flatMap((stretch) => stretch.map((round) => [round, stretch] as const)),
    );
    const ordered: Stretch[] = [];
    for (const history of this.histories) {
      const seen = [...new Set(history.map((round) => stretchOf.get(round)))].filter(
        (stretch) => stretch !== undefined,
      );
      const firstKnown = seen.find((stretch) => ordered.includes(stretch));
      let at = firstKnown ? ordered.indexOf(firstKnown) : ordered.length;
      for (const stretch of seen) {
        if (!ordered.includes(stretch)) ordered.splice(at, 0, stretch);
        at = ordered.indexOf(stretch) + 1;
      }
    }
    return ordered;
  }
}

function keyOf({ reference, round }: { reference: number; round: number }): string {
  return `${reference} ${round}`;
}
