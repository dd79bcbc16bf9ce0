/**
 * Your part of the firmware. Both calls are made in the pause between rounds, which leaves them a
 * few milliseconds; a longer call costs the node its slot. One that throws is logged as a fault.
 */
export interface Application {
  /**
   * This node's input to the instance that is about to begin: a whole number that fits in
   * `valueBytes`, a number within `values`, or null for no opinion. It is not called for an
   * instance that the node sits out.
   */
  propose(instance: number, node: number): number | null;
  /**
   * Called once for each instance that the node sees: with the decision as soon as it is made or
   * heard of, or with null if the instance ends without one, which under `quorum` none does.
   */
  decided(value: number | null, instance: number): void;
  /** Added by the bundler to an application that imports `rootlock/app`. */
  link?: Link;
}

/** What `rootlock/app` and the node leave for each other. */
export interface Link {
  /** Set by `request`, and cleared by the node. */
  requested?: boolean;
  /** From the node: the network's clock, and the longest that it keeps the processor at a time. */
  timeMs?(): number | null;
  longestStepMs?: number;
  /** Set while a callback is nearly due. The node calls it before a step that takes that long. */
  makeWay?(stepMs: number): void;
  /** Under `state`, from the node: asks for a command, and tells whether it took effect. */
  offer?(command: number, done?: (tookEffect: boolean) => void): void;
  /** The commands that the application asked for before the node had started. */
  early?: [command: number, done?: (tookEffect: boolean) => void][];
  /** The node calls it with each new record. */
  onRecord?(version: number, steps: number[]): void;
  /** With `readings`: this node's own, each as 1 + its step, or 0 for none. */
  published?: number[];
  /** From the node: a seat's newest reading in the same form, or 0 if it is stale. */
  reading?(id: number, index: number): number;
  /** The node calls it for each new report. */
  onReport?(id: number): void;
}
