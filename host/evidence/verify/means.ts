/** The time, states and memory that a search may use. */
import { totalmem } from "node:os";
import { numberBetween, wholeNumber } from "../../errors.js";
import type { Limits } from "./search.js";

export interface MeansOptions {
  /** When to stop. They default to 60 seconds and 250,000,000 states. */
  seconds?: number;
  maxStates?: number;
  /** Called about once a second. */
  onProgress?: (progress: { states: number; seconds: number }) => void;
}

export type Limit = "seconds" | "max-states" | "memory";

const MAX_STATES = 250_000_000;
/** The rest is kept for termination. */
const WIDE_SHARE = 0.8;
const FIRST_LOOK_STATES = 2000;
const FIRST_LOOK_STEPS = 500_000;

export class Means {
  /** What ran out last. */
  spent: Limit | null = null;
  private readonly began = performance.now();
  private readonly seconds: number;
  private readonly states: number;
  /** A third of the machine's, since a store needs twice its size while it grows. */
  private readonly bytes = Math.min(totalmem(), process.constrainedMemory() || Infinity) / 3;
  private bytesUsed = 0;
  private nextLook = 1;

  constructor(private readonly options: MeansOptions) {
    this.seconds = numberBetween("--seconds", options.seconds ?? 60, 0, 1_000_000);
    this.states = wholeNumber("--max-states", options.maxStates ?? MAX_STATES, 1, MAX_STATES);
  }

  elapsed(): number {
    return Math.round(performance.now() - this.began) / 1000;
  }

  /** For a short search that finds a plain failure to terminate before the long one goes wide. */
  firstLook(): Limits {
    return {
      wide: ({ size }) => this.isSpent(size, WIDE_SHARE) || size >= FIRST_LOOK_STATES,
      deep: ({ size, steps }) => this.isSpent(size, 1) || steps >= FIRST_LOOK_STEPS,
    };
  }

  allowAnother(): boolean {
    return !this.isSpent(0, WIDE_SHARE);
  }

  all(timed: boolean): Limits {
    return {
      wide: ({ size }) => this.isSpent(size, timed ? WIDE_SHARE : 1),
      deep: ({ size }) => this.isSpent(size, 1),
    };
  }

  isSpent(states: number, share = 1): boolean {
    const seconds = this.elapsed();
    if (seconds >= this.nextLook) {
      this.nextLook = seconds + 1;
      this.bytesUsed = process.memoryUsage.rss();
      this.options.onProgress?.({ states, seconds });
    }
    if (seconds >= share * this.seconds) this.spent = "seconds";
    else if (this.bytesUsed >= share * this.bytes) this.spent = "memory";
    else if (states >= share * this.states) this.spent = "max-states";
    else return false;
    return true;
  }
}
