/** Virtual boards that run the whole firmware through a scenario. */
import { LogFile } from "../../../firmware/log/stored.js";
import type { Node } from "../../../firmware/node.js";
import { KeyFile } from "../../../firmware/board/platform.js";
import type { NodeSettings } from "../../../firmware/settings.js";
import type { Counters } from "../../../firmware/tdma/receiver.js";
import { Reference } from "../../../firmware/tdma/sync.js";
import { PROGRAM_FILE, storedKey } from "../../device/console/files.js";
import { hears, type Graphs } from "../../model/graphs.js";
import { randomBelow, type Random } from "../../model/random.js";
import type { Config } from "../../project/config.js";
import { configOfNode } from "../../project/mixed.js";
import { scheduleFor } from "../../project/schedule.js";
import { storedBytes } from "../../project/storage-size.js";
import { PRESS_MS } from "../hardware/pins.js";
import { Air, type Packet } from "../models/air.js";
import type { ApplicationFactory } from "./applications.js";
import { startCrowd } from "../models/bluetooth.js";
import { VirtualBoard } from "../models/board.js";
import { indexOf } from "./bursts.js";
import { Intruder } from "./intruder.js";
import { startMeteredNode } from "./metered-node.js";
import { Noise } from "./noise.js";
import { POWER_ON_MS } from "../models/nrf24-chip.js";
import { Onlooker } from "./onlooker.js";
import type { RunHappening, RunListener } from "./run-events.js";
import type { Scenario } from "./scenario.js";
import { Timeline } from "../models/timeline.js";

export interface NetworkParts {
  config: Config;
  settings: NodeSettings;
  scenario: Scenario;
  /** A graph for each pass through the slots, played again from the start if they run out. */
  links?: Graphs;
  random: Random;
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
/** What stands in for the bundle in Storage, so that a node has no more room than on a board. */
const PROGRAM_BYTES = 18 * 1024;

export class Network {
  readonly timeline = new Timeline();
  readonly onlooker: Onlooker;
  readonly boards: VirtualBoard[];
  /** The running firmware, or null while a board has no power. */
  readonly nodes: (Node | null)[];
  /** Of every boot so far. */
  readonly counters: Counters[] = [];
  readonly prints: Print[] = [];
  readonly intruder?: Intruder;
  private readonly air: Air;
  private readonly noise: Noise;
  /** A board has power once every outage that it is in has ended, the wait for its boot too. */
  private readonly outages: number[];
  private readonly buttons: ((pressed: boolean) => void)[][];
  /** Of the burst that each node is sending: the nodes that it reaches. */
  private readonly reaches: number[] = [];

  constructor(private readonly parts: NetworkParts) {
    const { config, settings, scenario, random } = parts;
    const { timeline } = this;
    this.onlooker = new Onlooker(config, settings, scenario, () => this.joinedCount, parts.onEvent);
    this.noise = new Noise(scenario, settings, random);
    const air = (this.air = new Air(timeline, {
      reach: (packet) => this.launch(packet),
      distort: ({ bytes }) => this.noise.distort(bytes),
    }));
    const { jitterMs, wanderPpm } = scenario;
    const shared = { timeline, air, random, jitterMs, wanderPpm };
    const loopMs = config.loopMs * scenario.slowdown;
    this.boards = scenario.driftsPpm.map(
      (driftPpm, id) =>
        new VirtualBoard({ ...shared, id, driftPpm, loopMs, config: configOfNode(config, id) }),
    );
    this.nodes = this.boards.map(() => null);
    this.buttons = this.boards.map(() => []);
    this.outages = this.boards.map(() => 1);
    this.flashAll();
    if (scenario.intruder) this.intruder = new Intruder(settings, config.algorithm, air, random);
    startCrowd(shared, scenario.crowd);
    this.plan();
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

  /** The nodes that the user switches off at some time. */
  get switchedOff(): Set<number> {
    return new Set(this.parts.scenario.downs.flatMap(({ nodes }) => nodes));
  }

  private get trueRound(): number {
    return 1 + this.timeline.nowMs / this.parts.settings.roundMs;
  }

  private get joinedCount(): number {
    return this.nodes.filter((node) => node && node.sync.reference !== Reference.None).length;
  }

  /** The key is the run's own, so that no result depends on the project's. */
  private flashAll(): void {
    const { config, settings, random } = this.parts;
    const anyByte = (): number => randomBelow(random, 256);
    const key =
      settings.keyed && storedKey(Uint8Array.from({ length: +KeyFile.KeyBytes }, anyByte));
    this.boards.forEach(({ storage, watchdog }, id) => {
      if (key) storage.write(KeyFile.Name, key);
      const logBytes = configOfNode(config, id).logKb * 1024;
      for (const [name, bytes] of [
        [PROGRAM_FILE, PROGRAM_BYTES],
        [LogFile.Name, logBytes],
      ] as const)
        if (bytes > 0 && storedBytes(bytes) < storage.getFree()) storage.write(name, " ", 0, bytes);
      storage.writes = 0;
      watchdog.onBite = () => {
        this.onlooker.faults.add(`node ${config.nodes[id]}: the watchdog restarted the board`);
        this.cutPower(id);
        this.restorePower(id);
      };
    });
  }

  private plan(): void {
    const { boots, reboots, downs, presses } = this.parts.scenario;
    for (const { from, to, nodes } of [...downs, ...reboots])
      for (const id of nodes) {
        this.atRound(from, () => this.cutPower(id));
        this.atRound(Math.max(from, to), () => this.restorePower(id));
      }
    boots.forEach((round, id) => this.atRound(round, () => this.restorePower(id)));
    for (const { node, seconds } of presses)
      for (const pressed of [true, false])
        this.timeline.at(seconds * 1000 + (pressed ? 0 : PRESS_MS), () => {
          if (pressed) this.tell(node, { type: "press" });
          this.buttons[node].forEach((listener) => listener(pressed));
        });
  }

  private tell(node: number, happening: RunHappening): void {
    this.parts.onEvent?.({ node, atMs: this.timeline.nowMs, ...happening });
  }

  private cutPower(id: number): void {
    if (this.outages[id]++) return;
    this.tell(id, { type: "power", on: false });
    this.boards[id].reset();
    this.nodes[id] = null;
    this.buttons[id] = [];
  }

  private restorePower(id: number): void {
    if (--this.outages[id]) return;
    const { processor } = this.boards[id];
    this.tell(id, { type: "power", on: true });
    this.boards[id].powerOn();
    this.onlooker.event(Math.floor(this.trueRound) - 1, "boot", {
      node: this.parts.config.nodes[id],
    });
    // Espruino takes longer to load the bundle than the radio takes over its own reset.
    processor.post(() => processor.setTimer(() => this.boot(id), 1.5 * POWER_ON_MS));
  }

  private boot(self: number): void {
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
        if (this.prints.length < MOST_PRINTS)
          this.prints.push({ node: config.nodes[self], seconds, text });
      },
    });
    const watcher = this.onlooker.watch(self, board.processor);
    const node = startMeteredNode({ config, settings, board, globals, self, application, watcher });
    this.nodes[self] = node;
    this.counters.push(node.counters);
  }

  /** Notes a packet as it goes on the air, and returns the nodes that it reaches. */
  private launch(packet: Packet): number {
    const { settings, scenario, links } = this.parts;
    const { from, burst, startMs } = packet;
    const node = this.nodes[from];
    if (!node || !burst) return from < 0 || node ? -1 : 0;
    if (burst[0] !== packet) return this.reaches[from];
    for (const echo of this.noise.echoes(burst)) this.air.transmit(echo);
    this.intruder?.hear(burst);

    const { round, place } = this.onlooker.locate(node, this.boards[from].processor);
    const index = indexOf(packet);
    const pass = Math.floor(index / settings.burstsPerMessage);
    if (index % settings.burstsPerMessage === 0) {
      this.onlooker.sync.slot({ node: from, round, index, atMs: startMs });
      this.tell(from, { type: "sent" });
    }

    const now = this.trueRound;
    const cuts = scenario.partitions.filter((cut) => cut.from <= now && now < cut.to);
    const graph = links ? (Math.max(place, 0) * settings.repeats + pass) % links.rounds : 0;
    let reach = 0;
    for (let to = 0; to < settings.nodeCount; to++) {
      const parted = cuts.some(({ nodes }) => nodes.includes(from) !== nodes.includes(to));
      if (!parted && (!links || hears(links, graph, from, to))) reach |= 1 << to;
    }
    return (this.reaches[from] = reach);
  }
}
