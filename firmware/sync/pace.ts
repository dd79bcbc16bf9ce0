/** Following a clock: keeping a node's rounds in step with its parent's. This is for a node that never sleeps. */
import type { NodeSettings } from "../settings.js";
import type { Timebase } from "./timebase.js";

/** What differs between following a clock awake, and through sleep. */
export interface Pace {
  /** For how many rounds on end a living neighbour sends nothing. */
  quietRounds: number;
  /** How long a node that has run before waits for the others, before it starts a clock of its own. */
  rebootRounds: number;
  /** In how many more rounds a neighbour with another reference must be heard before the node goes over. */
  confirmingRounds: number;
  /** For how many more rounds a losing neighbour may stay out of step before it counts as stubborn. */
  stubbornRounds: number;
  /** Whether a frame that is out of step is a reason to listen through the pauses. */
  scansFor(sender: number): boolean;
  /** Whether the node would go over to a deaf neighbour. */
  mayYield(): boolean;
  /** It has heard such a neighbour, and must hear it again. */
  court(): void;
  /** How much later than ours a neighbour's clock puts the start of its round. */
  lagMs(round: number, startMs: number): number;
  /** Whether drift can explain that lag. If not, the neighbour is on another clock. */
  isDrift(lagMs: number): boolean;
  /** Corrects offset and rate. A fresh frame has newer news of the reference than the node had. */
  correct(lagMs: number, isFresh: boolean): void;
  /** The node has gone over to another's clock, or has made its own the reference. */
  joined(): void;
  tookOver(): void;
  /** Time has passed: so many rounds for a follower, or some for the reference. */
  followed(rounds: number): void;
  led(): void;
}

/** A new rate is learned quickly at first, and then slowly, or errors would grow along a chain. */
const enum SpreadRounds {
  First = 2,
  Settled = 20,
}

const enum Share {
  /** Of each lag. The rest may be jitter. */
  Corrected = 0.75,
}

export function createAwakePace(settings: NodeSettings, time: Timebase): Pace {
  const pullMs = settings.guardMs / 2;
  /** Over how many rounds an error in rate is spread. */
  let spreadRounds = 0;

  function isWithin(ms: number, mostMs: number): boolean {
    return ms < mostMs && ms > -mostMs;
  }

  function correctRate(errorMs: number): void {
    if (spreadRounds < SpreadRounds.Settled) spreadRounds++;
    const skewMs = time.skewMs + errorMs / spreadRounds;
    if (isWithin(skewMs, settings.driftMs)) time.skewMs = skewMs;
  }

  return {
    quietRounds: 0,
    rebootRounds: 0,
    // One frame proves little: it may be an old one, repeated.
    confirmingRounds: 1,
    stubbornRounds: 4,
    scansFor: () => true,
    mayYield: () => true,
    court() {},
    lagMs: (round, startMs) => startMs - time.startMs - (round - time.round) * settings.roundMs,
    isDrift: (lagMs) => isWithin(lagMs, settings.slotMs / 2),
    correct(lagMs) {
      // One frame that was late, or repeated, must not push the node out of its slot.
      const errorMs = lagMs > pullMs ? pullMs : lagMs < -pullMs ? -pullMs : lagMs;
      time.startMs += errorMs * Share.Corrected;
      correctRate(errorMs);
    },
    joined() {
      time.skewMs = 0;
      spreadRounds = SpreadRounds.First;
    },
    tookOver() {
      time.skewMs = 0;
    },
    followed(rounds) {
      time.age += rounds;
    },
    led() {},
  };
}
