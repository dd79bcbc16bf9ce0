/** What `record` shows while it runs: the links of late, the current root and the decisions. */
import type { Network } from "../../device/console/lines.js";
import type { StateEvent } from "../../device/logs/events.js";
import type { RecordedRound } from "../../device/logs/round-writer.js";
import { RootFinder } from "../../model/components.js";
import { findRoots, rootOf, RoundKind } from "../../model/rootedness.js";
import type { TraceEvent } from "../../model/trace.js";
import { valuesText } from "../../project/named-values.js";
import { count, nodeSet, table } from "../../words.js";

const RECENT_ROUNDS = 50;
const NAME_WIDTH = 8;

export class LiveView {
  private network?: Network;
  private readonly recent: RecordedRound[] = [];
  private readonly decisions = new Map<unknown, TraceEvent>();
  /** The figures of each node's newest report. */
  private readonly hears = new Map<unknown, Map<string, number>>();
  private rounds = 0;
  private reports = 0;

  constructor(private readonly wantedRounds?: number) {}

  setNetwork(network: Network): void {
    this.network = network;
  }

  addRound(round: RecordedRound): void {
    this.rounds++;
    if (this.recent.push(round) > RECENT_ROUNDS) this.recent.shift();
  }

  addEvent(event: TraceEvent): void {
    if (event.type === "decision" || event.type === "state") this.decisions.set(event.node, event);
    if (event.type !== "report") return;
    this.reports++;
    this.hears.set(event.node, new Map(Object.entries(event.hears as object)));
  }

  lines(): string[] {
    const { network, wantedRounds } = this;
    const last = this.recent.at(-1);
    if (!network) return ["Connecting…"];
    if (!last && this.reports === 0) return ["Waiting for the nodes to fall in step…"];
    const { nodes, survey } = network;
    const wanted = wantedRounds === undefined ? "" : ` of ${wantedRounds.toLocaleString("en")}`;
    const short = (name: string): string => name.slice(0, NAME_WIDTH);
    const rows = nodes.map((name, node) => [
      short(name),
      ...nodes.map((_, sender) => (sender === node ? "-" : this.delivery(nodes, sender, node))),
      this.decision(name),
    ]);
    const grid = table([["", ...nodes.map(short), survey || !last ? "" : "decided"], ...rows]);
    if (!last)
      return [
        `${count(this.reports, "report")} recorded. Ctrl-C stops.`,
        "Percent of each column's messages that each row's node last reported hearing:",
        ...grid,
      ];
    return [
      `Round ${last.round}; ${this.rounds.toLocaleString("en")}${wanted} recorded. Ctrl-C stops.`,
      this.root(nodes),
      `Percent of the last ${count(this.recent.length, "round")} in which each row's node heard each column's:`,
      ...grid,
    ];
  }

  /** A node whose rounds do not come is shown by its report. */
  private delivery(nodes: string[], sender: number, node: number): string {
    const known = this.recent.map(({ heard }) => heard[node]).filter(Boolean);
    const delivered = known.filter((set) => set & (1 << sender)).length;
    const reported = this.hears.get(nodes[node])?.get(nodes[sender]);
    const share = known.length > 0 ? delivered / known.length : reported;
    return share === undefined ? "?" : String(Math.round(100 * share)).padEnd(3);
  }

  private decision(name: string): string {
    const event = this.decisions.get(name);
    if (event?.type === "state")
      return `version ${event.version}: ${valuesText(this.network?.state ?? [], event.state as StateEvent["state"])}`;
    return event ? `${event.value ?? "nothing"} in instance ${event.instance}` : "";
  }

  private root(nodes: string[]): string {
    const { heard } = this.recent[this.recent.length - 1];
    const graphs = { nodeCount: nodes.length, rounds: 1, heard };
    const named = (root: number[]): string => nodeSet(root.map((node) => nodes[node]));
    const sequence = findRoots(graphs);
    if (sequence.kinds[0] === RoundKind.Rooted) return `Root: ${named(rootOf(sequence, 0))}`;
    if (sequence.kinds[0] !== RoundKind.Unrooted)
      return "Root: unknown, for want of some nodes' rows";
    const roots = new RootFinder(nodes.length).list(graphs, 0).filter(([node]) => heard[node]);
    return `Not rooted: ${roots.map(named).join(" and ")} hear nobody else`;
  }
}
