/**
 * Commands for Espruino's console that are safe on a bad line. The board runs a command only if
 * its checksum is right, and the reply has a checksum too. Replies are read as JSON, never run.
 */
import { randomInt } from "node:crypto";
import { checksumOf } from "./lines.js";
import { BoardError } from "./ports.js";

/** A board's console, however it is reached. */
export interface Remote {
  /**
   * The value of `expression` on the board. It is sent again if the reply is lost, so running it
   * twice must do no harm. `busyMs` is how long the board may take over it.
   */
  ask(expression: string, busyMs?: number): Promise<unknown>;
  /**
   * Writes a Storage file that does not exist yet. The caller verifies it. The text may be secret,
   * so it goes into no file and no command line on this computer.
   */
  upload(file: string, text: string, onProgress: (share: number) => void): Promise<void>;
  /**
   * Runs the saved program afresh, and returns the lines that it prints as it starts. `last` says
   * that the board will take no new connection after this.
   */
  restart(last?: boolean): Promise<string[]>;
  /** How many commands were sent again. */
  readonly retries: number;
  /** Whether running code had to be broken into. */
  readonly interrupted: boolean;
  close(): Promise<void>;
}

export type Reply = { value: unknown } | { thrown: string } | "damaged";

export interface Command {
  /** One line, without its end. */
  text: string;
  /** What `line` says in reply to this command, if anything. */
  read(line: string): Reply | undefined;
}

/** How long a command may take that has Storage compacted, or reads through all of it. */
export const STORAGE_MS = 20_000;

/** How a reply begins. */
export const REPLY = "RL= ";
/** A command that may take long prints this first. Without it, the command itself was lost. */
export const BUSY = "RL~";

/** A reply to another program, or to an earlier run of this one, must not pass for ours. */
let lastTag = randomInt(1e6);

export function command(expression: string): Command {
  const tag = ++lastTag;
  const start = `${REPLY}[${tag},`;
  // All that makes the reply is under the checksum too, or damage could change the answer.
  const run = `try{r=[1,(${expression})]}catch(e){r=[0,""+e]}`;
  const code = `(r=>{${run}r="[${tag},"+JSON.stringify(r)+"]";print("${REPLY}"+r,E.CRC32(r))})()`;
  const quoted = `'${code.replace(/['\\]/g, "\\$&")}'`;
  return {
    text: `(c=>E.CRC32(c)==${checksumOf(code)}?eval(c):print("${start}"))(${quoted})`,
    read(line) {
      const at = line.indexOf(start);
      if (at < 0) return undefined;
      const [, json, checksum] = /^(.*) (\d+)\s*$/s.exec(line.slice(at + REPLY.length)) ?? [];
      if (!json || checksumOf(json) !== Number(checksum)) return "damaged";
      try {
        const [, [returned, value]] = JSON.parse(json);
        return returned ? { value } : { thrown: String(value) };
      } catch {
        return "damaged";
      }
    },
  };
}

export function valueOf(reply: Exclude<Reply, "damaged">): unknown {
  if ("value" in reply) return reply.value;
  if (/Unable to find or create file/.test(reply.thrown)) throw new BoardError("Storage is full");
  throw new BoardError(`the board threw ${reply.thrown}`);
}

/** An expression in which `s` is the Storage module. */
export function withStorage(expression: string): string {
  return `(s=>(${expression}))(require("Storage"))`;
}

/** The exception that a line of the console reports, if it does. */
export function uncaught(line: string): string | undefined {
  // Espruino's banner may tell of "An Uncaught Error" that was saved long ago.
  return /(?<!An )Uncaught .*/.exec(line)?.[0].trim();
}
