/** What the virtual hardware is handed by the simulator or the lab. */
import type { Random } from "../../model/random.js";

/** A board's processor, in virtual time. */
export interface Processor {
  /** True time, as the running code meets it. */
  readonly nowMs: number;
  readonly taskStartMs: number;
  /** Lets that many loops' time pass. */
  charge(loops: number): void;
  /** Runs `task` after those that are waiting. */
  post(task: () => void): void;
  setTimer(callback: () => void, delayMs: number): number;
  clearTimer(timer: number): void;
}

/** What one node's sensors would measure. */
export interface Sensed {
  /** The present value, or undefined if the project gives none. */
  reading(name: string): number | undefined;
  /** How long it is until that next changes, which may be Infinity. */
  steadyMs(name: string): number;
}

export interface Parts {
  processor: Processor;
  random: Random;
  sensed: Sensed;
  /** Runs a callback of the board's program, and deals with what it throws. */
  run(callback: () => void): void;
  /** The time of a call to the hardware. It throws once the program has waited far too long. */
  charge(loops: number): void;
}

/** A global object while it is being fitted out. */
export type Globals = Record<string, unknown>;
export type Callback = (...values: unknown[]) => void;

const ROOM_CELSIUS = 20;

export function celsius({ sensed, random }: Parts): number {
  return sensed.reading("temperature") ?? ROOM_CELSIUS + random();
}
