/** A hardware watchdog behind `E.enableWatchdog`. Only a loss of power stops it. */
import type { Processor } from "./processor.js";
import type { Timeline } from "./timeline.js";

export class Watchdog {
  /** Called when it has not been fed in time. */
  onBite: () => void = () => {};
  private running?: { timeoutMs: number; automatic: boolean; fedMs: number };

  constructor(
    private readonly timeline: Timeline,
    private readonly processor: Processor,
  ) {}

  reset(): void {
    this.running = undefined;
  }

  /** When `automatic`, the interpreter feeds it whenever it is idle. */
  enable(seconds: number, automatic = true): void {
    const running = { timeoutMs: seconds * 1000, automatic, fedMs: this.processor.nowMs };
    this.running = running;
    const look = (): void => {
      if (this.running !== running || running.automatic) return;
      const dueMs = running.fedMs + running.timeoutMs;
      if (dueMs > this.timeline.nowMs) return this.timeline.at(dueMs, look);
      this.processor.cutShort();
      this.onBite();
    };
    look();
  }

  feed(): void {
    if (this.running) this.running.fedMs = this.processor.nowMs;
  }
}
