/** Where the reader is: the moment that the page shows, and the stretch of time in its timeline. */
import { clamp } from "../drawing/canvas.js";
import { latest, type History } from "./history.js";

/** A live page begins with this much time, and shows all that it has once that is more. */
const LEAST_LIVE_MS = 30_000;

export class View {
  atMs = 0;
  fromMs = 0;
  toMs = 0;
  /** The node that is picked out on the map and in the plots. */
  chosen: number | null = null;
  /** Whether the moment keeps to the end of the history, and the timeline to the whole of it. */
  atEnd = true;
  private whole = true;

  constructor(
    public history: History,
    private readonly onChange: () => void,
  ) {}

  get spanMs(): number {
    return this.toMs - this.fromMs;
  }

  /** The history has grown. */
  catchUp(): void {
    const { toMs } = this.history;
    if (this.atEnd) this.atMs = toMs;
    if (this.whole) this.showAll();
    else this.show(this.atEnd ? toMs - this.spanMs : this.fromMs, this.spanMs);
  }

  showAll(): void {
    this.show(-Infinity, Infinity);
  }

  /** The timeline follows, if the moment would be out of sight. */
  moveTo(atMs: number): void {
    this.atMs = clamp(atMs, this.history.fromMs, this.history.toMs);
    this.atEnd = this.atMs === this.history.toMs;
    const inSight = this.fromMs <= this.atMs && this.atMs <= this.toMs;
    this.show(inSight ? this.fromMs : this.atMs - this.spanMs / 2, this.spanMs);
  }

  pan(byMs: number): void {
    if (this.whole) return;
    this.atEnd = false;
    this.show(this.fromMs + byMs, this.spanMs);
  }

  /** `aroundMs` stays where it is on the screen. */
  zoom(factor: number, aroundMs = this.atMs): void {
    const spanMs = Math.max(this.spanMs / factor, this.history.about.roundMs);
    const share = (aroundMs - this.fromMs) / this.spanMs;
    this.show(aroundMs - (share >= 0 && share <= 1 ? share : 0.5) * spanMs, spanMs);
  }

  /** The last round that began by this moment, or else the first. */
  showRound(): void {
    const { rounds, about } = this.history;
    const startMs = (latest(rounds, this.atMs) ?? rounds[0])?.atMs ?? this.atMs;
    this.atMs = clamp(this.atMs, startMs, startMs + 0.99 * about.roundMs);
    this.atEnd = false;
    this.show(startMs - 0.05 * about.roundMs, 1.1 * about.roundMs);
  }

  choose(node: number): void {
    this.chosen = node === this.chosen ? null : node;
    this.onChange();
  }

  private show(fromMs: number, spanMs: number): void {
    const { about, toMs: lastMs } = this.history;
    const firstMs = Math.min(this.history.fromMs, lastMs - (about.live ? LEAST_LIVE_MS : 1));
    const shownMs = Math.min(spanMs, lastMs - firstMs);
    this.whole = shownMs > lastMs - firstMs - 0.5;
    this.fromMs = clamp(fromMs, firstMs, lastMs - shownMs);
    this.toMs = this.fromMs + shownMs;
    this.onChange();
  }
}
