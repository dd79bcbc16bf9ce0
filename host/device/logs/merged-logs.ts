/**
 * The logs of one network's boards, merged by the boards' own round numbers. A trace that was made
 * here can be taken in again, which is how boards are collected one at a time.
 */
import { InputError } from "../../errors.js";
import type { Origin, Trace, TraceEvent } from "../../model/trace.js";
import { decisionEvent, faultEvent, stateEvent, type Happening } from "./events.js";
import type { Network } from "../console/lines.js";
import type { LogSection } from "./stored-log.js";
import { traceOfRounds, type Round } from "./stretches.js";
import { WarmUp } from "./warm-up.js";

/** The tag of the network that `trace` was collected from, if `collect` wrote it. */
export function collectedFrom(trace: Trace): unknown {
  return trace.events.find(({ type }) => type === "collected")?.network;
}

export class Collection {
  /** Rounds whose numbers were used at two different times, and which are therefore left out. */
  readonly ambiguous = new Set<string>();
  /** Decisions of `quorum` from logs that have no round to put them with. */
  unplacedDecisions = 0;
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
        if (entry.kind === "record") {
          const { version, steps, round } = entry;
          // The names of an earlier build's fields are gone.
          const event = stateEvent(network, entry) ?? {
            type: "state",
            node: network.nodes[id],
            version,
            steps,
          };
          events.push([last, key === last ? event : { ...event, boardRound: round }]);
          continue;
        }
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
      const round = this.rounds.get(key ?? "") ?? first;
      round?.events.set(JSON.stringify(event), event);
      if (!round && this.network.algorithm && event.type !== "fault") this.unplacedDecisions++;
    }
    this.histories.push(history);
    return history.length;
  }

  /** Null if there are no rounds. */
  trace(origin: Origin = "measured"): Trace | null {
    return traceOfRounds(this.network, [...this.rounds.values()], this.histories, origin);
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
}

function keyOf({ reference, round }: { reference: number; round: number }): string {
  return `${reference} ${round}`;
}
