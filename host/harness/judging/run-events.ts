/** What a timed run tells whoever draws it, as it goes. Listening changes nothing in the run. */
import type { Shown } from "../../project/named-values.js";
import type { NodeReport } from "../../model/reports.js";

export type RunHappening =
  | { type: "power"; on: boolean }
  | { type: "press" }
  /** A blank board has taken the seat, or a cut in mid-compaction may have taken its files. */
  | { type: "wiped"; by: "replacement" | "compaction" }
  /** The node has put its message on the air, in its slot. */
  | { type: "sent" }
  /**
   * The node was awake for the whole round that began at `atMs`. `place` is that round's in the
   * trace, from 0, and `heard` the set of nodes whose frames it took, itself among them.
   */
  | { type: "round"; place: number; heard: number }
  /** In the application's units. */
  | { type: "decision"; instance: number; value: number }
  /** Under `state`: the record that the node has at a boot, and each new one. `members` is a set. */
  | { type: "record"; version: number; values: Record<string, Shown>; members: number }
  /** The node has made a report, or has taken another's that is new to it. */
  | { type: "report"; report: NodeReport }
  | { type: "reportHeard"; origin: number; ageSeconds: number; report: NodeReport }
  | { type: "fault"; message: string };

/** `node` is a roster id, and `atMs` true time. Each node's events come in order. */
export type RunEvent = { node: number; atMs: number } & RunHappening;

export type RunListener = (event: RunEvent) => void;
