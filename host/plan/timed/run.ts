/** The whole firmware on a trace's links, for as long as a plan can afford. */
import type { NodeSettings } from "../../../firmware/settings.js";
import type { ApplicationFactory } from "../../harness/timed/applications.js";
import { Network } from "../../harness/timed/network.js";
import { drawScenario } from "../../harness/timed/scenario.js";
import { sliceRounds, type Graphs } from "../../model/graphs.js";
import type { Random } from "../../model/random.js";
import type { Config } from "../../project/config.js";
import { energyOf, worstOf, type Usage } from "../../project/energy.js";
import { checkFit } from "../../project/fit.js";
import { configOfNode } from "../../project/mixed.js";

export interface RunParts {
  config: Config;
  links: Graphs;
  random: Random;
  application: ApplicationFactory;
  /** A node that never has power. */
  dead?: number;
  /** In events of the simulator's timeline, which are the same on every machine. */
  work: number;
  /** Called with the share of that work that has been done. */
  onProgress?(share: number): void;
}

/** The nodes boot within these. The onlooker's records end with them, and the run goes on. */
const BOOT_ROUNDS = 10;
/** By then the clocks have merged, and the search that follows a boot is over. */
const WARM_UP = { rounds: 60, beats: 12 };
/** A step that cannot be cut short, such as an instance, may take this many times the work. */
const OVERDRAFT = 2;
const STEP_ROUNDS = 100;

export class Run {
  readonly settings: NodeSettings;
  /** From one waking to the next, or a round if the nodes stay awake. */
  readonly beatMs: number;
  private readonly network: Network;
  private readonly warm: { atMs: number; usages: (Usage | null)[] };

  /** It runs until the network has settled. */
  constructor(private readonly parts: RunParts) {
    const { config, random, dead, application } = parts;
    const settings = (this.settings = checkFit(config));
    const { roundMs, wakeRounds, repeats } = settings;
    const down = dead === undefined ? [] : [{ node: dead, from: 0 }];
    const scenario = drawScenario({ rounds: BOOT_ROUNDS, down }, config, random);
    const links = outOfStepWith(parts.links, (wakeRounds || 1) * repeats);
    const createApplication = application;
    this.network = new Network({ config, settings, scenario, links, random, createApplication });
    this.beatMs = (wakeRounds || 1) * roundMs;
    this.runTo(WARM_UP.rounds * roundMs + WARM_UP.beats * this.beatMs);
    this.warm = { atMs: this.nowMs, usages: this.network.boards.map((board) => board.usage()) };
  }

  get nowMs(): number {
    return this.network.timeline.nowMs;
  }

  /** The share of its work that it has done. */
  get spent(): number {
    return this.network.timeline.count / this.parts.work;
  }

  /** Time stands still from then on, so the run has measured nothing. */
  get isOverdrawn(): boolean {
    return this.spent > OVERDRAFT;
  }

  /** Whether so much longer would overdraw it. Only nodes that stay awake go on as they began. */
  cannotAfford(ms: number): boolean {
    return !this.settings.wakeRounds && this.spent * (1 + ms / this.nowMs) > OVERDRAFT;
  }

  at(atMs: number, happen: () => void): void {
    this.network.timeline.at(atMs, happen);
  }

  runTo(endMs: number): void {
    while (this.nowMs < endMs && !this.isOverdrawn) {
      const stepMs = STEP_ROUNDS * this.settings.roundMs;
      this.network.timeline.runUntil(Math.min(endMs, this.nowMs + stepMs));
      this.parts.onProgress?.(Math.min(this.spent, 1));
    }
  }

  /** Of the node that has drawn most since the network settled. Null if its board has no currents. */
  batteryDays(): number | null {
    const { atMs, usages } = this.warm;
    const nodes = this.network.boards.flatMap((board, id) => {
      const [before, all] = [usages[id], board.usage()];
      if (!before || !all) return [];
      const config = configOfNode(this.parts.config, id);
      return { config, energy: energyOf(config, usageSince(before, all, atMs / this.nowMs)) };
    });
    return worstOf(nodes)?.batteryDays ?? null;
  }
}

/** `before` is for the first `share` of the time that `all` is for. */
function usageSince(before: Usage, all: Usage, share: number): Usage {
  const since = Object.entries(all).map(([state, whole]) => [
    state,
    typeof whole === "number"
      ? (whole - share * Number(before[state as keyof Usage])) / (1 - share)
      : whole,
  ]);
  return Object.fromEntries(since);
}

/** Links are played in a loop. If its length shared a factor with the beat, meetings would miss most of it. */
function outOfStepWith(links: Graphs, beatRounds: number): Graphs {
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let { rounds } = links;
  while (divisor(rounds, beatRounds) > 1) rounds--;
  return sliceRounds(links, 0, rounds);
}
