/** A board's processor and clock: one thing at a time, each of which takes time. */
import type { Random } from "../../model/random.js";
import { DEEP_WAKING_MS } from "../../project/currents.js";
import type { Timeline } from "./timeline.js";

export interface ProcessorOptions {
  timeline: Timeline;
  random: Random;
  /** How long the interpreter takes over one loop. */
  loopMs: number;
  /** How fast the clock runs. Defaults to 0. */
  driftPpm?: number;
  /** The rate swings this far either way once an hour, as with the temperature. Defaults to 0. */
  wanderPpm?: number;
  /** Timers fire up to this late, and interrupts are stamped up to half of it off. Defaults to 0. */
  jitterMs?: number;
}

/** An STM32 does not go into deep sleep for less. */
const SHORTEST_DEEP_SLEEP_MS = 1;
const LONGEST_UPTIME_MS = 86_400_000;
const WANDER_PER_MS = (2 * Math.PI) / 3_600_000;

export class Processor {
  /**
   * True time as the running code meets it. A task runs in one go, so this gets ahead of the
   * timeline, and whatever the task does to the outside is dated by it.
   */
  nowMs = 0;
  taskStartMs = 0;
  /** All the time that it has spent on tasks. */
  busyMs = 0;
  /** After `setDeepSleep(1)`, with USB unplugged. */
  maySleepDeeply = false;
  /** Spent in the deep sleeps that have ended. */
  private sleptMs = 0;
  private readonly rate: number;
  private readonly swingMs: number;
  private readonly phase: number;
  private clockOffsetMs = 0;
  private readonly waiting: (() => void)[] = [];
  /** By id. Espruino gives a new timer the id after the highest in use, so ids come back. */
  private readonly timers = new Map<number, object>();

  constructor(private readonly options: ProcessorOptions) {
    this.rate = 1 + (options.driftPpm ?? 0) / 1e6;
    this.swingMs = (options.wanderPpm ?? 0) / 1e6 / WANDER_PER_MS;
    this.phase = this.swingMs && 2 * Math.PI * options.random();
    this.reset();
  }

  /** Forgets all timers and waiting tasks, and starts the clock anywhere. */
  reset(): void {
    this.sleptMs = this.deepSleepMs;
    this.maySleepDeeply = false;
    this.timers.clear();
    this.waiting.length = 0;
    this.nowMs = Math.max(this.nowMs, this.options.timeline.nowMs);
    this.clockOffsetMs = this.options.random() * LONGEST_UPTIME_MS;
  }

  get deepSleepMs(): number {
    const idleMs = this.options.timeline.nowMs - this.nowMs;
    return this.sleptMs + (this.maySleepDeeply && idleMs > SHORTEST_DEEP_SLEEP_MS ? idleMs : 0);
  }

  /** Ends a task that is still running by the timeline, as a restart does. */
  cutShort(): void {
    const { nowMs } = this.options.timeline;
    this.busyMs -= Math.max(this.nowMs - nowMs, 0);
    this.nowMs = nowMs;
  }

  /** What the board's clock shows at a true time. */
  clockMs(trueMs = this.nowMs): number {
    return this.clockOffsetMs + trueMs * this.rate + this.wanderMs(trueMs);
  }

  trueMs(clockMs: number): number {
    const steadyMs = (clockMs - this.clockOffsetMs) / this.rate;
    return steadyMs - this.wanderMs(steadyMs - this.wanderMs(steadyMs)) / this.rate;
  }

  /** Timers run their course, as they do on Espruino. */
  setClock(clockMs: number): void {
    this.clockOffsetMs += clockMs - this.clockMs();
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
    if (this.waiting.push(task) > 1) return;
    if (this.maySleepDeeply) this.wakeFromDeepSleep();
    this.serve();
  }

  /** The same, from a true time on. A reset does not withdraw it. */
  postAt(atMs: number, task: () => void): void {
    this.options.timeline.at(atMs, () => this.post(task));
  }

  setTimer(callback: () => void, delayMs: number, repeats = false): number {
    const { random, jitterMs = 0 } = this.options;
    const { timers } = this;
    let id = 1;
    for (const other of timers.keys()) if (other >= id) id = other + 1;
    const stepMs = Math.max(delayMs || 0, repeats ? 1 : 0);
    let dueMs = this.nowMs;
    const fire = (): void => {
      if (timers.get(id) !== fire) return;
      if (repeats) arm();
      try {
        callback();
      } finally {
        if (!repeats && timers.get(id) === fire) timers.delete(id);
      }
    };
    const arm = (): void => {
      dueMs = this.trueMs(this.clockMs(dueMs) + stepMs);
      this.postAt(dueMs + random() * jitterMs, fire);
    };
    timers.set(id, fire);
    arm();
    return id;
  }

  /** With no argument, clears all timers. */
  clearTimer(timer?: number): void {
    if (timer === undefined) this.timers.clear();
    else this.timers.delete(timer);
  }

  /** Espruino works out how long to sleep before it stops USB, so all of that time makes it late. */
  private wakeFromDeepSleep(): void {
    const { sleptMs, deepSleepMs } = this;
    if (deepSleepMs === sleptMs) return;
    this.sleptMs = deepSleepMs;
    this.busyMs += DEEP_WAKING_MS;
    this.nowMs = this.options.timeline.nowMs + DEEP_WAKING_MS;
  }

  private wanderMs(trueMs: number): number {
    return this.swingMs && this.swingMs * Math.sin(trueMs * WANDER_PER_MS + this.phase);
  }

  private readonly serve = (): void => {
    const { timeline } = this.options;
    while (this.waiting.length > 0) {
      if (this.nowMs > timeline.nowMs) return timeline.at(this.nowMs, this.serve);
      this.nowMs = this.taskStartMs = timeline.nowMs;
      const task = this.waiting[0];
      task();
      this.busyMs += this.nowMs - this.taskStartMs;
      // A task that resets the board has emptied the queue itself.
      if (this.waiting[0] === task) this.waiting.shift();
    }
  };
}
