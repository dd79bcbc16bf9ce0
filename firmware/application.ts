/**
 * Your part of the firmware. Both calls are made in the pause between rounds, which leaves them a
 * few milliseconds; a longer call costs the node its slot. One that throws is logged as a fault.
 */
export interface Application {
  /**
   * This node's input to the instance that is about to begin: a whole number that fits in
   * `valueBytes`. It is not called for an instance that the node sits out.
   */
  propose(instance: number, node: number): number;
  /**
   * Called once for each instance that the node sees: with the decision as soon as it is made or
   * heard of, or with null if the instance ends without one.
   */
  decided(value: number | null, instance: number): void;
}
