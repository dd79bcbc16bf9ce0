/** Virtual boards that run the whole firmware through a scenario. */
import type { Node } from "../../../firmware/node.js";
import type { NodeSettings } from "../../../firmware/settings.js";
import { Field, Mask } from "../../../firmware/tdma/frame.js";
import type { Counters } from "../../../firmware/tdma/receiver.js";
import type { Config } from "../../project/config.js";
import { hears, type Graphs } from "../../model/graphs.js";
import type { Random } from "../../model/random.js";
import { Air, type Packet } from "./air.js";
import type { ApplicationFactory } from "./applications.js";
import { VirtualBoard } from "./board.js";
import { startMeteredNode } from "./metered-node.js";
import { Noise } from "./noise.js";
import { Onlooker } from "./onlooker.js";
import type { Scenario } from "./scenario.js";
import { Timeline } from "./timeline.js";

export interface NetworkParts {
  config: Config;
  settings: NodeSettings;
  scenario: Scenario;
  /** A graph for each pass through the slots, played again from the start if they run out. */
  links?: Graphs;
  random: Random;
  /** Called at each boot. */
  createApplication: ApplicationFactory;
}

export class Network {
  readonly timeline = new Timeline();
  readonly onlooker: Onlooker;
  readonly boards: VirtualBoard[];
  /** The running firmware, or null while a board has no power. */
  readonly nodes: (Node | null)[];
  /** Of every boot so far. */
  readonly counters: Counters[] = [];
  private readonly air: Air;
  private readonly noise: Noise;

  constructor(private readonly parts: NetworkParts) {
    const { config, settings, scenario, random } = parts;
    const { timeline } = this;
    this.onlooker = new Onlooker(settings, config.nodes, scenario.rounds);
    this.noise = new Noise(scenario, settings, random);
    const air = (this.air = new Air(timeline, {
      reach: (packet) => this.launch(packet),
      distort: ({ bytes }) => this.noise.distort(bytes),
    }));
    const shared = { timeline, air, random, config, jitterMs: scenario.jitterMs };
    const loopMs = config.loopMs * scenario.slowdown;
    this.boards = scenario.driftsPpm.map(
      (driftPpm, id) => new VirtualBoard({ ...shared, id, driftPpm, loopMs }),
    );
    this.nodes = this.boards.map(() => null);

    // A board has power once every outage that it is in has ended, the wait for its boot too.
    const outages = this.boards.map(() => 1);
    const restore = (id: number): unknown => --outages[id] || this.boot(id);
    scenario.boots.forEach((round, id) => this.atRound(round, () => restore(id)));
    for (const { from, to, nodes } of scenario.reboots)
      for (const id of nodes) {
        this.atRound(from, () => outages[id]++ || this.cutPower(id));
        this.atRound(Math.max(from, to), () => restore(id));
      }
  }

  /** By true time, in which round 1 begins at 0. */
  atRound(round: number, run: () => void): void {
    this.timeline.at((round - 1) * this.parts.settings.roundMs, run);
  }

  /** Runs until every node has ended that round of the trace, whose pace is the reference's. */
  runThrough(round: number): void {
    const slowest = 1 - Math.max(...this.parts.scenario.driftsPpm.map(Math.abs)) / 1e6;
    this.timeline.runUntil(((round + 1) * this.parts.settings.roundMs) / slowest);
  }

  private get trueRound(): number {
    return 1 + this.timeline.nowMs / this.parts.settings.roundMs;
  }

  private boot(self: number): void {
    const { config, settings, createApplication } = this.parts;
    const board = this.boards[self];
    this.onlooker.event(Math.floor(this.trueRound) - 1, "boot", { node: config.nodes[self] });
    board.processor.post(() => {
      const application = createApplication({
        board,
        globals: board.globals(),
        node: self,
        print() {},
        onButton() {},
      });
      const watcher = this.onlooker.watch(self, board.processor);
      const node = startMeteredNode({ config, settings, board, self, application, watcher });
      this.nodes[self] = node;
      this.counters.push(node.counters);
    });
  }

  private cutPower(id: number): void {
    this.boards[id].reset();
    this.nodes[id] = null;
  }

  /** Notes a packet as it goes on the air, and returns the nodes that it reaches. */
  private launch(packet: Packet): number {
    const { settings, scenario, links } = this.parts;
    const { from, bytes, startMs } = packet;
    const node = this.nodes[from];
    if (!node) return from < 0 ? -1 : 0;
    for (const echo of this.noise.echoes(packet)) this.air.transmit(echo);

    const { round, place } = this.onlooker.locate(node, this.boards[from].processor);
    const index = ((bytes[1] | (bytes[2] << 8)) >> (Field.Index - 8)) & Mask.Index;
    const pass = Math.floor(index / settings.framesPerMessage);
    if (index % settings.framesPerMessage === 0) {
      const turn = pass * settings.nodeCount + from;
      this.onlooker.sync.slot({ node: from, round, turn, atMs: startMs });
    }

    const now = this.trueRound;
    const cuts = scenario.partitions.filter((cut) => cut.from <= now && now < cut.to);
    const graph = links ? (Math.max(place, 0) * settings.repeats + pass) % links.rounds : 0;
    let reach = 0;
    for (let to = 0; to < settings.nodeCount; to++) {
      const parted = cuts.some(({ nodes }) => nodes.includes(from) !== nodes.includes(to));
      if (!parted && (!links || hears(links, graph, from, to))) reach |= 1 << to;
    }
    return reach;
  }
}
