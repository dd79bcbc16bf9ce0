/** Searches a space: breadth first for a broken safety property, then depth first for delay. */
import type { Property } from "../harness/counterexample.js";
import type { Space } from "./space.js";

/** States from a first one on. If `loopFrom` is set, the last is again the one at that index. */
export interface Witness {
  fault: Property;
  path: number[];
  loopFrom?: number;
}

/** Says whether a search that has found so many states must stop before `share` of its means. */
export type IsSpent = (states: number, share: number) => boolean;

/** The rest is kept for termination, which goes deep where this goes wide. */
const SAFETY_SHARE = 0.8;
/** A mark is this, 0 for a state not yet entered, or the most steps until the wait is over. */
const ON_PATH = -1;

interface Frame {
  state: number;
  /** The following states in which the wait goes on, and how many of them are done. */
  waiting: number[];
  done: number;
  longest: number;
}

export class Search {
  witness: Witness | null = null;
  complete = false;
  /** Every execution of up to this many steps is safe. */
  depth = 0;
  /** The most steps seen from the end of a stable period until all have decided. */
  slowest = 0;
  private checked = 0;

  /** All must decide within `wait` steps of a stable period, unless that is null. */
  constructor(
    readonly space: Space,
    private readonly wait: number | null,
    private readonly isSpent: IsSpent,
  ) {}

  run(): this {
    const reachedAll = this.reachAll(this.wait === null ? 1 : SAFETY_SHARE);
    const timedAll = !this.witness && (this.wait === null || this.timeAll(this.wait));
    this.complete = reachedAll && timedAll;
    return this;
  }

  /** Returns whether it got to the end. */
  private reachAll(share: number): boolean {
    const { space } = this;
    for (let state = 0, levelEnd = space.size; state < space.size; state++) {
      if (state === levelEnd) [levelEnd, this.depth] = [space.size, this.depth + 1];
      if (this.isSpent(space.size, share)) return false;
      space.expand(state);
      if (!this.newStatesAreSafe()) return false;
    }
    return true;
  }

  private newStatesAreSafe(): boolean {
    for (; this.checked < this.space.size; this.checked++) {
      const fault = this.space.fault(this.checked);
      if (!fault) continue;
      this.witness = { fault, path: this.space.pathTo(this.checked) };
      return false;
    }
    return true;
  }

  /** Times the decision after each stable period. Returns whether it got to the end. */
  private timeAll(wait: number): boolean {
    const { space } = this;
    for (let state = 0; state < space.size; state++) {
      if (!space.isStable(state) || space.undecidedNodes(state) === 0) continue;
      const unfinished = this.follow(state, 1);
      const longest = unfinished?.length ?? space.mark(state);
      this.slowest = Math.max(this.slowest, longest);
      if (this.witness?.loopFrom !== undefined) this.preferTotalDeadlock();
      else if (!this.witness && longest > wait) {
        const delay = unfinished ?? this.slowestPath(state);
        this.witness = { fault: "termination", path: [...space.pathTo(state), ...delay.slice(1)] };
      }
      if (this.witness || unfinished) return false;
    }
    return true;
  }

  /** A cycle in which nobody decides says more than one in which some do, so look for one. */
  private preferTotalDeadlock(): void {
    const { space } = this;
    const found = this.witness as Witness;
    const everyone = space.undecidedNodes(0);
    if (space.undecidedNodes(found.path.at(-1) as number) === everyone) return;
    for (let state = 0; state < space.size; state++) space.setMark(state, 0);
    for (let state = 0; state < space.size; state++)
      if (space.isStable(state) && space.undecidedNodes(state) === everyone)
        if (this.follow(state, everyone)) return;
  }

  /**
   * Marks the states that follow `start` while at least `undecided` nodes are. If it must stop, for
   * a witness or for lack of means, it returns the path that it was on.
   */
  private follow(start: number, undecided: number): number[] | null {
    const { space } = this;
    const frames: Frame[] = [];
    const path = (): number[] => frames.map(({ state }) => state);
    const enter = (state: number): boolean => {
      const waiting: number[] = [];
      frames.push({ state, waiting, done: 0, longest: 1 });
      space.setMark(state, ON_PATH);
      space.expand(state, (next) => {
        if (space.undecidedNodes(next) >= undecided) waiting.push(next);
      });
      const again = waiting.find((next) => space.mark(next) === ON_PATH);
      if (again === undefined) return this.newStatesAreSafe() && !this.isSpent(space.size, 1);
      const states = [...space.pathTo(start), ...path().slice(1)];
      const loopFrom = states.lastIndexOf(again);
      this.witness = { fault: "termination", path: [...states, again], loopFrom };
      return false;
    };

    if (!space.mark(start) && !enter(start)) return path();
    for (let frame; (frame = frames.at(-1));) {
      const next = frame.waiting.at(frame.done);
      if (next === undefined) {
        space.setMark(frame.state, frame.longest);
        frames.pop();
      } else if (space.mark(next)) {
        frame.longest = Math.max(frame.longest, space.mark(next) + 1);
        frame.done++;
      } else if (!enter(next)) return path();
    }
    return null;
  }

  private slowestPath(start: number): number[] {
    const { space } = this;
    const path = [start];
    for (let left = space.mark(start) - 1; left > 0; left--) {
      let slowest = -1;
      space.expand(path.at(-1) as number, (next) => {
        if (space.mark(next) === left) slowest = next;
      });
      path.push(slowest);
    }
    return path;
  }
}
