/** Espruino's console over a port: paced writes, lines in, and commands that are retried. */
import { setTimeout as sleep } from "node:timers/promises";
import { command, uncaught, valueOf, withStorage } from "./commands.js";
import type { Command, Remote, Reply } from "./commands.js";
import { parseLine } from "./lines.js";
import { BoardError, openPort, type Port } from "./ports.js";

const NO_ECHO = "\x10";
const CTRL_C = "\x03";
/** Erases what is typed. Unlike Ctrl-C it cannot break into a running node. */
const ERASE_LINE = "\x1b[2H";
/** Espruino's flow control can put XON and XOFF in the middle of a line. */
const FLOW_CONTROL = [0x11, 0x13];
const LONGEST_LINE = 1 << 16;

/** From the quickest to the gentlest: bytes written at a time, and the rest after them. */
const PACES = [
  { bytes: 128, restMs: 1 },
  { bytes: 64, restMs: 4 },
  { bytes: 32, restMs: 8 },
  { bytes: 16, restMs: 16 },
];
const SUCCESSES_TO_SPEED_UP = 16;
/** Whole words, and whole groups of base64. A chunk that fails is halved. */
const LARGEST_CHUNK = 768;
const SMALLEST_CHUNK = 96;

const REPLY_MS = 700;
const ATTEMPTS = 16;
/** Attempts in a row that draw no sign of Espruino. */
const UNANSWERED_ATTEMPTS = 5;
const BOOT_MS = 5000;
/** How long a program that has just started is watched for exceptions. */
const WATCH_MS = 250;
/** A line that is silent for this long has nothing more on its way. */
const QUIET_MS = 100;

export interface ConsoleOptions {
  baud?: number;
  /** Press Ctrl-C if the board does not answer. */
  mayInterrupt?: boolean;
}

export class BoardConsole implements Remote {
  retries = 0;
  interrupted = false;
  /** Resolves when the port has gone, or has been closed. */
  readonly ended: Promise<void>;
  private readonly listeners = new Set<(line: string) => void>();
  private readonly ending = new AbortController();
  private partial = "";
  private bytesRead = 0;
  private lastReadMs = 0;
  private answered = false;
  private lineIsClear = false;
  private pace = 0;
  private successes = 0;
  private queue: Promise<unknown> = Promise.resolve();

  static async open(name: string, options: ConsoleOptions = {}): Promise<BoardConsole> {
    return new BoardConsole(await openPort(name, options.baud), options);
  }

  constructor(
    private readonly port: Port,
    private readonly options: ConsoleOptions = {},
  ) {
    this.ended = new Promise((done) => (this.ending.signal.onabort = () => done()));
    port.stream.on("data", (bytes: Buffer) => this.receive(bytes));
    for (const event of ["error", "end", "close"]) port.stream.on(event, () => this.ending.abort());
  }

  /** Returns the way to stop listening. */
  listen(listener: (line: string) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  ask(expression: string, busyMs = 0): Promise<unknown> {
    return this.askFor(() => expression, busyMs);
  }

  async upload(file: string, text: string, onProgress: (share: number) => void): Promise<void> {
    const bytes = Buffer.from(text, "latin1");
    // Chunks never grow again, so each is either all written already or not written at all.
    let size = LARGEST_CHUNK;
    for (let at = 0; at < bytes.length; at += size) {
      await this.askFor((failures) => {
        if (failures > 0 && failures % 2 === 0) size = Math.max(size / 2, SMALLEST_CHUNK);
        const chunk = bytes.subarray(at, at + size);
        const write = `s.write(f,d,${at},${at ? 0 : bytes.length})`;
        const data = `atob("${chunk.toString("base64")}")`;
        return withStorage(`((f,d)=>s.read(f,${at},d.length)==d||${write})("${file}",${data})`);
      });
      onProgress(Math.min((at + size) / bytes.length, 1));
    }
  }

  /** The bytes of a Storage file from `at`: fewer at its end, and none if there is no such file. */
  async read(file: string, at: number): Promise<Buffer> {
    const text = await this.askFor(
      (failures) => {
        const size = Math.max(LARGEST_CHUNK >> (failures >> 1), SMALLEST_CHUNK);
        return withStorage(`btoa(s.read("${file}",${at},${size})||"")`);
      },
      LARGEST_CHUNK * 1.5 * this.port.byteMs,
    );
    return Buffer.from(String(text), "base64");
  }

  async restart(): Promise<string[]> {
    const lines: string[] = [];
    const started = (line: string): boolean =>
      !!uncaught(line) || parseLine(line)?.kind === "status";
    const stop = this.listen((line) => lines.push(line));
    try {
      // What an attempt that failed has drawn from the board is not the program's.
      await this.askFor(() => (lines.splice(0), "load()"));
      if (!lines.some(started)) await this.nextLine((line) => started(line) || undefined, BOOT_MS);
      await this.nextLine(() => undefined, WATCH_MS);
      return lines;
    } finally {
      stop();
    }
  }

  async close(): Promise<void> {
    this.ending.abort();
    await this.port.close();
  }

  private receive(bytes: Buffer): void {
    this.bytesRead += bytes.length;
    this.lastReadMs = performance.now();
    const text = Buffer.from(bytes.filter((byte) => !FLOW_CONTROL.includes(byte))).toString(
      "latin1",
    );
    const lines = (this.partial + text).split("\n");
    this.partial = (lines.pop() as string).slice(-LONGEST_LINE);
    for (const line of lines) for (const listener of this.listeners) listener(line);
  }

  /** Commands go one at a time. `expression` may make each attempt easier than the last. */
  private askFor(expression: (failures: number) => string, busyMs = 0): Promise<unknown> {
    const result = this.queue.then(() => this.persist(expression, busyMs));
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async persist(
    expression: (failures: number) => string,
    busyMs: number,
  ): Promise<unknown> {
    let sent: Command | undefined;
    let source = "";
    let unanswered = 0;
    for (let failures = 0; failures < ATTEMPTS; failures++) {
      // The same command keeps its tag, so that a reply that is only late still counts.
      const next = expression(failures);
      if (!sent || next !== source) [sent, source] = [command(next), next];
      if (failures > 0) this.retries++;
      if (unanswered >= 2 && this.options.mayInterrupt) await this.interrupt();
      const reply = await this.attempt(sent, busyMs);
      if (reply && reply !== "damaged") {
        this.answered = this.lineIsClear = true;
        if (++this.successes % SUCCESSES_TO_SPEED_UP === 0) this.pace = Math.max(this.pace - 1, 0);
        return valueOf(reply);
      }
      this.lineIsClear = false;
      this.successes = 0;
      if (failures > 0) this.pace = Math.min(this.pace + 1, PACES.length - 1);
      unanswered = reply ? 0 : unanswered + 1;
      if (unanswered === UNANSWERED_ATTEMPTS + (this.answered ? 3 : 0)) throw this.silence();
    }
    throw new BoardError(
      `the line loses or damages too many bytes: a command failed ${ATTEMPTS} times; check the cable and --baud`,
    );
  }

  private async attempt(sent: Command, busyMs: number): Promise<Reply | undefined> {
    let reply: Reply | undefined;
    const read = (line: string): Reply | undefined => {
      const found = sent.read(line);
      // The exception may be another program's, so a reply that follows it is still taken.
      if (found && (found !== "damaged" || !reply)) reply = found;
      else if (/Uncaught (Syntax|Reference)Error/.test(line)) reply ??= "damaged";
      return reply;
    };
    const stop = this.listen(read);
    try {
      const text = `${this.lineIsClear ? "" : ERASE_LINE}${NO_ECHO}${sent.text}\n`;
      const startMs = performance.now();
      await this.write(text);
      const onWireMs = Math.max(text.length * this.port.byteMs - (performance.now() - startMs), 0);
      if (!reply) await this.nextLine(() => reply, onWireMs + REPLY_MS + busyMs);
      if (reply === "damaged")
        await this.nextLine(() => reply !== "damaged" || undefined, QUIET_MS / 4);
      return reply;
    } finally {
      stop();
    }
  }

  /** With something typed, Ctrl-C does not count towards closing the Linux interpreter. */
  private async interrupt(): Promise<void> {
    this.interrupted = true;
    for (const key of [" ", CTRL_C]) {
      await this.write(key);
      await sleep(2 * QUIET_MS);
    }
  }

  private async write(text: string): Promise<void> {
    const { bytes, restMs } = PACES[this.pace];
    for (let at = 0; at < text.length; at += bytes) {
      if (at > 0) await sleep(restMs);
      if (this.ending.signal.aborted) throw this.gone();
      this.port.stream.write(text.slice(at, at + bytes), "latin1");
    }
  }

  /** Waits until `test` makes something of a line, or the time is up. */
  private nextLine(test: (line: string) => unknown, timeoutMs: number): Promise<void> {
    const { signal } = this.ending;
    return new Promise((done, fail) => {
      const finish = (): void => {
        stop();
        clearTimeout(timer);
        signal.removeEventListener("abort", finish);
        if (signal.aborted) fail(this.gone());
        else done();
      };
      const stop = this.listen((line) => void (test(line) && finish()));
      // If this process was the one held up, what has arrived meanwhile is read first.
      const timer = setTimeout(() => setImmediate(finish), timeoutMs);
      signal.addEventListener("abort", finish);
      if (signal.aborted) finish();
    });
  }

  private gone(): BoardError {
    return new BoardError(
      this.bytesRead > 0
        ? "the board was disconnected"
        : "the port closed before anything answered; it may be busy",
    );
  }

  private silence(): BoardError {
    if (this.partial.endsWith("password>"))
      return new BoardError("the console is locked with a password");
    if (this.answered) return new BoardError("the board has stopped answering");
    if (this.bytesRead === 0)
      return new BoardError("no answer: this is not an Espruino console, or --baud is wrong");
    const flooding = performance.now() - this.lastReadMs < QUIET_MS;
    return new BoardError(
      `the device ${flooding ? "prints without pause and " : ""}does not answer as Espruino does: it is not Espruino, or --baud is wrong`,
    );
  }
}
