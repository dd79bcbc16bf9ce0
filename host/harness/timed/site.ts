/** Virtual boards in one air, and what a scenario does to them. What they run is left to a subclass. */
import type { NodeSettings } from "../../../firmware/settings.js";
import { hears, type Graphs } from "../../model/graphs.js";
import type { Random } from "../../model/random.js";
import type { Config } from "../../project/config.js";
import { configOfNode } from "../../project/mixed.js";
import { PRESS_MS } from "../hardware/pins.js";
import { Air, type Packet } from "../models/air.js";
import { startCrowd } from "../models/bluetooth.js";
import { VirtualBoard } from "../models/board.js";
import { POWER_ON_MS } from "../models/nrf24-chip.js";
import { Timeline } from "../models/timeline.js";
import { indexOf, isCopyOf } from "./bursts.js";
import { drawKey, flash, type Flashing } from "./flashing.js";
import { Intruder } from "./intruder.js";
import { Noise } from "./noise.js";
import type { RunHappening } from "../judging/run-events.js";
import { isDuring, type Outage } from "./planned.js";
import { LONGEST, type Scenario } from "./scenario.js";

export interface SiteParts {
  config: Config;
  settings: NodeSettings;
  scenario: Scenario;
  /** A graph for each pass through the slots, played again from the start if they run out. */
  links?: Graphs;
  random: Random;
}

export abstract class Site<Parts extends SiteParts = SiteParts> {
  readonly timeline = new Timeline();
  readonly boards: VirtualBoard[];
  readonly intruder?: Intruder;
  /** For each board, what its program has asked to be told of the button. */
  protected readonly buttons: ((pressed: boolean) => void)[][];
  private readonly air: Air;
  private readonly noise: Noise;
  private readonly key: Flashing["key"];
  /** A board has power once every outage that it is in has ended, the wait for its boot too. */
  private readonly outages: number[];
  private readonly booted = new Set<number>();
  /** Of the burst that each node is sending: the nodes that it reaches. */
  private readonly reaches: number[] = [];
  /** The first packet of that burst. */
  private readonly latest: Packet[] = [];

  constructor(protected readonly parts: Parts) {
    const { config, settings, scenario, random } = parts;
    const { timeline } = this;
    this.noise = new Noise(scenario, settings, random);
    const air = (this.air = new Air(timeline, {
      reach: (packet) => this.launch(packet) & ~this.deafTo(packet),
      distort: ({ bytes }) => this.noise.distort(bytes),
    }));
    const { jitterMs, wanderPpm } = scenario;
    const shared = { timeline, air, random, jitterMs, wanderPpm };
    const loopMs = config.loopMs * scenario.slowdown;
    this.boards = scenario.driftsPpm.map(
      (driftPpm, id) =>
        new VirtualBoard({ ...shared, id, driftPpm, loopMs, config: configOfNode(config, id) }),
    );
    this.buttons = this.boards.map(() => []);
    this.outages = this.boards.map(() => 1);
    this.key = settings.keyed ? drawKey(random) : undefined;
    for (const id of this.boards.keys()) this.fitOut(id);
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

  /** Starts a board's program, in a task of its processor. */
  protected abstract boot(id: number): void;

  /** Told of power, presses and the watchdog. */
  protected abstract tell(node: number, happening: RunHappening): void;

  /** A node's burst is going on the air. Returns the round of the links that it meets, from 0. */
  protected abstract onBurst(first: Packet): number;

  protected get trueRound(): number {
    return 1 + this.timeline.nowMs / this.parts.settings.roundMs;
  }

  private deafTo({ channel }: Packet): number {
    const { jams } = this.parts.scenario;
    if (jams.some((jam) => jam.channel === channel && isDuring(jam, this.trueRound))) return -1;
    let deaf = 0;
    for (const outage of this.parts.scenario.deafs)
      if (isDuring(outage, this.trueRound)) for (const id of outage.nodes) deaf |= 1 << id;
    return deaf;
  }

  private fitOut(id: number): void {
    const { scenario, random } = this.parts;
    const { storage, watchdog, processor } = this.boards[id];
    this.flash(id, { founders: scenario.founders });
    watchdog.onBite = () => {
      this.tell(id, { type: "fault", message: "the watchdog restarted the board" });
      this.cutPower(id);
      this.restorePower(id);
    };
    if (scenario.cutWrites === 0) return;
    storage.interruption = {
      random,
      strikes: () => this.booted.has(id) && random() < scenario.cutWrites,
      onCut: (inCompaction) => {
        if (inCompaction) this.tell(id, { type: "wiped", by: "compaction" });
        const from = 1 + processor.nowMs / this.parts.settings.roundMs;
        this.planOutage({ nodes: [id], from, to: from + random() * LONGEST.rebootRounds });
      },
    };
  }

  private flash(id: number, origin: Flashing["origin"]): void {
    flash(this.boards[id].storage, {
      config: configOfNode(this.parts.config, id),
      key: this.key,
      seat: id,
      origin,
    });
  }

  private replace(id: number): void {
    this.cutPower(id);
    this.flash(id, { atMs: this.timeline.nowMs });
    this.tell(id, { type: "wiped", by: "replacement" });
    this.restorePower(id);
  }

  private plan(): void {
    const { boots, reboots, downs, presses, replacements } = this.parts.scenario;
    for (const { node, round } of replacements) this.atRound(round, () => this.replace(node));
    for (const outage of [...downs, ...reboots]) this.planOutage(outage);
    boots.forEach((round, id) => this.atRound(round, () => this.restorePower(id)));
    for (const { node, seconds } of presses)
      for (const pressed of [true, false])
        this.timeline.at(seconds * 1000 + (pressed ? 0 : PRESS_MS), () => {
          if (pressed) this.tell(node, { type: "press" });
          this.buttons[node].forEach((listener) => listener(pressed));
        });
  }

  private planOutage({ from, to, nodes }: Outage): void {
    for (const id of nodes) {
      this.atRound(from, () => this.cutPower(id));
      this.atRound(Math.max(from, to), () => this.restorePower(id));
    }
  }

  private cutPower(id: number): void {
    if (this.outages[id]++) return;
    this.boards[id].reset();
    this.booted.delete(id);
    this.buttons[id] = [];
    this.tell(id, { type: "power", on: false });
  }

  private restorePower(id: number): void {
    if (--this.outages[id]) return;
    const { processor } = this.boards[id];
    this.boards[id].powerOn();
    this.tell(id, { type: "power", on: true });
    const boot = (): void => {
      this.booted.add(id);
      this.boot(id);
    };
    // Espruino takes longer to load the bundle than the radio takes over its own reset.
    processor.post(() => processor.setTimer(boot, 1.5 * POWER_ON_MS));
  }

  /** Notes a packet as it goes on the air, and returns the nodes that it reaches. */
  private launch(packet: Packet): number {
    const { settings, scenario, links } = this.parts;
    const { from, burst } = packet;
    if (from >= 0 && !this.booted.has(from)) return 0;
    if (from < 0 || !burst) return -1;
    if (burst[0] !== packet || isCopyOf(packet, this.latest[from])) return this.reaches[from];
    this.latest[from] = packet;
    for (const echo of this.noise.echoes(burst)) this.air.transmit(echo);
    this.intruder?.hear(burst);

    const place = this.onBurst(packet);
    const pass = Math.floor(indexOf(packet, settings) / settings.burstsPerMessage);
    const cuts = scenario.partitions.filter((cut) => isDuring(cut, this.trueRound));
    const graph = links ? (Math.max(place, 0) * settings.repeats + pass) % links.rounds : 0;
    let reach = 0;
    for (let to = 0; to < settings.nodeCount; to++) {
      const parted = cuts.some(({ nodes }) => nodes.includes(from) !== nodes.includes(to));
      if (!parted && (!links || hears(links, graph, from, to))) reach |= 1 << to;
    }
    return (this.reaches[from] = reach);
  }
}
