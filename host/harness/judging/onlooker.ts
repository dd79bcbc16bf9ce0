/** Watches the nodes from outside, and writes down what happened. */
import { Value } from "../../../firmware/consensus/consensus.js";
import type { Log } from "../../../firmware/log/log.js";
import type { Node } from "../../../firmware/node.js";
import type { NodeSettings } from "../../../firmware/settings.js";
import { Reference } from "../../../firmware/sync/timebase.js";
import { Twin } from "../../../firmware/tdma/dropped.js";
import { silentGraphs, type Graphs } from "../../model/graphs.js";
import type { TraceEvent } from "../../model/trace.js";
import type { Config } from "../../project/config.js";
import { decodeReport } from "../../project/reports.js";
import { channelsOf } from "../../project/tuning.js";
import { inUsersUnits } from "../../project/values.js";
import { Calendar, type NodeRound } from "./calendar.js";
import { DemandLedger } from "./demand-ledger.js";
import { GridLedger } from "./grid-ledger.js";
import type { Excuse, InstanceRecord, Ledger, Moment } from "./ledger.js";
import type { Processor } from "../models/processor.js";
import { ReportLedger } from "./report-ledger.js";
import type { RunHappening, RunListener } from "./run-events.js";
import { SyncWatch } from "./sync-watch.js";

/** What an onlooker is told, besides the node's own log. */
export interface NodeWatcher extends Log {
  /** The node has listened for a round, and is about to end it. */
  pause(node: Node): void;
  /** What the application answered, and then the input that the node began an instance with. */
  proposed(instance: number, value: number | null): void;
  start(input: number): void;
  /** The paper's consensus code took this sender's message, or ended its round. */
  merge(sender: number): void;
  compute(): void;
}

/** What it must know of the scenario. Rounds count from 1. */
export interface Agenda {
  rounds: number;
  downs: { from: number; to: number; nodes: number[] }[];
  deafs: Agenda["downs"];
  syncFrom: number;
  noise: number;
  intruder: boolean;
}

const REJOINING_ROUNDS = 8;

export class Onlooker {
  /**
   * For a node that takes part in an instance of the paper's, the messages that its consensus code took, so that
   * the instance can be replayed. For any other, the frames that its radio heard.
   */
  readonly graphs: Graphs;
  readonly events: TraceEvent[] = [];
  readonly sync: SyncWatch;
  readonly ledger: Ledger;
  readonly reports = new ReportLedger();
  readonly faults = new Set<string>();
  private readonly calendar: Calendar;

  private readonly rounds: number;
  /** The number that the trace's first round would have had, on the clock that was last noted. */
  private roundAtStart?: number;
  /** Whether the run sends the nodes' own frames again, as a second board with their id would. */
  private readonly playsBack: boolean;

  /** `joined` is how many nodes have a clock just now. */
  constructor(
    private readonly config: Config,
    private readonly settings: NodeSettings,
    { rounds, downs, deafs, syncFrom, noise, intruder }: Agenda,
    joined: () => number,
    private readonly onEvent?: RunListener,
  ) {
    const { nodeCount } = settings;
    // A node that comes back needs a moment, or a waking, to find the others.
    const rejoining = REJOINING_ROUNDS + 2 * settings.wakeRounds;
    const isExcused: Excuse = (node, from, to) =>
      [...downs, ...deafs].some(
        (down) => down.nodes.includes(node) && down.from <= to + 1 && from < down.to + rejoining,
      );
    const wanted = (place: number): number =>
      place + 1 < syncFrom
        ? Infinity
        : config.nodes.filter(
            (_, node) =>
              !downs.some(
                (down) => down.nodes.includes(node) && down.from <= place + 2 && place < down.to,
              ),
          ).length;
    this.rounds = rounds;
    this.playsBack = noise > 0 || intruder;
    this.graphs = silentGraphs(nodeCount, rounds);
    this.calendar = new Calendar(settings.roundMs);
    this.sync = new SyncWatch(settings, wanted, joined);
    this.ledger = settings.onDemand
      ? new DemandLedger(nodeCount, isExcused)
      : new GridLedger(nodeCount, isExcused, settings.instanceRounds);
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

  private noteChannels({ round, place }: Moment): void {
    const channels = channelsOf(this.config);
    if (channels.length === 0 || place < 0 || round - place === this.roundAtStart) return;
    this.roundAtStart = round - place;
    this.event(place, "channels", { channels, boardRound: round });
  }

  /** A watcher for one boot of a node. */
  watch(self: number, processor: Processor): NodeWatcher {
    const { ledger, graphs, settings } = this;
    const name = this.config.nodes[self];
    let node: Node;
    let at: Moment = { node: self, reference: Reference.None, round: 0, place: 0 };
    let asked = { instance: 0, value: null as number | null };
    let merged = 0;
    let tookPart = false;
    let roundStartMs = 0;
    const tell = (happening: RunHappening, atMs = processor.nowMs): void =>
      this.onEvent?.({ node: self, atMs, ...happening });
    const writeRow = (heard: number): void => {
      if (at.place >= 0 && at.place < this.rounds)
        graphs.heard[at.place * settings.nodeCount + self] = heard | (1 << self);
    };
    const note = (place: number, type: string, { instance }: InstanceRecord, steps: number): void =>
      this.event(place, type, {
        node: name,
        instance,
        value: inUsersUnits(this.config.values, steps),
      });
    return {
      pause: (running) => {
        node = running;
        tookPart = false;
        if (node.sync.reference === Reference.None) return;
        const its = this.locate(node, processor);
        const slept = settings.wakeRounds > 0 && its.round % settings.wakeRounds === 0;
        const jumped = its.reference !== at.reference || (its.round !== at.round + 1 && !slept);
        at = { node: self, reference: its.reference, round: its.round, place: its.place };
        roundStartMs = its.startMs;
        if (settings.survey) this.noteChannels(at);
        ledger.attend?.(at, false);
        if (at.place < this.rounds) this.sync.round(at.place, its, jumped);
      },
      proposed: (instance, value) => void (asked = { instance, value }),
      start: (input) => {
        const now = { node: self, ...this.locate(node, processor) };
        const record = ledger.enter(now, asked.instance, input, asked.value === input);
        note(now.place, "proposal", record, input);
        merged = 0;
      },
      merge: (sender) => void (merged |= 1 << sender),
      compute: () => {
        writeRow(merged);
        merged = 0;
        tookPart = true;
        ledger.attend?.(at, true);
      },
      round: (_reference, _round, heard) => {
        if (!tookPart) writeRow(heard);
        tell({ type: "round", place: at.place, heard }, roundStartMs);
      },
      isWatched: () => false,
      relayed() {},
      outcome: (_reference, _round, first, value) => {
        if (value === Value.None || at.place >= this.rounds) return;
        const instance = settings.onDemand ? first : first / settings.instanceRounds;
        note(at.place, "decision", ledger.decide(at, instance, value), value);
        tell({ type: "decision", instance, value: inUsersUnits(this.config.values, value) });
      },
      report: (bytes) => {
        const report = decodeReport({ ...this.config, roundMs: settings.roundMs }, bytes);
        if (!report) return;
        const { ageSeconds } = report;
        const origin = this.config.nodes.indexOf(report.node);
        this.reports.note(self, origin, report, processor.nowMs);
        tell(
          origin === self
            ? { type: "report", report }
            : { type: "reportHeard", origin, ageSeconds, report },
        );
      },
      fault: (message) => {
        if (message === Twin.Fault && this.playsBack) return;
        this.faults.add(`node ${name}: ${message}`);
        tell({ type: "fault", message });
      },
    };
  }
}
