/** What a gateway knows of its network just now, from the events of `watch`. */
import { reportSecondsOf } from "../device/console/held-reports.js";
import { isSameNetwork, type Network, type RoundReport } from "../device/console/lines.js";
import { sleepMs } from "../device/logs/sleep.js";
import type { WatchEvent } from "../device/logs/watch.js";
import { members } from "../model/graphs.js";
import { judgeHealth, type Health, type HealthEvidence } from "../model/health.js";
import { STALE_PERIODS, type NodeReport } from "../model/reports.js";
import { namesOf } from "../project/seats.js";

/** Without reports, a node counts as running for so many rounds and wakings after it was heard. */
const LATELY = { rounds: 50, wakings: 5 };

export class LiveNetwork {
  /** Unset until a board has answered. It is another object once the boards say something else. */
  network?: Network;
  /** By port. */
  readonly attached = new Map<string, { node: string; bootMs: number; version: number }>();
  decision?: number;
  private record: Pick<HealthEvidence, "state" | "version" | "members"> = {};
  private readonly reports = new Map<string, NodeReport & { madeMs: number }>();
  /** By seat. */
  private heardMs: number[] = [];

  /** Returns false for an event of a board that belongs to another network than those before it. */
  take(event: WatchEvent): boolean {
    if (event.type === "attached" || event.type === "reboot") this.attach(event);
    const board = this.attached.get(event.port);
    if (!board) return false;
    if (event.type === "state") board.version = event.version;
    if (event.type === "detached") this.attached.delete(event.port);
    if (event.type === "decision") this.decision = event.value ?? this.decision;
    if (event.type === "state" && event.version >= (this.record.version ?? 0)) {
      const { state, version, members } = event;
      this.record = { state, version, members };
    }
    if (event.type === "report") {
      const madeMs = Date.parse(event.madeAt);
      if (madeMs >= (this.reports.get(event.node)?.madeMs ?? 0))
        this.reports.set(event.node, { ...event, madeMs });
    }
    return true;
  }

  takeRound(report: RoundReport, nowMs: number): void {
    if (report.kind === "heard")
      for (const seat of members([report.set])) this.heardMs[seat] = nowMs;
  }

  /** Of the board with the newest record, since one that is cut off could change nothing. */
  get bestPort(): string | undefined {
    return [...this.attached].sort(([, a], [, b]) => b.version - a.version)[0]?.[0];
  }

  /** As `status` would judge it. Null while no board is attached, when nothing can be judged. */
  health(nowMs: number): Health | null {
    const { network } = this;
    const boards = [...this.attached.values()];
    if (!network || boards.length === 0) return null;
    const reportSeconds = reportSecondsOf(network);
    const listenedSeconds = (nowMs - Math.min(...boards.map(({ bootMs }) => bootMs))) / 1000;
    const staleSeconds = STALE_PERIODS * (reportSeconds ?? Infinity);
    const reports = [...this.reports]
      .map(([node, report]) => ({ ...report, node, ageSeconds: (nowMs - report.madeMs) / 1000 }))
      // A report that went stale while the gateway had no power says nothing against its node.
      .filter(({ ageSeconds }) => ageSeconds < staleSeconds || listenedSeconds >= staleSeconds);
    const lateMs = nowMs - LATELY.rounds * network.roundMs - LATELY.wakings * sleepMs(network);
    const heard = network.nodes.filter((_, seat) => !reportSeconds && this.heardMs[seat] > lateMs);
    return judgeHealth({
      nodes: namesOf(network.nodes),
      attached: [...boards.map(({ node }) => node), ...heard],
      needsMajority: network.algorithm === "quorum",
      ...{ reportSeconds, listenedSeconds, reports },
      ...this.record,
    });
  }

  private attach(event: WatchEvent & { type: "attached" | "reboot" }): void {
    const { port, node, network, time, upSeconds } = event;
    this.attached.delete(port);
    if (this.attached.size > 0 && !isSameNetwork(network, this.network as Network)) return;
    if (this.attached.size === 0) {
      // The board may have been given another founding, whose versions begin again.
      this.record = {};
      if (JSON.stringify(network) !== JSON.stringify(this.network)) {
        this.network = network;
        this.decision = undefined;
        this.reports.clear();
        this.heardMs = [];
      }
    }
    this.attached.set(port, { node, bootMs: Date.parse(time) - 1000 * upSeconds, version: -1 });
  }
}
