/** What `doctor` finds out from one board. It changes nothing there that it does not put back. */
import type { Counters } from "../../../firmware/tdma/receiver.js";
import { KeyFile } from "../../../firmware/board/platform.js";
import { readWiringNote } from "../../bundle/wiring-note.js";
import { members } from "../../model/graphs.js";
import type { Config } from "../../project/config.js";
import { namesOf } from "../../project/seats.js";
import type { StateRecord } from "../../project/stored-state.js";
import { openConsole } from "../console/baud.js";
import { STORAGE_MS, uncaught, withStorage } from "../console/commands.js";
import type { BoardConsole } from "../console/console.js";
import { PROGRAM_FILE } from "../console/files.js";
import { inspect, type Inspection } from "../console/inspect.js";
import { isHeardSet, parseLine, type Status } from "../console/lines.js";
import { boardFault } from "../console/ports.js";
import { withPresentNames } from "../console/project.js";
import { askRecord } from "../console/state.js";
import { countedSince } from "../logs/attachment.js";
import { isRollCall } from "../logs/sleep.js";
import { WarmUp } from "../logs/warm-up.js";
import type { ExaminedBoard } from "./doctor-options.js";
import { heardCount, type Listener } from "./link-problems.js";
import { askOutlook, type Outlook } from "./outlook.js";
import { clockBetween, measureLoopMs, readClock, type Reading } from "./timing.js";

/** Enough of a bundle's end to hold its wiring note. */
const NOTE_BYTES = 120;
/** How firmware that has no `radioFault` words the radio's complaints in `lastFault`. */
const RADIO_FAULT = /^nRF24|has no Bluetooth/;
/** Two boards with one id send together, and so hear each other only while one keeps silent. */
const SILENT_ROUNDS = 2;

export class Examination {
  readonly result: ExaminedBoard;
  /** Why the board could not be examined to the end. */
  error?: string;
  inspection?: Inspection;
  status?: Status;
  /** The `loopMs` that its bundle was built for. */
  builtForLoopMs?: number;
  /** Of its key file. It is only ever compared, and stays out of the result. */
  keyChecksum?: number;
  /** With `state`, the node's record at the end of the listening. */
  record?: StateRecord;
  rebooted = false;
  /** In a network that makes reports. */
  outlook?: Outlook | null;
  /** By id, what other nodes have heard, as far as their messages brought that here. */
  readonly relayed = new Map<number, Listener>();
  private warmUp?: WarmUp;
  private board?: BoardConsole;
  private firstReading?: Reading;
  private countedBefore?: Counters;
  private stopListening?: () => void;
  /** Set while the node prints its rounds only because we have asked it to. */
  private watching = false;

  constructor(
    port: string,
    private readonly project?: Config,
  ) {
    const unknown = { node: null, board: null, version: null, serial: null, network: null };
    const unmeasured = { variables: null, storage: null, loopMs: null, clock: null, radio: null };
    const unheard = { lastFault: null, key: null, dropped: null, rounds: 0, heard: {} };
    const rest = { virtual: false, running: false, ...unmeasured, ...unheard, problems: [] };
    this.result = { port, ...unknown, ...rest };
  }

  async begin(bauds: number[]): Promise<void> {
    const { result } = this;
    this.board = await openConsole(result.port, bauds).catch((error: unknown) => {
      this.error = boardFault(error);
      return undefined;
    });
    await this.step(async (remote) => {
      const { board, version, serial, virtual } = (this.inspection = await inspect(remote));
      Object.assign(result, { board, version, serial, virtual });
      await this.readResources(remote);
      await this.readNode(remote);
    });
  }

  /** A board that `isAlone` spoils no other's figures by leaving its slot empty at first. */
  listen(isAlone: boolean): Promise<void> {
    return this.step(async (board) => {
      this.firstReading = await readClock(board);
      if (!this.result.running) return;
      const watched = await board.ask("rootlock.watched");
      this.watching = !watched;
      this.countedBefore = Object(await board.ask("rootlock.watched=true,rootlock.dropped"));
      if (isAlone) await board.ask(`rootlock.silentRounds=${SILENT_ROUNDS}`);
      this.stopListening = board.listen((line) => this.take(line));
    });
  }

  stop(): Promise<void> {
    return this.step(async (board) => {
      this.stopListening?.();
      const { result, countedBefore } = this;
      const sinceBoot = await this.readNode(board);
      if (sinceBoot && countedBefore && !this.rebooted)
        result.dropped = { sinceBoot, lately: countedSince(countedBefore, sinceBoot) };
      if (!this.rebooted) result.clock = clockBetween(this.firstReading, await readClock(board));
      if (result.running) this.record = await askRecord(board);
      if (result.network?.reportRounds) this.outlook = await askOutlook(board, this.project);
    });
  }

  /** Last of all, since it keeps the node from its work. */
  time(): Promise<void> {
    return this.step(async (board) => void (this.result.loopMs = await measureLoopMs(board)));
  }

  async close(): Promise<void> {
    if (this.watching) await this.board?.ask("rootlock.watched=false").catch(boardFault);
    await this.board?.close();
  }

  private async readResources(board: BoardConsole): Promise<void> {
    const parts = [
      // Without collecting garbage, which would hold the node up.
      "process.memory(false)",
      "s.getStats()",
      `(k=>k&&E.CRC32(k))(s.read("${KeyFile.Name}"))`,
      `(p=>btoa(p.substr(-${NOTE_BYTES})))(s.read("${PROGRAM_FILE}")||"")`,
    ];
    const reply = await board.ask(withStorage(`[${parts.join()}]`), STORAGE_MS);
    const [memory, stats, checksum, end] = Array.isArray(reply) ? reply : [];
    const [{ free, total }, { freeBytes, trashBytes, totalBytes }] = [memory, stats].map(Object);
    this.result.variables = { free, total };
    this.result.storage = { freeBytes, trashBytes, totalBytes };
    this.keyChecksum = checksum ?? undefined;
    this.builtForLoopMs = readWiringNote(Buffer.from(String(end), "base64").toString())?.loopMs;
  }

  /** Returns the node's counters, if it is running. */
  private async readNode(board: BoardConsole): Promise<Counters | undefined> {
    const faults = 'btoa(r.lastFault||""),"radioFault" in r&&btoa(r.radioFault||"")';
    const reply = await board.ask(
      `(r=>r&&r.describe&&[r.describe(),!!r.node,${faults},r.dropped])(global.rootlock)`,
    );
    if (!Array.isArray(reply)) return undefined;
    const { result } = this;
    const [line, running, last, radio, counters] = reply;
    const text = (base64: unknown): string | null =>
      Buffer.from(String(base64), "base64").toString() || null;
    const status = parseLine(String(line));
    if (status?.kind !== "status") return undefined;
    const { id, network } = (this.status = withPresentNames(status, this.project));
    this.warmUp ??= new WarmUp(network.nodes.length, status.upRounds);
    const lastFault = text(last) ?? result.lastFault;
    Object.assign(result, { node: network.nodes[id] ?? null, network, running, lastFault });
    if (!running) return undefined;
    const oldFault = lastFault && RADIO_FAULT.test(lastFault) ? lastFault : null;
    result.radio = { fault: radio === false ? oldFault : text(radio) };
    // The radio has a field of its own, which also knows if it has since been mended.
    if (oldFault) result.lastFault = null;
    if (result.rounds === 0)
      result.heard = Object.fromEntries(
        namesOf(network.nodes)
          .filter((name) => name !== result.node)
          .map((name) => [name, 0]),
      );
    return Object(counters);
  }

  private take(line: string): void {
    const { result } = this;
    const { id, network } = this.status as Status;
    const report = parseLine(line);
    if (!report) result.lastFault = uncaught(line) ?? result.lastFault;
    if (report?.kind === "status") this.rebooted = true;
    if (report?.kind === "heard") {
      this.warmUp?.add(report.reference, report.set);
      if (isRollCall(network, report.round)) this.tally(result, id, report.set);
    }
    if (report?.kind !== "relayed" || !isRollCall(network, report.round)) return;
    network.nodes.forEach((node, other) => {
      const listener = this.relayed.get(other) ?? { node, rounds: 0, heard: {} };
      this.relayed.set(other, listener);
      this.tally(listener, other, report.sets[other]);
    });
  }

  /** Adds a round in which node `id` heard `set`. */
  private tally(listener: Omit<Listener, "node">, id: number, set: number): void {
    const { nodes } = (this.status as Status).network;
    if (!this.warmUp?.over || !isHeardSet(set, id, nodes.length)) return;
    listener.rounds++;
    for (const other of members([set]))
      if (other !== id) listener.heard[nodes[other]] = heardCount(listener, nodes[other]) + 1;
  }

  private async step(work: (board: BoardConsole) => Promise<void>): Promise<void> {
    try {
      if (this.board && this.error === undefined) await work(this.board);
    } catch (error) {
      this.error = boardFault(error);
    }
  }
}
