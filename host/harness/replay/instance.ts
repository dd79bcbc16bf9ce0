/** One instance of consensus, played until all have decided. It also runs on the interpreter. */
import { Value } from "../../../firmware/consensus/consensus.js";
import type { ConsensusStatus } from "../../../firmware/consensus/consensus.js";
import type { Lockstep } from "./lockstep.js";

/** Rounds here count from 1, the instance's first. */
export interface Outcome {
  roundsPlayed: number;
  /** The round in which each node decided, or 0. */
  decidedIn: number[];
  /** Each node's status after the last round played. */
  statuses: ConsensusStatus[];
}

export type RoundObserver = (round: number, statuses: ConsensusStatus[]) => void;

export interface Instance {
  /** Plays the rounds in `heard`, n sets to a round. Returns true once all have decided. */
  play(heard: ArrayLike<number>): boolean;
  outcome(): Outcome;
}

export function startInstance(
  network: Lockstep,
  inputs: number[],
  observe?: RoundObserver,
): Instance {
  const nodes = network.nodes;
  const decidedIn = inputs.map(() => 0);
  const statuses = (): ConsensusStatus[] => nodes.map((node) => node.status());
  let undecided = nodes.length;
  let round = 0;
  network.start(inputs);

  function play(heard: ArrayLike<number>): boolean {
    for (let at = 0; at < heard.length && undecided; at += nodes.length) {
      network.step(heard, at);
      round++;
      for (let node = 0; node < nodes.length; node++)
        if (!decidedIn[node] && nodes[node].decision() !== Value.None) {
          decidedIn[node] = round;
          undecided--;
        }
      if (observe) observe(round, statuses());
    }
    return !undecided;
  }

  return { play, outcome: () => ({ roundsPlayed: round, decidedIn, statuses: statuses() }) };
}
