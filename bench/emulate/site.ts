/** The emulated boards of one run, with their project, and all that they have done so far. */
import { EventEmitter } from "node:events";
import type { NodeSettings } from "../../firmware/settings.js";
import { command, valueOf } from "../../host/device/console/commands.js";
import type { Config } from "../../host/project/config.js";
import { scheduleFor } from "../../host/project/schedule.js";
import type { Row } from "../figures.js";
import type { News, Renode } from "./renode.js";

export interface Printed {
  atMs: number;
  board: number;
  text: string;
}

/** One that checks something returns what it found. */
export type Step = (site: Site) => Promise<Row | void> | Row;

const NO_ECHO = "\x10";
const LOOK_MS = 100;
const REPLY_SECONDS = 5;

export class Site {
  nowMs = 0;
  readonly settings: NodeSettings;
  readonly news: News[] = [];
  readonly lines: Printed[] = [];
  readonly powered = new Set<number>();
  private readonly unfinished: string[] = [];
  private readonly consoles = new EventEmitter();

  constructor(
    private readonly renode: Renode,
    readonly folder: string,
    readonly config: Config,
    /** The ids of the nodes that have a board. */
    readonly boards: number[],
  ) {
    this.settings = scheduleFor(config);
  }

  async order(...words: Parameters<Renode["order"]>): Promise<News[]> {
    const news = await this.renode.order(...words);
    for (const one of news)
      if (one.kind === "printed") this.print(one);
      else this.news.push(one);
    return news;
  }

  async setPower(boards: number[], on: boolean): Promise<void> {
    for (const board of boards) {
      await this.order("power", board, on);
      this.powered[on ? "add" : "delete"](board);
    }
  }

  async pass(ms: number): Promise<void> {
    await this.order("run", (this.nowMs += ms));
  }

  /** Lets time pass until `find` finds something, or for `seconds` at most. */
  async until<Found>(seconds: number, find: () => Found): Promise<Found> {
    const endMs = this.nowMs + 1000 * seconds;
    while (!find() && this.nowMs < endMs) await this.pass(LOOK_MS);
    return find();
  }

  type(board: number, bytes: Buffer): void {
    // A failure comes again with the next order.
    this.order("type", board, bytes.toString("hex")).catch(() => undefined);
  }

  /** Returns the way to stop listening. */
  onPrinted(board: number, listener: (bytes: Buffer) => void): () => void {
    this.consoles.on(String(board), listener);
    return () => this.consoles.off(String(board), listener);
  }

  /** The value of an expression on a board's console. Running it may cost the node a slot. */
  async ask<Value>(board: number, expression: string): Promise<Value> {
    const asked = command(expression);
    const from = this.lines.length;
    this.type(board, Buffer.from(`${NO_ECHO}${asked.text}\n`, "latin1"));
    const reply = await this.until(REPLY_SECONDS, () =>
      this.lines
        .slice(from)
        .map(({ text }) => asked.read(text))
        .find(Boolean),
    );
    if (!reply || reply === "damaged") throw new Error(`board ${board} did not answer`);
    return valueOf(reply) as Value;
  }

  /** Lets time pass, and returns what happened in it. */
  async during(seconds: number): Promise<News[]> {
    const from = this.news.length;
    await this.pass(1000 * seconds);
    return this.news.slice(from);
  }

  private print({ atMs, board, detail }: News): void {
    const bytes = Buffer.from(detail[0], "hex");
    this.consoles.emit(String(board), bytes);
    const texts = ((this.unfinished[board] ?? "") + bytes.toString("latin1")).split("\n");
    this.unfinished[board] = texts.pop() as string;
    for (const text of texts) this.lines.push({ atMs, board, text: text.trim() });
  }
}
