/** Gives the rounds of a recording their numbers in the trace, and its events their rounds. */
import type { TraceEvent } from "../../model/trace.js";
import type { Network } from "../console/lines.js";
import { clockEvent, type Happening } from "./events.js";
import { isVigil, stepBetween } from "./sleep.js";

export interface RecordedRound {
  /** The trace's number for it. */
  round: number;
  /** For each node the set that it heard, with bit i for node i, or 0 if that is unknown. */
  heard: Int32Array;
}

export interface RecordingSink {
  onRound(round: RecordedRound): void;
  onEvent(event: TraceEvent): void;
}

/** Rounds that follow each other on one clock. */
export interface Stretch {
  reference: number;
  /** What to add to the boards' round numbers to get the trace's. */
  offset: number;
  /** The first round that is not yet written, and the last that any board has reported. */
  next: number;
  newest: number;
  /** The last round that was written, if any was. */
  written?: number;
}

export class RoundWriter {
  /** The last stretch that has rounds in the trace. */
  previous?: Stretch;
  /** Events that wait for the next round to be written. */
  private readonly notes: Happening[] = [];

  constructor(
    private readonly network: Network,
    private readonly sink: RecordingSink,
  ) {}

  /** Puts an event with the last round that was written, or else with the first. */
  note(event: Happening): void {
    const { previous } = this;
    if (previous?.written === undefined) this.notes.push(event);
    else this.sink.onEvent({ round: previous.written + previous.offset, ...event });
  }

  /** A round that says nothing of the links is left out, and only its events are kept. */
  write(stretch: Stretch, boardRound: number, heard: Int32Array, events: Happening[]): void {
    const { network } = this;
    if (isVigil(network, boardRound, heard) || (network.algorithm && !heard.some(Boolean)))
      return events.forEach((event) => this.note(event));
    const offset = network.wakeRounds ? this.offsetPastSleep(stretch, boardRound) : stretch.offset;
    const jumps = stretch.written === undefined || offset !== stretch.offset;
    const round = boardRound + offset;
    this.previous = Object.assign(stretch, { offset, written: boardRound });
    this.sink.onRound({ round, heard });
    if (jumps) this.sink.onEvent(clockEvent(network, round, stretch.reference, boardRound));
    for (const event of [...this.notes.splice(0), ...events])
      this.sink.onEvent({ round, ...event });
  }

  private offsetPastSleep(stretch: Stretch, boardRound: number): number {
    const { written, offset } = this.previous ?? stretch;
    if (written === undefined) return offset;
    const step = this.previous === stretch ? stepBetween(this.network, written, boardRound) : 2;
    return written + offset + step - boardRound;
  }
}
