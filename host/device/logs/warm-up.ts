import { lowBits } from "../../../firmware/consensus/packing.js";

/** Nodes that boot together share one clock within so many rounds. */
export const WARM_UP_ROUNDS = 30;

/**
 * Tells when a node's rounds begin to be about the site. Just after a boot, a node that is not
 * heard may only be out of step still, which is no fault of its link.
 */
export class WarmUp {
  private reference = -1;
  private heard = 0;

  constructor(
    private readonly nodeCount: number,
    private upRounds: number,
  ) {}

  get over(): boolean {
    return this.upRounds >= WARM_UP_ROUNDS;
  }

  /** Takes the node's next round. To have heard everyone on one clock ends the wait early. */
  add(reference: number, set: number): void {
    this.heard = reference === this.reference ? this.heard | set : set;
    this.reference = reference;
    this.upRounds = this.heard === lowBits(this.nodeCount) ? Infinity : this.upRounds + 1;
  }
}
