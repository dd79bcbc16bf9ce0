/** Watches the nodes from outside, and writes down what happened. */
import { Value } from "../../../firmware/consensus/consensus.js";
import type { Node } from "../../../firmware/node.js";
import type { NodeSettings } from "../../../firmware/settings.js";
import { Reference } from "../../../firmware/tdma/sync.js";
import { silentGraphs, type Graphs } from "../../model/graphs.js";
import type { TraceEvent } from "../../model/trace.js";
import { Calendar, type NodeRound } from "./calendar.js";
import { Ledger } from "./ledger.js";
import type { NodeWatcher } from "./metered-node.js";
import type { Processor } from "./processor.js";
import { SyncWatch } from "./sync-watch.js";

export class Onlooker {
  /**
   * For a node that takes part in an instance, the messages that its consensus code took, so that
   * the instance can be replayed. For any other, the frames that its radio heard.
   */
  readonly graphs: Graphs;
  readonly events: TraceEvent[] = [];
  readonly sync: SyncWatch;
  readonly ledger: Ledger;
  readonly faults = new Set<string>();
  private readonly calendar: Calendar;

  constructor(
    private readonly settings: NodeSettings,
    private readonly names: string[],
    private readonly rounds: number,
  ) {
    this.graphs = silentGraphs(settings.nodeCount, rounds);
    this.calendar = new Calendar(settings.roundMs);
    this.sync = new SyncWatch(settings);
    this.ledger = new Ledger(settings.nodeCount, settings.instanceRounds);
  }

  /** The round that a node is in, and its place in the trace. */
  locate({ sync }: Node, processor: Processor): NodeRound & { place: number } {
    const { reference, round } = sync;
    const its = { reference, round, startMs: processor.trueMs(sync.startMs) };
    return { reference, round, startMs: its.startMs, place: this.calendar.placeOf(its) };
  }

  event(place: number, type: string, details: object): void {
    if (place < this.rounds) this.events.push({ round: Math.max(place, 0) + 1, type, ...details });
  }

  /** A watcher for one boot of a node. */
  watch(self: number, processor: Processor): NodeWatcher {
    const { ledger, graphs, settings } = this;
    const name = this.names[self];
    let node: Node;
    let last: NodeRound | undefined;
    let place = 0;
    let merged = 0;
    let tookPart = false;
    const writeRow = (heard: number): void => {
      if (place >= 0 && place < this.rounds)
        graphs.heard[place * settings.nodeCount + self] = heard | (1 << self);
    };
    return {
      pause: (running) => {
        node = running;
        tookPart = false;
        if (node.sync.reference === Reference.None) return;
        const its = this.locate(node, processor);
        const jumped = its.reference !== last?.reference || its.round !== last.round + 1;
        last = its;
        place = its.place;
        if (place < this.rounds) this.sync.round(place, its, jumped);
      },
      start: (input) => {
        const { reference, round, place: first } = this.locate(node, processor);
        const record = ledger.recordOf(reference, round, first);
        ledger.propose(record, self, input);
        this.event(first, "proposal", { node: name, instance: record.instance, value: input });
        merged = 0;
      },
      merge: (sender) => void (merged |= 1 << sender),
      compute: () => {
        writeRow(merged);
        merged = 0;
        tookPart = true;
      },
      round: (_reference, _round, heard) => void (tookPart || writeRow(heard)),
      wantsRelayed: () => false,
      relayed() {},
      outcome: (reference, round, _firstRound, value) => {
        if (value === Value.None || place >= this.rounds) return;
        const record = ledger.recordOf(reference, round, place);
        ledger.decide(record, self, { value, round: place + 1, learned: !tookPart });
        this.event(place, "decision", { node: name, instance: record.instance, value });
      },
      fault: (message) => void this.faults.add(`node ${name}: ${message}`),
    };
  }
}
