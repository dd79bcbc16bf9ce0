/** What a node tells its logs. Every call is made in the pause between rounds, never in a slot. */
import type { NodeSets } from "../consensus/consensus.js";
import type { StateRecord } from "../state/layout.js";

export interface Log {
  /**
   * A round has ended. Rounds are numbered by `reference`, the node whose clock this one follows,
   * so two nodes mean the same round only if they name the same reference. Round numbers can jump
   * either way when the reference changes.
   *
   * `heard` is the set of nodes, this one included, all of whose frames arrived, whether or not
   * they take part in the instance. A round that the node did not listen to in full is not reported.
   */
  round(reference: number, round: number, heard: number): void;
  /** Whether a host is listening, without which calls of `relayed` are of no use. */
  isWatched(): boolean;
  /**
   * What other nodes heard in an earlier round of the same reference, as consensus messages brought
   * it: `heard[q]` is node q's set, or 0 if unknown. The array is reused after the call.
   */
  relayed(reference: number, round: number, heard: NodeSets): void;
  /**
   * In `round` the node decided or learned `value` for the instance that began in `firstRound`.
   * `Value.None` says that the instance ended without that. Under `quorum`, `firstRound` is the
   * instance's number.
   */
  outcome(reference: number, round: number, firstRound: number, value: number): void;
  /** Under `state`: the record at boot, with `Reference.None`, and each later one once it is in flash. */
  record?(reference: number, round: number, record: StateRecord): void;
  /** With reports: one that this node has made, or that is new to it. The bytes are reused. */
  report?(bytes: Uint8Array): void;
  /** The radio failed its self-test, the timer was lost, or the application or Storage threw. */
  fault(message: string): void;
}
