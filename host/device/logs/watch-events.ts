/** From what one board says to the events of `watch`. */
import type { DecisionReport, Network, RecordReport, Report } from "../console/lines.js";
import type { WatchListener } from "./attachment.js";
import {
  decisionEvent,
  reportEvent,
  stateEvent,
  type ReportEvent,
  type StateEvent,
} from "./events.js";
import type { RecentReports } from "./recent-reports.js";

/** Set on what the board held already when it was attached. */
interface MayBeHeld {
  held?: true;
}

type Happening =
  | { type: "print"; text: string }
  /** In the application's units. Null says that the instance ended without a decision. */
  | ({ type: "decision"; instance: number; value: number | null } & MayBeHeld)
  /** `changed` names the fields that differ from the last event of that board: at first, all. */
  | (StateEvent & { changed: string[] } & MayBeHeld)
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
  /** What was last told since the board was attached. */
  let decided = "";
  let record: StateEvent | undefined;

  function tell(happening: Happening): void {
    onEvent({ time: new Date().toISOString(), node: board.node as string, port, ...happening });
  }

  function takeDecision(report: DecisionReport, mark: MayBeHeld): void {
    if (!network || JSON.stringify(report) === decided) return;
    if (report.value !== null) decided = JSON.stringify(report);
    tell({ ...decisionEvent(network, report), ...mark });
  }

  function takeRecord(report: RecordReport, mark: MayBeHeld): void {
    const event = network && stateEvent(network, report);
    if (!event || event.version === record?.version) return;
    const changed = Object.keys(event.state).filter(
      (name) => event.state[name] !== record?.state[name],
    );
    record = event;
    tell({ ...event, changed, ...mark });
  }

  function take(report: Report, mark: MayBeHeld): void {
    if (report.kind === "fault") tell({ type: "fault", message: (lastFault = report.message) });
    if (report.kind === "outcome" || report.kind === "decision") takeDecision(report, mark);
    if (report.kind === "record") takeRecord(report, mark);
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
        [decided, record] = ["", undefined];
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
