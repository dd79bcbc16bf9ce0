/** Keeps one port's board reporting, through reboots, silence and unplugging. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Counters } from "../../../firmware/tdma/receiver.js";
import type { NumberedReport } from "../../model/reports.js";
import { decodeReport } from "../../project/reports.js";
import { openConsole } from "../console/baud.js";
import { REPLY, uncaught } from "../console/commands.js";
import type { BoardConsole } from "../console/console.js";
import { askReports } from "../console/held-reports.js";
import type { RunningNode } from "../console/inspect.js";
import { askNamedNode, NO_NODE } from "../console/named-node.js";
import { offer, type Offered, type Waiting } from "../console/offer.js";
import type { PortOptions } from "../console/port-options.js";
import { PrintedText } from "../console/printed.js";
import { parseLine, type Report, type Status } from "../console/lines.js";
import { BoardError, boardFault, discoverPorts } from "../console/ports.js";
import type { Access } from "../console/project.js";
import { sleepMs } from "./sleep.js";

const RECONNECT_MS = 500;
/** A device that has never answered may be no board at all, and is tried less and less often. */
const LONGEST_RECONNECT_MS = 60_000;
/** A board that has said nothing for this long, and for `SILENT_ROUNDS`, is asked again. */
const SILENT_MS = 2000;
const SILENT_ROUNDS = 4;
const PARTING_MS = 1500;
const DISCOVERY_MS = 2000;
/** Lines that wait while a node is asked who it is. */
const MOST_HELD_LINES = 200;
/** What is left of a node's line when its start, or the rest, has been damaged. */
const NODE_LINE = /RL\d [a-z] |( -?\d+){5}\s*$/;

export interface WatchListener {
  /** A damaged line may have had news, so the node is then asked again, and `attached` called. */
  wantsPresent?: boolean;
  /** The node has answered. `fresh` unless it has been running and attached since the last time. */
  attached(node: RunningNode, fresh: boolean): void;
  report(report: Exclude<Report, Status | { kind: "report" }>): void;
  /** A report of any node. After `attached` come those that the board `held` already. */
  nodeReport?(report: NumberedReport, held: boolean): void;
  /** A line that the application has printed. */
  printed?(text: string): void;
  /** Called again for each attempt to get it back that fails. */
  lost(cause: string): void;
}

/**
 * A board that is plugged in again may come back under another name. So unless the ports were named,
 * this calls `found` with each port on USB, over and over. Returns the way to stop.
 */
export function keepDiscovering({ ports }: PortOptions, found: (port: string) => void): () => void {
  let looking = !ports?.length;
  const look = async (): Promise<void> => {
    for (const port of await discoverPorts().catch(() => [])) if (looking) found(port);
  };
  const timer = looking ? setInterval(() => void look(), DISCOVERY_MS) : undefined;
  return () => {
    looking = false;
    clearInterval(timer);
  };
}

export function countedSince(before: Counters, now: Counters): Counters {
  const counted = { ...before };
  for (const name of Object.keys(counted) as (keyof Counters)[])
    counted[name] = (now[name] ?? 0) - (before[name] ?? 0);
  return counted;
}

export class Watch {
  /** Resolves when the first attempt has come out either way. */
  readonly tried: Promise<void>;
  /** Resolves after `stop`, and rejects with whatever a listener throws that is no `BoardError`. */
  readonly finished: Promise<void>;
  private onTried = (): void => undefined;
  private board?: BoardConsole;
  private status?: Status;
  private countedBefore?: Counters;
  private readonly stopping = new AbortController();

  constructor(
    private readonly port: string,
    private readonly access: Access,
    private readonly listener: WatchListener,
  ) {
    this.tried = new Promise((done) => (this.onTried = done));
    this.finished = this.run();
  }

  /** Tells the node to stop printing. Returns what it has counted while attached, if it answers. */
  async stop(): Promise<Counters | null> {
    this.stopping.abort();
    const { board, status, countedBefore } = this;
    const parting =
      status && board?.ask("rootlock.watched=false,rootlock.dropped").catch(() => null);
    const counters = await Promise.race([parting, sleep(PARTING_MS, null, { ref: false })]);
    await board?.close();
    return counters && countedBefore ? countedSince(countedBefore, counters as Counters) : null;
  }

  /** Presses BTN. Only a lab board can do that for itself, so this says whether it is one. */
  async press(): Promise<boolean> {
    if (!this.board || !this.status) throw new BoardError("it is not attached");
    return (await this.board.ask("!!(global.BTN&&BTN.press)&&(BTN.press(),true)")) === true;
  }

  async offer(commands: number[], waiting: Waiting): Promise<Offered> {
    if (this.board) return offer(this.board, commands, waiting);
    return { outcomes: commands.map(() => "dropped"), error: "it is not attached" };
  }

  /** Of the node that is attached, if one is. */
  get id(): number | undefined {
    return this.status?.id;
  }

  private get stopped(): boolean {
    return this.stopping.signal.aborted;
  }

  private async run(): Promise<void> {
    let restMs = RECONNECT_MS;
    while (!this.stopped) {
      try {
        this.board = await openConsole(this.port, this.access.bauds);
        await this.follow(this.board);
      } catch (error) {
        const cause = boardFault(error);
        if (!this.stopped) this.listener.lost(cause);
      }
      this.onTried();
      // `stop` is having its last word with the board, and closes it.
      if (this.stopped && this.status) return;
      const stranger = this.board && !this.countedBefore;
      restMs = stranger ? Math.min(2 * restMs, LONGEST_RECONNECT_MS) : RECONNECT_MS;
      this.status = undefined;
      await this.board?.close();
      this.board = undefined;
      await sleep(restMs, undefined, { signal: this.stopping.signal }).catch(() => undefined);
    }
  }

  private async follow(board: BoardConsole): Promise<void> {
    let heardMs = 0;
    let dueMs = Infinity;
    let wake = (): void => undefined;
    const printed = new PrintedText();
    /** Unset until the board has first replied: what came before may be left from long ago. */
    let held: string[] | undefined;
    const take = (line: string): void => {
      const { status } = this;
      if (this.stopped) return;
      if (!status) {
        if (line.includes(REPLY)) held ??= [];
        if (held && held.length < MOST_HELD_LINES) held.push(line);
        return;
      }
      const report = parseLine(line);
      const thrown = report ? undefined : uncaught(line);
      const text = printed.of(line);
      if (thrown) this.listener.report({ kind: "fault", id: status.id, message: thrown });
      else if (report?.kind === "status") {
        // The board has booted, perhaps into other firmware, and no longer prints its rounds.
        this.status = undefined;
        wake();
      } else if (report?.id === status.id) {
        heardMs = performance.now();
        if (report.kind !== "report") this.listener.report(report);
        const its = report.kind === "report" && decodeReport(status.network, report.bytes);
        if (its) this.listener.nodeReport?.(its, false);
      } else if (!report && text !== undefined) this.listener.printed?.(text);
      if (!report && this.listener.wantsPresent && NODE_LINE.test(line)) {
        // Not at once, or a bad cable would keep the node busy with answers.
        dueMs = Math.min(dueMs, performance.now() + SILENT_MS);
        wake();
      }
    };
    board.listen(take);
    let ended = false;
    void board.ended.then(() => ((ended = true), wake()));

    while (!this.stopped) {
      const { network } = await this.greet(board);
      held?.splice(0).forEach(take);
      const patienceMs = Math.max(SILENT_MS, SILENT_ROUNDS * network.roundMs) + sleepMs(network);
      heardMs = performance.now();
      const leftMs = (): number => Math.min(heardMs + patienceMs, dueMs) - performance.now();
      while (this.status && !ended && leftMs() > 0)
        await new Promise<void>((done) => {
          const timer = setTimeout(done, leftMs());
          wake = () => (clearTimeout(timer), done());
        });
      dueMs = Infinity;
    }
  }

  private async greet(board: BoardConsole): Promise<Status> {
    const node = await askNamedNode(board, this.access.project, "rootlock.watched=true");
    if (!node) throw new BoardError(NO_NODE);
    const before = this.status;
    const fresh = !before || node.status.upRounds < before.upRounds;
    try {
      const held = this.listener.nodeReport ? await askReports(board, node.status.network) : [];
      if (!this.stopped) this.listener.attached(node, fresh);
      if (!this.stopped) for (const report of held) this.listener.nodeReport?.(report, true);
    } catch (error) {
      await board.ask("rootlock.watched=false").catch(boardFault);
      throw error;
    }
    this.status = node.status;
    if (fresh) this.countedBefore = node.counters;
    this.onTried();
    return node.status;
  }
}
