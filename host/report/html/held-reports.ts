/** The reports that each node of a simulated run held at any moment, and so could show to `status`. */
import type { RunEvent } from "../../harness/judging/run-events.js";
import type { HeldReport, NodeReport } from "../../model/reports.js";
import { latest, type Timed } from "../network/history.js";

export class HeldReports {
  /** By the node that holds them, and then the one that made them. */
  private readonly arrivals: (Timed & { madeMs: number; report: NodeReport })[][][];

  constructor(
    private readonly nodes: string[],
    readonly reportSeconds?: number,
  ) {
    this.arrivals = nodes.map(() => nodes.map(() => []));
  }

  add(event: RunEvent): void {
    if (event.type !== "report" && event.type !== "reportHeard") return;
    const { node, atMs, report } = event;
    const { origin, ageSeconds } =
      event.type === "report" ? { origin: node, ageSeconds: 0 } : event;
    this.arrivals[node][origin].push({ atMs, madeMs: atMs - 1000 * ageSeconds, report });
  }

  /** A board forgets them when it boots. */
  heldBy(node: number, bootMs: number, atMs: number): HeldReport[] {
    return this.arrivals[node].flatMap((track, origin) => {
      const last = latest(track, atMs);
      if (!last || last.atMs < bootMs) return [];
      return { ...last.report, node: this.nodes[origin], ageSeconds: (atMs - last.madeMs) / 1000 };
    });
  }
}
