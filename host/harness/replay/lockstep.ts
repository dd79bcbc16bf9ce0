/** The paper's lock-step rounds over the firmware's own nodes. It also runs on the interpreter. */
import type {
  Consensus,
  ConsensusFactory,
  ConsensusSettings,
} from "../../../firmware/consensus/consensus.js";

export interface Lockstep {
  nodes: Consensus[];
  start(inputs: ArrayLike<number>): void;
  /** Plays the round in which node q hears the set `heard[at + q]`. */
  step(heard: ArrayLike<number>, at: number): void;
}

export function createLockstep(create: ConsensusFactory, settings: ConsensusSettings): Lockstep {
  const count = settings.nodeCount;
  const nodes: Consensus[] = [];
  for (let node = 0; node < count; node++) nodes.push(create(settings, node));

  function start(inputs: ArrayLike<number>): void {
    for (let node = 0; node < count; node++) nodes[node].start(inputs[node]);
  }

  function step(heard: ArrayLike<number>, at: number): void {
    for (let node = 0; node < count; node++) {
      const receiver = nodes[node];
      const senders = heard[at + node] & ~(1 << node);
      for (let sender = 0; sender < count; sender++) {
        if (!(senders & (1 << sender))) continue;
        receiver.inbox.set(nodes[sender].outbox);
        receiver.receive(sender);
      }
    }
    for (let node = 0; node < count; node++) nodes[node].endRound();
  }

  return { nodes, start, step };
}
