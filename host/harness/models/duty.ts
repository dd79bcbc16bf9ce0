/** How long a radio has spent in each state. `upMs` is all but power-down, or null if it has no other. */
export interface RadioTimes {
  receivingMs: number;
  sendingMs: number;
  readyMs: number;
  upMs: number | null;
}

/**
 * When something was on, such as a receiver. A board's code runs ahead of the timeline, so a packet may arrive after
 * the receiver has, by its own time, already been switched off and on again.
 */
export class Duty {
  /** Recent spans, oldest first. The last may be open. */
  private readonly spans: { fromMs: number; toMs: number }[] = [];
  private closedMs = 0;

  get isOn(): boolean {
    return this.spans.at(-1)?.toMs === Infinity;
  }

  switchOn(atMs: number): void {
    if (this.isOn) return;
    if (this.spans.push({ fromMs: atMs, toMs: Infinity }) > 4) this.spans.shift();
  }

  switchOff(atMs: number): void {
    const last = this.spans.at(-1);
    if (last?.toMs !== Infinity) return;
    last.toMs = Math.max(atMs, last.fromMs);
    this.closedMs += last.toMs - last.fromMs;
  }

  spanAt(atMs: number): { fromMs: number; toMs: number } | undefined {
    return this.spans.find((span) => span.fromMs <= atMs && atMs < span.toMs);
  }

  covers(fromMs: number, toMs: number): boolean {
    return this.spans.some((span) => span.fromMs <= fromMs && toMs <= span.toMs);
  }

  /** All the time for which it has been on. */
  onMs(nowMs: number): number {
    const last = this.spans.at(-1);
    return this.closedMs + (last?.toMs === Infinity ? Math.max(nowMs - last.fromMs, 0) : 0);
  }
}
