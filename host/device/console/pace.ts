/** How fast to write to a board: as fast as its input buffer turns out to allow. */

/** From the quickest to the gentlest: bytes written at a time, and the rest after them. */
const STEPS = [
  { bytes: 128, restMs: 1 },
  { bytes: 64, restMs: 4 },
  { bytes: 32, restMs: 8 },
  { bytes: 16, restMs: 16 },
];
/** Noise seldom spoils a command more often in a row than this. An overflow spoils it every time. */
const CHANCE_FAILURES = 2;

export class Pace {
  /** Commands that have gone through since one last failed. */
  successes = 0;
  private step = 0;
  private failures = 0;
  private speedUpAfter = 2;
  private justSpedUp = false;

  get current(): { bytes: number; restMs: number } {
    return STEPS[this.step];
  }

  succeeded(): void {
    this.failures = 0;
    this.justSpedUp = ++this.successes % this.speedUpAfter === 0 && this.step > 0;
    if (this.justSpedUp) this.step--;
  }

  failed(): void {
    this.successes = 0;
    if (++this.failures <= CHANCE_FAILURES) return;
    this.step = Math.min(this.step + 1, STEPS.length - 1);
    // The gentler pace was needed after all, so it is kept for longer this time.
    if (this.justSpedUp) this.speedUpAfter *= 4;
    this.justSpedUp = false;
  }
}
