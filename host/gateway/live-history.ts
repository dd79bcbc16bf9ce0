/** Writes the history of a live network, for its page. */
import type { Network, RoundReport } from "../device/console/lines.js";
import type { WatchEvent } from "../device/logs/watch.js";
import type { Health } from "../model/health.js";
import { namesOf } from "../project/seats.js";
import { withTroubles, type Trouble } from "../report/html/problems.js";
import { applyUpdate, emptyHistory, presenceAt } from "../report/network/history.js";
import type { Description, History, Mark, Told, Update } from "../report/network/history.js";
import { count } from "../words.js";
import { LiveRounds } from "./live-rounds.js";

const LONGEST_TEXT = 300;

export class LiveHistory {
  readonly history: History;
  private readonly rounds: LiveRounds;
  /** By node: why each board that was attached is gone. */
  private readonly gone = new Map<string, Trouble>();
  /** These stand while no board is attached. */
  private lastFound: Trouble[] = [];

  constructor(
    readonly network: Network,
    title: string,
    nowMs: number,
    private readonly onUpdate: (update: Update) => void,
  ) {
    this.history = emptyHistory(descriptionOf(network, title), nowMs);
    this.rounds = new LiveRounds(network, (update) => this.send(update));
  }

  take(event: WatchEvent): void {
    const { nodes } = this.network;
    const node = nodes.indexOf(event.node);
    if (node < 0) return;
    const atMs = Date.parse(event.time);
    const mark = (kind: Mark["kind"], text: string): void =>
      this.send({ track: "marks", node, item: { atMs, kind, text: text.slice(0, LONGEST_TEXT) } });
    const tell = (version: number, values: Told["values"], members?: number): void => {
      const item = { atMs, version, values, members };
      const last = this.history.nodes[node].told.at(-1);
      if (JSON.stringify({ ...last, atMs }) !== JSON.stringify(item))
        this.send({ track: "told", node, item });
    };
    switch (event.type) {
      case "print":
        return mark("print", event.text);
      case "fault":
        return mark("fault", event.message);
      case "reboot":
        return mark("note", "rebooted");
      case "attached":
        return mark(
          "note",
          `${this.gone.delete(event.node) ? "back" : "attached"} on ${event.port}`,
        );
      case "detached":
        this.gone.set(event.node, {
          kind: "gateway",
          nodes: [event.node],
          message: `the gateway ${event.node} is gone from ${event.port}: ${event.message}`,
          advice: "Check its cable and its power. The network does not need it.",
        });
        return mark("fault", `gone from ${event.port}`);
      case "decision":
        return event.value === null ? undefined : tell(event.instance, { decision: event.value });
      case "state": {
        const members = event.members.reduce((set, name) => set | (1 << nodes.indexOf(name)), 0);
        return tell(event.version, event.state, members);
      }
      case "report": {
        const madeMs = Date.parse(event.madeAt);
        const { batteryVolts, readings, hears } = event;
        const shares = nodes.map((name) => (Object.hasOwn(hears, name) ? hears[name] : null));
        this.send({ track: "samples", node, item: { atMs: madeMs, batteryVolts, readings } });
        return this.send({ track: "links", node, item: { atMs: madeMs, hears: shares } });
      }
    }
  }

  takeRound(report: RoundReport, nowMs: number): void {
    this.rounds.add(report, nowMs);
  }

  /** `health` is null while no board is attached. */
  judge(health: Health | null, nowMs: number): void {
    const { history } = this;
    this.rounds.release(nowMs);
    this.network.nodes.forEach((name, node) => {
      const alive = health?.nodes.find((one) => one.name === name)?.alive ?? null;
      const is = alive === null ? "unknown" : alive ? "up" : "silent";
      if (is !== presenceAt(history.nodes[node], Infinity))
        this.send({ track: "presence", node, item: { atMs: nowMs, is } });
    });
    this.lastFound = health?.problems ?? this.lastFound;
    const troubles = [...this.gone.values(), ...this.lastFound];
    const problems = withTroubles(history.problems, troubles, nowMs, true);
    const isSame = problems.every((problem, at) => problem === history.problems[at]);
    this.send({
      track: "health",
      toMs: nowMs,
      notes: health?.notes ?? [],
      ...(!isSame && { problems }),
    });
  }

  private send(update: Update): void {
    applyUpdate(this.history, update);
    this.onUpdate(update);
  }
}

function descriptionOf(network: Network, title: string): Description {
  const { nodes, algorithm, roundMs, state = [], readings = [] } = network;
  return {
    title,
    summary: `${count(namesOf(nodes).length, "node")} under ${algorithm ?? "one of the paper's algorithms"}, live.`,
    live: true,
    isQuorum: algorithm === "quorum",
    positions: null,
    slots: null,
    ...{ nodes, state, readings, roundMs },
  };
}
