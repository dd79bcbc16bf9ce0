/** Espruino's console over a port: paced writes, lines in, and commands that are retried. */
import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { BUSY, command, REPLY, uncaught, valueOf, withStorage } from "./commands.js";
import type { Command, Remote, Reply } from "./commands.js";
import { parseLine } from "./lines.js";
import { Pace } from "./pace.js";
import { BoardError, openPort, type Port } from "./ports.js";

const NO_ECHO = "\x10";
const CTRL_C = "\x03";
/** Erases what is typed. Unlike Ctrl-C it cannot break into a running node. */
const ERASE_LINE = "\x1b[2H";
/** Espruino's flow control can put XON and XOFF in the middle of a line. */
const FLOW_CONTROL = [0x11, 0x13];
const LONGEST_LINE = 1 << 16;

/** Whole words, and whole groups of base64. A chunk that fails is halved. */
const LARGEST_CHUNK = 768;
const SMALLEST_CHUNK = 96;
const SUCCESSES_TO_GROW = 4;

const GREETINGS = 5;
const GREETING_MS = 700;
const REPLY_MS = 300;
const STRAGGLER_MS = 25;
/** What is left of a reply whose start is damaged, and what a damaged command may draw. */
const REPLY_END = /\]\] \d+\s*$/;
const GARBLED = /Uncaught (Syntax|Reference)Error/;
const ATTEMPTS = 16;
/** Attempts in a row that draw not one byte. */
const UNANSWERED_ATTEMPTS = 8;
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
  private byteMs: number;
  /** After a reply that was only late, the command's second copy is still on the line. */
  private bytesAhead = 0;
  private readonly pace = new Pace();
  private queue: Promise<unknown> = Promise.resolve();

  static async open(name: string, options: ConsoleOptions = {}): Promise<BoardConsole> {
    return new BoardConsole(await openPort(name, options.baud), options);
  }

  constructor(
    private readonly port: Port,
    private readonly options: ConsoleOptions = {},
  ) {
    this.byteMs = port.byteMs;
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

  /** Types one short line, with no checksum and no second try, and waits for a line that matches. */
  async exchange(text: string, pattern: RegExp): Promise<RegExpExecArray | null> {
    let match: RegExpExecArray | null = null;
    const answered = this.nextLine((line) => (match = pattern.exec(line)), GREETING_MS);
    await Promise.all([answered, this.write(`${ERASE_LINE}${NO_ECHO}${text}\n`)]);
    return match;
  }

  async upload(file: string, text: string, onProgress: (share: number) => void): Promise<void> {
    const bytes = Buffer.from(text, "latin1");
    let size = LARGEST_CHUNK;
    let triedTo = 0;
    let growAfter = SUCCESSES_TO_GROW;
    for (let at = 0; at < bytes.length; at += size) {
      // A chunk whose reply was lost is written already, and no later one may overlap it in part.
      if (size < LARGEST_CHUNK && this.pace.successes >= growAfter && at >= triedTo) {
        size *= 2;
        growAfter *= 2;
      }
      await this.askFor((failures) => {
        if (failures > 0 && failures % 2 === 0) size = Math.max(size / 2, SMALLEST_CHUNK);
        triedTo = Math.max(triedTo, at + size);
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
      2 * LARGEST_CHUNK * this.port.byteMs,
    );
    return Buffer.from(String(text), "base64");
  }

  async restart(): Promise<string[]> {
    const lines: string[] = [];
    const started = (line: string): boolean =>
      !!uncaught(line) || parseLine(line)?.kind === "status";
    // What comes before the reply is not the new program's.
    const stop = this.listen((line) => (line.includes(REPLY) ? lines.splice(0) : lines.push(line)));
    try {
      await this.ask("load()");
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

  /**
   * The first words are few: a busy board's input buffer must keep room for Ctrl-C, and a device
   * that is not Espruino is spared a page of code.
   */
  private async greet(): Promise<void> {
    const number = randomInt(1e8, 1e9);
    const stop = this.listen((line) => (this.answered ||= line.includes(String(number + 1))));
    try {
      for (let attempt = 0; !this.answered; attempt++) {
        if (attempt === GREETINGS) throw this.stranger();
        if (attempt >= 2 && this.options.mayInterrupt) await this.interrupt();
        // Ctrl-C may open the debugger, which would answer too if it were not for the brackets.
        await this.write(`${ERASE_LINE}${NO_ECHO}(print(${number}+1))\n`);
        if (!this.answered) await this.nextLine(() => this.answered, GREETING_MS);
      }
    } finally {
      stop();
    }
  }

  private async persist(
    expression: (failures: number) => string,
    busyMs: number,
  ): Promise<unknown> {
    if (!this.answered) await this.greet();
    let sent: Command | undefined;
    let source = "";
    let unanswered = 0;
    for (let failures = 0; failures < ATTEMPTS; failures++) {
      // The same command keeps its tag, so that a reply that is only late still counts.
      const next = `${busyMs ? `print("${BUSY}"),` : ""}${expression(failures)}`;
      if (!sent || next !== source) [sent, source] = [command(next), next];
      if (failures > 0) this.retries++;
      const bytesBefore = this.bytesRead;
      const reply = await this.attempt(sent, failures, busyMs);
      if (reply && reply !== "damaged") {
        this.pace.succeeded();
        return valueOf(reply);
      }
      this.pace.failed();
      unanswered = this.bytesRead > bytesBefore ? 0 : unanswered + 1;
      if (unanswered === UNANSWERED_ATTEMPTS)
        throw new BoardError("the board has stopped answering");
    }
    throw new BoardError(
      `the line loses or damages too many bytes: a command failed ${ATTEMPTS} times; check the cable and --baud`,
    );
  }

  private async attempt(
    sent: Command,
    failures: number,
    busyMs: number,
  ): Promise<Reply | undefined> {
    let reply: Reply | undefined;
    let busy = false;
    const stop = this.listen((line) => {
      const found = sent.read(line);
      busy ||= line.includes(BUSY);
      // The exception may be another program's, so a reply that follows it is still taken.
      if (found && (found !== "damaged" || !reply)) reply = found;
      else if ((busy ? REPLY_END : GARBLED).test(line)) reply ??= "damaged";
    });
    try {
      const text = `${ERASE_LINE}${NO_ECHO}${sent.text}\n`;
      await this.write(text);
      const startMs = performance.now();
      const waitMs = (this.bytesAhead + text.length) * this.byteMs + REPLY_MS * (1 + failures / 2);
      if (!reply) await this.nextLine(() => reply, waitMs);
      if (!reply && busy) await this.nextLine(() => reply, busyMs);
      while (!reply && this.isReplying()) await this.nextLine(() => reply, QUIET_MS);
      this.bytesAhead = reply && reply !== "damaged" && failures > 0 ? text.length : 0;
      if (reply === "damaged") await this.nextLine(() => reply !== "damaged", STRAGGLER_MS);
      else if (reply && failures === 0 && !busy)
        // USB is far quicker than its baud rate says, and a lost command is then missed sooner.
        this.byteMs = Math.min((3 * (performance.now() - startMs)) / text.length, this.port.byteMs);
      return reply;
    } finally {
      stop();
    }
  }

  /** At 9,600 baud a long reply takes longer to arrive than a command takes to run. */
  private isReplying(): boolean {
    return this.partial.includes(REPLY) && performance.now() - this.lastReadMs < QUIET_MS;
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
    const { bytes, restMs } = this.pace.current;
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

  private stranger(): BoardError {
    if (this.partial.endsWith("password>"))
      return new BoardError("the console is locked with a password");
    if (this.bytesRead === 0)
      return new BoardError(
        "no answer: this is not an Espruino console, or --baud is wrong, or a node that sleeps has shut its serial port, which opens when it is switched on",
      );
    const flooding = performance.now() - this.lastReadMs < QUIET_MS;
    return new BoardError(
      `the device ${flooding ? "prints without pause and " : ""}does not answer as Espruino does: it is not Espruino, or --baud is wrong`,
    );
  }
}
