/** A site whose boards run the whole firmware from its source, under an onlooker's eye. */
import type { Node } from "../../../firmware/node.js";
import type { Counters } from "../../../firmware/tdma/receiver.js";
import { Reference } from "../../../firmware/sync/timebase.js";
import { configOfNode } from "../../project/mixed.js";
import { scheduleFor } from "../../project/schedule.js";
import type { Packet } from "../models/air.js";
import type { VirtualBoard } from "../models/board.js";
import type { ApplicationFactory } from "./applications.js";
import { indexOf } from "./bursts.js";
import { startMeteredNode } from "./metered-node.js";
import { Onlooker } from "../judging/onlooker.js";
import type { RunHappening, RunListener } from "../judging/run-events.js";
import { Site, type SiteParts } from "./site.js";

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

  constructor(parts: NetworkParts) {
    super(parts);
    const { config, settings, scenario } = parts;
    this.onlooker = new Onlooker(config, settings, scenario, () => this.joinedCount, parts.onEvent);
    this.nodes = this.boards.map(() => null);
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
    const node = startMeteredNode({ config, settings, board, globals, self, application, watcher });
    this.nodes[self] = node;
    this.counters.push(node.counters);
  }

  protected tell(id: number, happening: RunHappening): void {
    const node = this.parts.config.nodes[id];
    this.parts.onEvent?.({ node: id, atMs: this.timeline.nowMs, ...happening });
    if (happening.type === "fault") this.onlooker.faults.add(`node ${node}: ${happening.message}`);
    if (happening.type === "wiped" && happening.by === "replacement")
      this.onlooker.ledger.replace?.(id);
    if (happening.type !== "power") return;
    if (happening.on) this.onlooker.event(Math.floor(this.trueRound) - 1, "boot", { node });
    else this.nodes[id] = null;
  }

  protected onBurst(first: Packet): number {
    const { from, startMs } = first;
    const node = this.nodes[from] as Node;
    const { round, place } = this.onlooker.locate(node, this.boards[from].processor);
    const index = indexOf(first);
    if (index % this.parts.settings.burstsPerMessage === 0) {
      this.onlooker.sync.slot({ node: from, round, index, atMs: startMs });
      this.tell(from, { type: "sent" });
    }
    return place;
  }
}
