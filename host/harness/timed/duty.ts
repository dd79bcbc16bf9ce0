/**
 * When a radio listened. A board's code runs ahead of the timeline, so a packet may arrive after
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

  /** Counts time spent sending. */
  add(sendingMs: number): void {
    this.closedMs += sendingMs;
  }

  covers(fromMs: number, toMs: number): boolean {
    return this.spans.some((span) => span.fromMs <= fromMs && toMs <= span.toMs);
  }

  /** All the time for which the radio has been on. */
  onMs(nowMs: number): number {
    const last = this.spans.at(-1);
    return this.closedMs + (last?.toMs === Infinity ? Math.max(nowMs - last.fromMs, 0) : 0);
  }
}
