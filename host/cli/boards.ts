/** What the commands that work with boards share. */
import type { Command } from "commander";
import { printable } from "../words.js";
import { integer } from "./options.js";

export function withPorts(command: Command): Command {
  return command
    .option(
      "-p, --port <port...>",
      "serial devices, tcp://HOST:PORT or tcp://HOST:FIRST-LAST (default: the boards on USB)",
    )
    .option(
      "--baud <rate>",
      "speed of a serial console (default: 9600; 115200 for an ESP32)",
      integer,
    )
    .option("--config <path>", "another rootlock.json, or its folder");
}

/** Turns the command's `--port` into the library's `ports`. Commas may stand between ports. */
export function withPortList<Options>(
  options: Options & { port?: string[] },
): Options & { ports?: string[] } {
  return { ...options, ports: options.port?.flatMap((ports) => ports.split(/,(?=tcp:|\/|COM)/i)) };
}

/** Aborts at Ctrl-C or on being told to end. A second Ctrl-C ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(name, () => controller.abort());
  return controller.signal;
}

const FRAME_MS = 100;

/** Lines on standard error that are drawn over and over in place, on a terminal only. */
export class Panel {
  private height = 0;
  private readonly timer?: NodeJS.Timeout;

  constructor(private readonly lines: () => string[]) {
    if (process.stderr.isTTY)
      this.timer = setInterval(() => this.draw(this.lines()), FRAME_MS).unref();
  }

  /** Runs `print` with the panel out of the way. */
  above(print: () => void): void {
    this.draw([]);
    print();
  }

  /** Shows the panel for as long as `work` takes. */
  async during<Result>(work: Promise<Result>): Promise<Result> {
    try {
      return await work;
    } finally {
      clearInterval(this.timer);
      this.draw([]);
    }
  }

  private draw(lines: string[]): void {
    const { columns, rows } = process.stderr;
    // A line that wraps or scrolls away could not be drawn over.
    const shown = lines
      .slice(0, (rows || 24) - 1)
      .map((line) => printable(line).slice(0, (columns || 80) - 1));
    if (this.height === 0 && shown.length === 0) return;
    const up = this.height > 0 ? `\x1b[${this.height}A` : "";
    process.stderr.write(`\r${up}${shown.map((line) => `${line}\x1b[K\n`).join("")}\x1b[J`);
    this.height = shown.length;
  }
}
