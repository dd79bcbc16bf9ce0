/** In the trace of a network that sleeps, tells the rows that show the links from those that show sleep. */
import { members, type Graphs } from "../../model/graphs.js";
import type { InstanceRecord } from "./ledger.js";
import type { RunEvent } from "./run-events.js";

/** Each is a set of nodes. */
interface HeldRound {
  powered: number;
  listened: number;
  sent: number;
}

export class Wakefulness {
  /** By their places in the trace. */
  private readonly held = new Map<number, HeldRound>();
  private readonly sentMs: number[] = [];
  private powered = 0;

  note(event: RunEvent): void {
    const bit = 1 << event.node;
    if (event.type === "power") this.powered = event.on ? this.powered | bit : this.powered & ~bit;
    if (event.type === "sent") this.sentMs[event.node] = event.atMs;
    if (event.type !== "round") return;
    const round = this.held.get(event.place) ?? { powered: 0, listened: 0, sent: 0 };
    this.held.set(event.place, round);
    round.powered |= this.powered;
    round.listened |= bit;
    if (this.sentMs[event.node] >= event.atMs) round.sent |= bit;
  }

  /**
   * Makes a row unknown if its node slept, or a node that it hears at other times had power and did
   * not send. The rows of a node that took part in one of the `replayable` instances stay.
   */
  forgetSleep({ nodeCount, heard }: Graphs, replayable: InstanceRecord[]): void {
    const neighbours = new Int32Array(nodeCount);
    heard.forEach((row, at) => (neighbours[at % nodeCount] |= row));
    const rows = heard.slice();
    heard.fill(0);
    const keep = (place: number, node: number): void =>
      void (heard[place * nodeCount + node] = rows[place * nodeCount + node]);
    for (const [place, { powered, listened, sent }] of this.held)
      for (const node of members([listened | ~powered]).filter((id) => id < nodeCount))
        if (!(powered & ~sent & neighbours[node] & ~(1 << node))) keep(place, node);
    for (const { from, to, inputs, decisions } of replayable)
      for (const node of [...inputs.keys()].filter((id) => inputs[id] !== null))
        for (let place = from - 1; place < (decisions[node]?.round ?? to); place++)
          if ((this.held.get(place)?.listened ?? 0) & (1 << node)) keep(place, node);
  }
}
