/** Listens to a timed run, and writes its history. */
import type { NodeSettings } from "../../../firmware/settings.js";
import type { RunEvent } from "../../harness/judging/run-events.js";
import type { Print } from "../../harness/timed/network.js";
import {
  emptyHistory,
  latest,
  type Description,
  type History,
  type Round,
} from "../network/history.js";
import { rootsAmongAwake, sharesHeard } from "./rounds.js";

/** Links are measured over stretches of at least so many rounds, and in at most so many stretches. */
const LEAST_ROUNDS = 100;
const MOST_STRETCHES = 200;

export class RunRecorder {
  private readonly history: History;
  /** By their places in the trace. */
  private readonly rounds = new Map<number, Round>();
  /** When each node sent. */
  private readonly sentMs: number[][];

  constructor(
    about: Description,
    private readonly settings: NodeSettings,
  ) {
    this.history = emptyHistory(about, 0);
    this.sentMs = about.nodes.map(() => []);
    for (const { presence } of this.history.nodes) presence.push({ atMs: 0, is: "down" });
  }

  add(event: RunEvent): void {
    const { node } = event;
    const { presence, marks, told, samples } = this.history.nodes[node];
    const atMs = Math.round(event.atMs);
    switch (event.type) {
      case "power":
        return void presence.push({ atMs, is: event.on ? "starting" : "down" });
      case "press":
        return void marks.push({ atMs, kind: "press", text: "button pressed" });
      case "fault":
        return void marks.push({ atMs, kind: "fault", text: event.message });
      case "decision":
        return void told.push({ atMs, version: event.instance, values: { decision: event.value } });
      case "wiped": {
        const text =
          event.by === "replacement" ? "replaced by a blank board" : "its files may be lost";
        return void marks.push({ atMs, kind: "note", text });
      }
      case "record": {
        const { version, values, members } = event;
        // A board says what it holds at each boot too.
        const isNews = version >= 0 && version !== told.at(-1)?.version;
        return void (isNews && told.push({ atMs, version, values, members }));
      }
      case "report": {
        const { batteryVolts, readings } = event.report;
        return void samples.push({ atMs, batteryVolts, readings });
      }
      case "sent":
        return void this.sentMs[node].push(event.atMs);
      case "round":
        return this.addRound(event);
    }
  }

  finish(toMs: number, prints: Print[]): History {
    const { about, nodes } = this.history;
    for (const { node, seconds, text } of prints) {
      const atMs = Math.round(seconds * 1000);
      nodes[about.nodes.indexOf(node)].marks.push({ atMs, kind: "print", text });
    }
    const rounds = [...this.rounds.values()].sort((a, b) => a.atMs - b.atMs);
    this.sentMs.forEach((times, node) => times.forEach((atMs) => this.addSent(rounds, node, atMs)));
    const rootsOf = rootsAmongAwake(nodes.length);
    if (!about.isQuorum) for (const round of rounds) Object.assign(round, rootsOf(round.heard));
    const stretches = Math.min(Math.floor(rounds.length / LEAST_ROUNDS) || 1, MOST_STRETCHES);
    const length = Math.ceil(rounds.length / stretches);
    nodes.forEach(({ links, marks }, node) => {
      marks.sort((a, b) => a.atMs - b.atMs);
      for (let from = 0; from < rounds.length; from += length) {
        const hears = sharesHeard(rounds.slice(from, from + length), node, nodes.length);
        links.push({ atMs: from === 0 ? 0 : Math.round(rounds[from].atMs), hears });
      }
    });
    return { ...this.history, toMs, rounds };
  }

  private addRound({ node, atMs, place, heard }: RunEvent & { type: "round" }): void {
    const { nodeCount } = this.settings;
    const round = this.rounds.get(place) ?? {
      ...{ atMs, awake: 0, sent: 0, backwards: 0, rootCount: 0, inRoot: 0 },
      heard: Array<number>(nodeCount).fill(0),
    };
    this.rounds.set(place, round);
    const { presence } = this.history.nodes[node];
    const last = presence[presence.length - 1];
    if (last.is === "starting")
      presence.push({ atMs: Math.max(Math.round(atMs), last.atMs), is: "up" });
    round.awake |= 1 << node;
    round.heard[node] = heard | (1 << node);
  }

  /** A node that did not listen through a round has no row in it, but may still have sent. */
  private addSent(rounds: Round[], node: number, atMs: number): void {
    const { nodeCount, roundMs, guardMs, slotMs } = this.settings;
    const round = latest(rounds, atMs);
    if (!round || atMs > round.atMs + roundMs) return;
    round.awake |= 1 << node;
    round.sent |= 1 << node;
    const slot = Math.round((atMs - round.atMs - guardMs) / slotMs) % nodeCount;
    if (slot !== node && slot === nodeCount - 1 - node) round.backwards = 1;
  }
}
