/** A board's processor and clock: one thing at a time, each of which takes time. */
import type { Random } from "../../model/random.js";
import type { Timeline } from "./timeline.js";

export interface ProcessorOptions {
  timeline: Timeline;
  random: Random;
  /** How long the interpreter takes over one loop. */
  loopMs: number;
  /** How fast the clock runs. Defaults to 0. */
  driftPpm?: number;
  /** Timers fire up to this late, and interrupts are stamped up to half of it off. Defaults to 0. */
  jitterMs?: number;
}

const LONGEST_UPTIME_MS = 86_400_000;

export class Processor {
  /**
   * True time as the running code meets it. A task runs in one go, so this gets ahead of the
   * timeline, and whatever the task does to the outside is dated by it.
   */
  nowMs = 0;
  taskStartMs = 0;
  private readonly rate: number;
  private clockOffsetMs = 0;
  private readonly waiting: (() => void)[] = [];
  private readonly timers = new Set<number>();
  private lastTimer = 0;

  constructor(private readonly options: ProcessorOptions) {
    this.rate = 1 + (options.driftPpm ?? 0) / 1e6;
    this.reset();
  }

  /** Forgets all timers and waiting tasks, and starts the clock anywhere. */
  reset(): void {
    this.timers.clear();
    this.waiting.length = 0;
    this.nowMs = Math.max(this.nowMs, this.options.timeline.nowMs);
    this.clockOffsetMs = this.options.random() * LONGEST_UPTIME_MS;
  }

  /** What the board's clock shows at a true time. */
  clockMs(trueMs = this.nowMs): number {
    return this.clockOffsetMs + trueMs * this.rate;
  }

  trueMs(clockMs: number): number {
    return (clockMs - this.clockOffsetMs) / this.rate;
  }

  /** The time that an interrupt at `trueMs` is stamped with. */
  stampMs(trueMs: number): number {
    return this.clockMs(trueMs) + (this.options.random() - 0.5) * (this.options.jitterMs ?? 0);
  }

  charge(loops: number): void {
    this.nowMs += loops * this.options.loopMs;
  }

  /** Lets time pass until `loops` have gone by since `fromMs`. */
  chargeSince(fromMs: number, loops: number): void {
    this.nowMs = Math.max(this.nowMs, fromMs + loops * this.options.loopMs);
  }

  /** Runs `task` as soon as the processor is free, which may be at once. */
  post(task: () => void): void {
    if (this.waiting.push(task) === 1) this.serve();
  }

  setTimer(callback: () => void, delayMs: number, repeats = false): number {
    const { timeline, random, jitterMs = 0 } = this.options;
    const timer = ++this.lastTimer;
    const stepMs = Math.max(delayMs || 0, repeats ? 1 : 0) / this.rate;
    let dueMs = this.nowMs;
    const fire = (): void => {
      if (!this.timers.has(timer)) return;
      if (repeats) arm();
      else this.timers.delete(timer);
      callback();
    };
    const arm = (): void =>
      timeline.at((dueMs += stepMs) + random() * jitterMs, () => this.post(fire));
    this.timers.add(timer);
    arm();
    return timer;
  }

  /** With no argument, clears all timers. */
  clearTimer(timer?: number): void {
    if (timer === undefined) this.timers.clear();
    else this.timers.delete(timer);
  }

  private readonly serve = (): void => {
    const { timeline } = this.options;
    while (this.waiting.length > 0) {
      if (this.nowMs > timeline.nowMs) return timeline.at(this.nowMs, this.serve);
      this.nowMs = this.taskStartMs = timeline.nowMs;
      const task = this.waiting[0];
      task();
      // A task that resets the board has emptied the queue itself.
      if (this.waiting[0] === task) this.waiting.shift();
    }
  };
}
