/** Applications that stand in for the user's in a plan's timed runs, and note how long events wait. */
import type { Link } from "../../../firmware/app/application.js";
import { setCommand } from "../../../firmware/state/layout.js";
import type { ApplicationFactory } from "../../harness/timed/applications.js";
import { randomBelow, type Random } from "../../model/random.js";

/** A value, and a field of `state`, has a byte at least. */
const VALUES = 256;

/** `told` is how many events the node has the answer to, and `wanted` the last that came at it. */
interface Asker {
  link: Link;
  told: number;
  wanted: number;
}

/** Under `state`, the first field stands in for the value. */
function askAgain(asker: Asker): void {
  const { link, wanted, told } = asker;
  if (wanted <= told) return;
  if (!link.offer) link.requested = true;
  link.offer?.(setCommand(0, wanted % VALUES), (tookEffect) => {
    if (!tookEffect && asker.wanted === wanted) askAgain(asker);
  });
}

/** Under `quorum`: an event at one node asks for a new value, until that or a later one is decided. */
export class Requests {
  /** For each event, when it came, and when the last living node had its answer. */
  private readonly events: { fromMs: number; toMs: number }[] = [];
  private answered = 0;
  private readonly nodes = new Map<number, Asker>();

  readonly application: ApplicationFactory = ({ board, node }) => {
    const learn = (value: number): void => {
      const newest = this.events.length;
      own.told = Math.max(own.told, newest - ((newest + VALUES - (value % VALUES)) % VALUES));
      const toAll = Math.min(...[...this.nodes.values()].map(({ told }) => told));
      while (this.answered < toAll) this.events[this.answered++].toMs = board.processor.nowMs;
    };
    const own: Asker = { link: { onRecord: (_, steps) => learn(steps[0]) }, told: 0, wanted: 0 };
    this.nodes.set(node, own);
    return {
      link: own.link,
      propose: () => (own.wanted > own.told ? own.wanted % VALUES : null),
      decided: (value) => {
        learn(Number(value));
        askAgain(own);
      },
    };
  };

  get isWaiting(): boolean {
    return this.answered < this.events.length;
  }

  ask(node: number, nowMs: number): void {
    const own = this.nodes.get(node);
    if (!own) return;
    own.wanted = this.events.push({ fromMs: nowMs, toMs: Infinity });
    askAgain(own);
  }

  /** The events that still wait count as never answered, whatever a later one brings. */
  giveUp(): void {
    this.answered = this.events.length;
  }

  waitsMs(): number[] {
    return this.events.map(({ fromMs, toMs }) => toMs - fromMs);
  }
}

/** The moments between two instances at which an event is taken to come. */
const MOMENTS = 40;

/** Under the paper's algorithms: an event waits for the first instance to begin after it and succeed. */
export class Instances {
  private readonly held = new Map<number, { fromMs: number; toMs: number; values: number[] }>();

  constructor(
    private readonly living: number,
    private readonly random: Random,
  ) {}

  readonly application: ApplicationFactory = ({ board: { processor } }) => ({
    propose: (instance) => {
      if (!this.held.has(instance))
        this.held.set(instance, { fromMs: processor.nowMs, toMs: Infinity, values: [] });
      return randomBelow(this.random, VALUES);
    },
    decided: (value, instance) => {
      const its = this.held.get(instance);
      if (!its || value === null || its.values.push(value) !== this.living) return;
      if (new Set(its.values).size === 1) its.toMs = processor.nowMs;
    },
  });

  /** Leaves out what has been held so far, which may be under clocks that have yet to merge. */
  forget(): void {
    this.held.clear();
  }

  /** Events after the last success have no known end, and count only if there was none. */
  waitsMs(periodMs: number): number[] {
    const waits: number[] = [];
    let toMs = Infinity;
    for (const instance of [...this.held.values()].reverse()) {
      toMs = Math.min(toMs, instance.toMs);
      for (let moment = 0; moment < MOMENTS && toMs < Infinity; moment++)
        waits.push(toMs - instance.fromMs + ((moment + 0.5) / MOMENTS) * periodMs);
    }
    return waits.length > 0 ? waits : [Infinity];
  }
}
