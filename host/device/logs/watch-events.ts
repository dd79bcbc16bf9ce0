/** From what one board says to the events of `watch`. */
import type { Network, Report } from "../console/lines.js";
import type { WatchListener } from "./attachment.js";
import { decisionEvent, reportEvent, type ReportEvent } from "./events.js";
import type { RecentReports } from "./recent-reports.js";

/** Set on what the board held already when it was attached. */
interface MayBeHeld {
  held?: true;
}

type Happening =
  | { type: "print"; text: string }
  /** In the application's units. Null says that the instance ended without a decision. */
  | ({ type: "decision"; instance: number; value: number | null } & MayBeHeld)
  /** Its `node` is the one that made it, and `via` the attached one. */
  | (ReportEvent & { via: string } & MayBeHeld)
  | { type: "fault" | "detached"; message: string }
  | { type: "attached" | "reboot"; network: Network; upSeconds: number };

/** `time` is when this computer heard of it, in ISO 8601. */
export type WatchEvent = { time: string; node: string; port: string } & Happening;

export interface WatchedBoard {
  port: string;
  node: string | null;
  error: string | null;
}

export interface EventSink {
  onEvent(event: WatchEvent): void;
  onNotice?(text: string): void;
}

export function listenerFor(
  board: WatchedBoard,
  { onEvent, onNotice }: EventSink,
  recent: RecentReports,
): WatchListener {
  const { port } = board;
  /** Set while a node is attached. */
  let network: Network | undefined;
  let lastFault: string | null = null;
  /** The line that gave the present value. */
  let present = "";

  function tell(happening: Happening): void {
    onEvent({ time: new Date().toISOString(), node: board.node as string, port, ...happening });
  }

  function take(report: Report, mark: MayBeHeld): void {
    if (report.kind === "fault") tell({ type: "fault", message: (lastFault = report.message) });
    if (!network || (report.kind !== "outcome" && report.kind !== "decision")) return;
    if (JSON.stringify(report) === present) return;
    if (report.value !== null) present = JSON.stringify(report);
    tell({ ...decisionEvent(network, report), ...mark });
  }

  return {
    wantsPresent: true,
    attached(node, fresh) {
      const { id, upRounds } = node.status;
      const type = network ? "reboot" : "attached";
      network = node.status.network;
      Object.assign(board, { node: network.nodes[id], error: null });
      if (fresh) {
        tell({ type, network, upSeconds: (upRounds * network.roundMs) / 1000 });
        present = "";
      }
      // A fault from before is told once. Its line may have been cut shorter than this.
      const message = node.lastFault;
      if (message && !(lastFault && message.startsWith(lastFault)))
        tell({ type: "fault", message });
      lastFault = message;
      if (node.present) take(node.present, { held: true });
    },
    report: (report) => take(report, {}),
    nodeReport(report, held) {
      if (recent.isNew(report))
        tell({ ...reportEvent(report), via: board.node as string, ...(held && { held }) });
    },
    printed: (text) => tell({ type: "print", text }),
    lost(cause) {
      if (network) tell({ type: "detached", message: cause });
      else if (board.node === null && cause !== board.error) onNotice?.(`${port}: ${cause}`);
      network = undefined;
      board.error = cause;
    },
  };
}
