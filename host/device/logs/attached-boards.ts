/** Follows the boards that are attached, as they come and go, and writes what they report. */
import { InputError } from "../../errors.js";
import type { TraceEvent } from "../../model/trace.js";
import type { RunningNode } from "../console/inspect.js";
import { isSameNetwork, type Network, type RecordReport } from "../console/lines.js";
import { BoardError } from "../console/ports.js";
import type { Access } from "../console/project.js";
import { keepDiscovering, Watch, type WatchListener } from "./attachment.js";
import { faultEvent, stateEvent } from "./events.js";
import { Recording } from "./live-rounds.js";
import type { RecordedBoard, RecordOptions, RecordResult } from "./record-options.js";
import { EMPTY_TALLY, RecordingFile } from "./recording-file.js";
import type { RecordedRound } from "./round-writer.js";
import type { GrowingFile } from "./trace-file.js";

const TICK_MS = 250;

interface Attachment {
  result: RecordedBoard;
  watch: Watch;
  /** The node that is reporting on this port. */
  id?: number;
  /** What its board calls the seats. */
  names?: string[];
  lastFault?: string;
}

export class Recorder {
  private readonly attachments: Attachment[] = [];
  private readonly warnings = new Set<string>();
  private written?: RecordingFile;
  private network?: Network;
  private recording?: Recording;
  /** Until every port has been tried, it is not known which boards a round should wait for. */
  private started = false;
  /** Nothing more is to be written. */
  private full = false;
  private failure?: unknown;
  private end = (): void => undefined;

  constructor(
    private readonly options: RecordOptions,
    private readonly file: GrowingFile,
    private readonly access: Access,
  ) {}

  async run(ports: string[]): Promise<RecordResult> {
    const { signal, seconds } = this.options;
    const ended = new Promise<void>((done) => (this.end = done));
    signal?.addEventListener("abort", this.end);
    if (signal?.aborted) this.end();
    const timers = [
      setInterval(() => this.guard(() => this.recording?.release(performance.now())), TICK_MS),
    ];
    if (seconds !== undefined) timers.push(setTimeout(this.end, seconds * 1000));

    ports.forEach((port) => this.attach(port));
    await Promise.race([ended, Promise.all(this.attachments.map(({ watch }) => watch.tried))]);
    this.started = true;
    const stopDiscovering = keepDiscovering(this.options, (port) => this.attach(port));
    if (this.network) {
      for (const { port, error } of this.attachments.map(({ result }) => result))
        if (error) this.options.onNotice?.(`${port}: ${error}`);
      await ended;
    }

    this.started = false;
    stopDiscovering();
    timers.forEach(clearTimeout);
    signal?.removeEventListener("abort", this.end);
    this.guard(() => this.recording?.finish());
    this.file.close();
    this.full = true;
    await Promise.all(
      this.attachments.map(async (each) => (each.result.counters = await each.watch.stop())),
    );
    const { lastRound } = this.written?.tally ?? EMPTY_TALLY;
    if (this.failure instanceof InputError && lastRound !== null)
      throw new InputError(`${this.failure.message}; it holds the rounds up to ${lastRound}`);
    if (this.failure) throw this.failure;
    return this.result();
  }

  private attach(port: string): void {
    if (this.attachments.some(({ result }) => result.port === port)) return;
    const listener: WatchListener = {
      attached: (node, fresh) => this.onAttached(attachment, node, fresh),
      nodeReport: (report) =>
        this.guard(() => !this.full && this.written?.addReport(report, attachment.names ?? [])),
      lost: (cause) => this.guard(() => this.onLost(attachment, cause)),
      report: (report) =>
        this.guard(() => {
          if (report.kind === "fault") this.onFault(attachment, report.message);
          else if (report.kind === "record") this.onRecord(report);
          else if (this.started) this.recording?.add(report, performance.now());
        }),
    };
    const result = {
      port,
      ok: false,
      node: null,
      error: "it had not answered yet",
      counters: null,
    };
    const attachment: Attachment = { result, watch: new Watch(port, this.access, listener) };
    attachment.watch.finished.catch((error: unknown) => this.fail(error));
    this.attachments.push(attachment);
  }

  private onAttached(
    attachment: Attachment,
    { status, lastFault, origin, present }: RunningNode,
    fresh: boolean,
  ): void {
    const { id, network, upRounds } = status;
    const { result } = attachment;
    if (!this.network) {
      this.network = network;
      this.guard(
        () => (this.written = new RecordingFile(this.file, this.options, network, origin)),
      );
      const sink = { onRound: this.writeRound.bind(this), onEvent: this.writeEvent.bind(this) };
      if (!this.options.reports) this.recording = new Recording(network, sink);
      this.options.onNetwork?.(network);
    }
    const [first] = this.attachments.filter((other) => other !== attachment && other.result.ok);
    if (!isSameNetwork(network, this.network))
      throw new BoardError(
        `it was flashed with other settings than ${first?.result.port ?? "before"}; flash all boards from one rootlock.json`,
      );
    const twin = this.attachments.find((other) => other !== attachment && other.id === id);
    if (twin)
      throw new BoardError(
        `it is node ${network.nodes[id]}, and so is ${twin.result.port}; flash one of them --as another`,
      );

    attachment.names = network.nodes;
    if (fresh || attachment.id !== id) {
      const rebooted = attachment.id !== undefined;
      if (attachment.id !== undefined) this.recording?.detach(attachment.id);
      this.recording?.attach(id, upRounds);
      const node = this.network.nodes[id];
      if (this.started) {
        this.recording?.note({ type: rebooted ? "reboot" : "attached", node });
        this.options.onNotice?.(
          `${result.port}: node ${node} ${rebooted ? "has rebooted" : "is attached"}`,
        );
      }
      attachment.id = id;
      Object.assign(result, { ok: true, node, error: null });
      if (present?.kind === "record") this.onRecord(present);
    }
    if (lastFault) this.onFault(attachment, lastFault);
  }

  private onRecord(record: RecordReport): void {
    const event = stateEvent(this.network as Network, record);
    if (event) this.recording?.note(event);
  }

  private onLost(attachment: Attachment, cause: string): void {
    const { result, id } = attachment;
    if (id !== undefined) {
      this.recording?.detach(id);
      this.recording?.note({ type: "detached", node: result.node });
      this.warnings.add(`${result.port}: node ${result.node} was away for a time`);
    }
    attachment.id = undefined;
    if (this.started && cause !== result.error) this.options.onNotice?.(`${result.port}: ${cause}`);
    result.error = cause;
  }

  private onFault(attachment: Attachment, message: string): void {
    const { id, result } = attachment;
    if (id === undefined || message === attachment.lastFault) return;
    attachment.lastFault = message;
    this.recording?.note(faultEvent(this.network as Network, id, message));
    this.warn(`node ${result.node}: ${message}`);
  }

  private warn(text: string): void {
    // A program that throws something new each time must not fill this computer's memory.
    if (this.warnings.has(text) || this.warnings.size > 100) return;
    this.warnings.add(text);
    this.options.onNotice?.(text);
  }

  private writeRound(recorded: RecordedRound): void {
    const { written, options } = this;
    this.full ||= written?.tally.rounds === options.rounds;
    if (!written || this.full) return;
    if (written.hasRoomFor(recorded.round)) written.addRound(recorded);
    else this.endRounds();
    if (written.tally.rounds === options.rounds) this.end();
  }

  /** Reports have no such limit, so a recording that has them goes on. */
  private endRounds(): void {
    const goesOn = this.written?.reportSeconds !== undefined;
    this.warn(
      `the trace has as many rounds as one can hold${goesOn ? "; from now on it gets only reports" : ""}`,
    );
    this.recording = undefined;
    this.full = !goesOn;
    if (this.full) this.end();
  }

  private writeEvent(event: TraceEvent): void {
    if (this.full) return;
    this.written?.addEvent(event);
    if (event.type === "apart")
      this.warn(
        `node ${event.node} keeps a clock of its own group, which is cut off from the rest`,
      );
  }

  /** What goes wrong in a timer or on a port ends the recording in good order. */
  private guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    this.full = true;
    this.end();
  }

  private result(): RecordResult {
    const tally = this.written?.tally ?? EMPTY_TALLY;
    const any = tally.rounds + tally.reports > 0;
    const boards = this.attachments.map(({ result }) => result);
    return {
      ok: any && boards.every(({ ok }) => ok),
      out: any ? this.options.out : null,
      ...tally,
      boards,
      warnings: [...this.warnings, ...boards.flatMap(counterWarnings)],
    };
  }
}

function counterWarnings({ node, counters }: RecordedBoard): string[] {
  const warnings: string[] = [];
  if (counters?.otherConfiguration)
    warnings.push(
      `node ${node} has heard a board with other settings; flash all from one rootlock.json`,
    );
  if (counters?.forged)
    warnings.push(
      `node ${node} has refused frames that were not made with its key; \`rootlock doctor\` looks for the cause`,
    );
  if (counters?.missedSlots)
    warnings.push(
      `node ${node} was too late for ${counters.missedSlots} of its slots, which the others log as loss`,
    );
  return warnings;
}
