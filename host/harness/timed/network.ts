/** A site whose boards run the whole firmware from its source, under an onlooker's eye. */
import type { Link } from "../../../firmware/app/application.js";
import type { Node } from "../../../firmware/node.js";
import { retireCommand } from "../../../firmware/state/layout.js";
import type { Counters } from "../../../firmware/tdma/receiver.js";
import { isAlert } from "../../../firmware/tdma/frame.js";
import { Reference } from "../../../firmware/sync/timebase.js";
import { members } from "../../model/graphs.js";
import { configOfNode } from "../../project/mixed.js";
import { scheduleFor } from "../../project/schedule.js";
import { hasState } from "../../project/stored-state.js";
import type { Packet } from "../models/air.js";
import type { VirtualBoard } from "../models/board.js";
import type { ApplicationFactory } from "./applications.js";
import { headerOf, indexOf } from "./bursts.js";
import { startMeteredNode, type MeteredParts } from "./metered-node.js";
import { Onlooker } from "../judging/onlooker.js";
import type { RunHappening, RunListener } from "../judging/run-events.js";
import { Site, type SiteParts } from "./site.js";
import { StateWatch, watchingCommands } from "./state-watch.js";

export interface NetworkParts extends SiteParts {
  createApplication: ApplicationFactory;
  onEvent?: RunListener;
}

/** A line that an application printed. */
export interface Print {
  node: string;
  /** True time. */
  seconds: number;
  text: string;
}

export const MOST_PRINTS = 100_000;

/** Code runs on past a cut in mid-write to the end of its task, and what it does there never happened. */
function untilCut<Calls extends object>({ storage }: VirtualBoard, calls: Calls): Calls {
  if (!storage.interruption) return calls;
  const guarded = Object.entries(calls).map(([name, call]) => [
    name,
    (...given: unknown[]) => (storage.isCut ? undefined : call(...given)),
  ]);
  return Object.fromEntries(guarded);
}

export class Network extends Site<NetworkParts> {
  readonly onlooker: Onlooker;
  /** The running firmware, or null while a board has no power. */
  readonly nodes: (Node | null)[];
  /** Of every boot so far. */
  readonly counters: Counters[] = [];
  readonly prints: Print[] = [];
  readonly warnings: string[] = [];
  readonly state?: StateWatch;
  /** Under `state`, what each node takes commands by. */
  private readonly links: Link[] = [];

  constructor(parts: NetworkParts) {
    super(parts);
    const { config, settings, scenario } = parts;
    const onEvent: RunListener = (event) => {
      if (event.type === "round") this.state?.judge.hears(event.node, event.heard);
      parts.onEvent?.(event);
    };
    this.onlooker = new Onlooker(config, settings, scenario, () => this.joinedCount, onEvent);
    this.nodes = this.boards.map(() => null);
    if (hasState(config))
      this.state = new StateWatch(config.state, config.nodes, scenario.founders);
    for (const { node, seconds } of scenario.retirements)
      this.timeline.at(1000 * seconds, () => this.retire(node));
  }

  private get joinedCount(): number {
    return this.nodes.filter((node) => node && node.sync.reference !== Reference.None).length;
  }

  protected boot(self: number): void {
    const config = configOfNode(this.parts.config, self);
    const settings = config === this.parts.config ? this.parts.settings : scheduleFor(config);
    const board = this.boards[self];
    const globals = board.globals();
    const application = this.parts.createApplication({
      board,
      globals,
      node: self,
      onButton: (listener) => void this.buttons[self].push(listener),
      print: (text) => {
        const seconds = Math.round(board.processor.nowMs * 10) / 1e4;
        if (this.prints.length < MOST_PRINTS && !board.storage.isCut)
          this.prints.push({ node: config.nodes[self], seconds, text });
      },
    });
    const watcher = untilCut(board, this.onlooker.watch(self, board.processor));
    const parts = { config, settings, board, globals, self, application, watcher };
    const node = this.state ? this.startWithState(parts, this.state) : startMeteredNode(parts);
    this.nodes[self] = node;
    this.counters.push(node.counters);
  }

  protected tell(id: number, happening: RunHappening): void {
    const node = this.parts.config.nodes[id];
    this.parts.onEvent?.({ node: id, atMs: this.timeline.nowMs, ...happening });
    if (happening.type === "fault") this.onlooker.faults.add(`node ${node}: ${happening.message}`);
    if (happening.type === "wiped") this.noteWipe(id, happening.by === "replacement");
    if (happening.type !== "power") return;
    if (happening.on) return this.onlooker.event(Math.floor(this.trueRound) - 1, "boot", { node });
    this.nodes[id] = null;
    this.state?.judge.losesPower(id);
  }

  protected onBurst(first: Packet): number {
    const { from, startMs } = first;
    const node = this.nodes[from] as Node;
    const { round, place } = this.onlooker.locate(node, this.boards[from].processor);
    // A knock is sent outside its sender's own rounds, and so meets the links of its moment.
    if (isAlert(headerOf(first))) return Math.floor(this.trueRound);
    const index = indexOf(first, this.parts.settings);
    if (index % this.parts.settings.burstsPerMessage === 0) {
      this.onlooker.sync.slot({ node: from, round, index, atMs: startMs });
      this.tell(from, { type: "sent" });
    }
    return place;
  }

  private startWithState(parts: MeteredParts, state: StateWatch): Node {
    const { self, board, application } = parts;
    const { config, onEvent } = this.parts;
    const stateWatcher = state.watch(self, board, (record) => {
      onEvent?.({ node: self, atMs: board.processor.nowMs, type: "record", ...record });
      this.onlooker.event(Math.floor(this.trueRound) - 1, "state", {
        node: config.nodes[self],
        version: record.version,
        state: record.values,
        members: members([record.members]).map((id) => config.nodes[id]),
      });
    });
    parts.watcher.record = (_reference, _round, record) => stateWatcher.record(record);
    this.links[self] = application.link ??= {};
    return watchingCommands(application.link, stateWatcher, () => startMeteredNode(parts));
  }

  private noteWipe(id: number, isNew: boolean): void {
    if (isNew) this.onlooker.ledger.replace?.(id);
    this.state?.judge.wipe(id, isNew);
  }

  /** As the owner would, through the first other node that has power and has joined. */
  private retire(seat: number): void {
    const gateway = this.nodes.findIndex(
      (node, id) => id !== seat && node?.state?.heldRecord().blank === false,
    );
    const link = this.links[gateway];
    if (link) this.boards[gateway].processor.post(() => link.offer?.(retireCommand(seat)));
    else
      this.warnings.push(
        `--retire ${this.parts.config.nodes[seat]} did nothing, since no other node was there to ask`,
      );
  }
}
