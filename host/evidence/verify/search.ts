/** Searches a space: breadth first for a broken safety property, then depth first for delay. */
import type { Property } from "../../harness/replay/counterexample.js";
import type { Space } from "./space.js";

/** States from a first one on. If `loopFrom` is set, the last is again the one at that index. */
export interface Witness {
  fault: Property;
  path: number[];
  loopFrom?: number;
  /** Graphs that follow the last state, in its names. */
  then?: number[][];
}

/** Say when the search must stop going wide, and when it must stop going deep. */
export interface Limits {
  wide(space: Space): boolean;
  deep(space: Space): boolean;
}

/** Where not all states can be timed, each stable period gets this many times the wait in states. */
const PATIENCE = 16;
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
  /** Every execution of up to this many steps is safe; null once all are known to be. */
  depth: number | null = null;
  /** The most steps seen from the end of a stable period until all have decided. */
  slowest = 0;
  /** Whether states above `maxLevel` were met. They are checked, but not followed. */
  cutAtLevel = false;
  private checked = 0;

  /** All must decide within `wait` steps of a stable period, unless that is null. */
  constructor(
    readonly space: Space,
    private readonly wait: number | null,
    private readonly limits: Limits,
    private readonly maxLevel = Infinity,
  ) {}

  run(): this {
    const { wait } = this;
    this.complete = this.reachAll();
    if (this.witness || wait === null) return this;
    const patience = this.complete ? Infinity : PATIENCE * wait;
    if (!this.timeAll(wait, patience)) this.complete = false;
    // A cycle says more than a late decision, and one in which nobody decides says most.
    if (this.witness)
      for (const undecided of [this.space.nodeCount, 1]) this.seekCycle(undecided, patience);
    return this;
  }

  /** Returns whether it got to the end. */
  private reachAll(): boolean {
    const { space } = this;
    this.depth = 0;
    for (let state = 0, levelEnd = space.size; state < space.size; state++) {
      if (state === levelEnd) {
        levelEnd = space.size;
        this.depth++;
      }
      if (this.limits.wide(space)) return false;
      if (space.level(state) > this.maxLevel) this.cutAtLevel = true;
      else space.expand(state);
      if (!this.newStatesAreSafe()) return false;
    }
    this.depth = null;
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

  /** Times the decision after each stable period. Returns whether all were in time. */
  private timeAll(wait: number, patience: number): boolean {
    const { space } = this;
    for (let state = 0; state < space.size; state++) {
      if (!space.isStable(state) || space.undecidedNodes(state) === 0) continue;
      const unfinished = this.follow(state, 1, patience);
      const longest = unfinished?.length ?? space.mark(state);
      this.slowest = Math.max(this.slowest, longest);
      if (!this.witness && longest > wait) {
        const delay = unfinished ?? this.slowestPath(state);
        this.witness = { fault: "termination", path: [...space.pathTo(state), ...delay.slice(1)] };
      }
      if (this.witness || (unfinished && this.mustStop())) return false;
    }
    return true;
  }

  /** Tries to make the witness a cycle in which at least `undecided` nodes never decide. */
  private seekCycle(undecided: number, patience: number): void {
    const { space } = this;
    const waits = (state: number): boolean => space.undecidedNodes(state) >= undecided;
    for (let state = 0; state < space.size; state++) space.setMark(state, 0);
    for (let state = 0; state < space.size; state++) {
      const { path, loopFrom } = this.witness as Witness;
      if (this.mustStop() || (loopFrom !== undefined && waits(path[loopFrom]))) return;
      if (space.isStable(state) && waits(state)) this.follow(state, undecided, patience);
    }
  }

  private mustStop(): boolean {
    return (
      (this.witness !== null && this.witness.fault !== "termination") ||
      this.limits.deep(this.space)
    );
  }

  /**
   * Marks the states that follow `start` while at least `undecided` nodes are. If it must stop, for
   * a witness or at a limit, it returns the path that it was on.
   */
  private follow(start: number, undecided: number, patience: number): number[] | null {
    const { space } = this;
    const frames: Frame[] = [];
    const path = (): number[] => frames.map(({ state }) => state);
    const abandon = (): number[] => {
      for (const { state } of frames) space.setMark(state, 0);
      return path();
    };
    const enter = (state: number): boolean => {
      const waiting: number[] = [];
      frames.push({ state, waiting, done: 0, longest: 1 });
      space.setMark(state, ON_PATH);
      space.expand(state, (next) => {
        if (space.undecidedNodes(next) >= undecided) waiting.push(next);
      });
      // The adversary's best hope is to leave many undecided, not to be stable again, and to
      // return to old states.
      const promise = (next: number): number =>
        2 * space.undecidedNodes(next) - Number(space.isStable(next));
      waiting.sort((a, b) => promise(b) - promise(a) || a - b);
      const again = waiting.find((next) => space.mark(next) === ON_PATH);
      if (again === undefined) return this.newStatesAreSafe() && --patience > 0 && !this.mustStop();
      const states = [...space.pathTo(start), ...path().slice(1)];
      const loopFrom = states.lastIndexOf(again);
      this.witness = { fault: "termination", path: [...states, again], loopFrom };
      return false;
    };

    if (!space.mark(start) && !enter(start)) return abandon();
    for (let frame; (frame = frames.at(-1));) {
      const next = frame.waiting.at(frame.done);
      if (next === undefined) {
        space.setMark(frame.state, frame.longest);
        frames.pop();
      } else if (space.mark(next)) {
        frame.longest = Math.max(frame.longest, space.mark(next) + 1);
        frame.done++;
      } else if (!enter(next)) return abandon();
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
