/**
 * A board's console by way of the Espruino CLI, which is run once for each command. It exits 0
 * whatever happens, so only the checksummed replies in its output are believed.
 */
import { spawn } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { InputError } from "../../errors.js";
import { command, uncaught, valueOf, type Remote } from "./commands.js";
import { BOOT_FILE } from "./files.js";
import { askNode } from "./inspect.js";
import { BoardError, isBluetoothAddress, tcpAddress } from "./ports.js";

const SCRIPT = "espruino-cli.js";
const ATTEMPTS = 3;
/** Enough to find a Bluetooth device and connect to it. */
const CONNECT_MS = 20_000;
/** How long a program that is starting is listened to. */
const BOOT_MS = 2500;
/** The same, when there will be no asking afterwards. */
const LAST_BOOT_MS = 5500;
/** At its slowest the CLI sends 19 bytes each 50 ms, in base64. */
const UPLOAD_BYTE_MS = 5;
const LONGEST_OUTPUT = 1 << 20;

/** With this in place of a board's description, the CLI downloads neither that nor a module. */
const BOARD_JSON = { info: { builtin_modules: ["Storage"], binary_version: "2v00" } };
const OFFLINE = [
  "--board",
  "board.json",
  "--config",
  "MODULE_URL=",
  "--config",
  "BOARD_JSON_URL=.",
];

/** The CLI uploads only from a file. With this loaded first, the file "upload" is standard input. */
const PRELOAD = `const fs = require("fs"), read = fs.readFileSync;
fs.readFileSync = (path, options) => read(path === "upload" ? 0 : path, options);`;

/** There is one Bluetooth adapter, so one CLI at a time may use it. */
let bluetoothQueue: Promise<unknown> = Promise.resolve();

/** The CLI's script: in the project, beside Rootlock, or on the PATH. */
export function findEspruinoCli(folder: string): string {
  const named = process.env.ROOTLOCK_ESPRUINO_CLI;
  if (named && !existsSync(named))
    throw new InputError(`ROOTLOCK_ESPRUINO_CLI: no such file: ${named}`);
  if (named) return resolve(named);
  for (const from of [resolve(folder, "rootlock.json"), import.meta.url])
    try {
      return createRequire(from).resolve(`espruino/bin/${SCRIPT}`);
    } catch {
      // It is optional, and may be in the next place.
    }
  // The interpreter is called `espruino` too.
  const onPath = (process.env.PATH ?? "")
    .split(delimiter)
    .map((place) => join(place, "espruino"))
    .find((path) => existsSync(path) && realpathSync(path).endsWith(SCRIPT));
  if (onPath) return onPath;
  throw new InputError(
    "--uploader espruino needs the Espruino CLI; run `npm install espruino` in the project's folder",
  );
}

interface Run {
  expression: string;
  busyMs: number;
  /** How long to listen after the reply. Left to itself, the CLI waits for a prompt or for silence. */
  lingerMs?: number;
  args?: string[];
  /** The CLI's standard input, with a character for each byte. */
  input?: string;
}

export class EspruinoCli implements Remote {
  retries = 0;
  /** The CLI presses Ctrl-C if it sees no prompt, and does not say so. */
  readonly interrupted = false;
  private readonly uploaded = new Set<string>();
  private hasRepeatedUpload = false;

  constructor(
    private readonly script: string,
    private readonly port: string,
    private readonly baud: number,
  ) {}

  async ask(expression: string, busyMs = 0): Promise<unknown> {
    return (await this.persist({ expression, busyMs })).value;
  }

  async upload(file: string, text: string, onProgress: (share: number) => void): Promise<void> {
    onProgress(0);
    this.hasRepeatedUpload ||= this.uploaded.has(file);
    this.uploaded.add(file);
    const args = ["--storage", `${file}:upload`];
    await this.persist({
      expression: "0",
      busyMs: text.length * UPLOAD_BYTE_MS,
      args,
      input: text,
    });
    onProgress(1);
  }

  /** The CLI presses Ctrl-C after half a second with no prompt, which can cut a boot short. */
  async restart(last = false): Promise<string[]> {
    // A file's name tells firmware/key/shut-console.ts to let this connection stay.
    if (last) return this.load(`"${BOOT_FILE}"`, LAST_BOOT_MS);
    const printed = await this.load();
    return printed.some(uncaught) || (await askNode(this)) ? printed : this.load();
  }

  private async load(file = "", lingerMs = BOOT_MS): Promise<string[]> {
    const args = ["--sleep", String(Math.ceil(lingerMs / 1000))];
    return (await this.persist({ expression: `load(${file})`, busyMs: 0, lingerMs, args })).after;
  }

  async close(): Promise<void> {}

  private async persist(run: Run): Promise<{ value: unknown; after: string[] }> {
    let lines: string[] = [];
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      if (attempt > 0) this.retries++;
      const sent = command(run.expression);
      const replied = (line: string): boolean => sent.read(line) !== undefined;
      const start = (): Promise<string[]> => this.run({ ...run, expression: sent.text }, replied);
      if (!isBluetoothAddress(this.port)) lines = await start();
      else lines = await (bluetoothQueue = bluetoothQueue.then(start, start));
      const at = lines.findIndex(replied);
      const reply = at < 0 ? undefined : sent.read(lines[at]);
      if (reply && reply !== "damaged")
        return { value: valueOf(reply), after: lines.slice(at + 1) };
    }
    const complaint = lines.find((line) => /error|unable|not found/i.test(line))?.trim();
    throw new BoardError(
      `no answer from the board through the Espruino CLI${complaint ? `, which said: ${complaint.slice(0, 200)}` : ""}`,
    );
  }

  private async run(
    { expression, busyMs, lingerMs = 0, args = [], input = "" }: Run,
    replied: (line: string) => boolean,
  ): Promise<string[]> {
    const { port, baud, script } = this;
    const cwd = await mkdtemp(join(tmpdir(), "rootlock-"));
    try {
      await writeFile(join(cwd, "board.json"), JSON.stringify(BOARD_JSON));
      await writeFile(join(cwd, "preload.cjs"), PRELOAD);
      // TCP and Bluetooth have flow control, so slow writes wait until an upload has gone wrong.
      const quick = (tcpAddress(port) || isBluetoothAddress(port)) && !this.hasRepeatedUpload;
      const pace = quick ? ["--config", "SERIAL_THROTTLE_SEND=2"] : [];
      const radio = isBluetoothAddress(port) ? [] : ["--no-ble"];
      const place = existsSync(port) ? resolve(port) : port;
      const all = [
        "--require=./preload.cjs",
        script,
        ...OFFLINE,
        ...radio,
        ...pace,
        "-b",
        String(baud),
        "-p",
        place,
        ...args,
        "-e",
        expression,
      ];
      return await capture(all, cwd, input, CONNECT_MS + busyMs, lingerMs, replied);
    } finally {
      await rm(cwd, { recursive: true, force: true });
    }
  }
}

function capture(
  args: string[],
  cwd: string,
  input: string,
  timeoutMs: number,
  lingerMs: number,
  replied: (line: string) => boolean,
): Promise<string[]> {
  return new Promise((done, fail) => {
    const child = spawn(process.execPath, args, { cwd });
    child.stdin.on("error", () => undefined).end(input, "latin1");
    let timer = setTimeout(() => child.kill("SIGKILL"), timeoutMs);
    let [output, errors, lingering] = ["", "", false];
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      if (lingering && output.length > LONGEST_OUTPUT) return;
      output = (lingering ? output : output.slice(-LONGEST_OUTPUT / 2)) + text;
      if (lingering || !output.split("\n").slice(0, -1).some(replied)) return;
      lingering = true;
      clearTimeout(timer);
      timer = setTimeout(() => child.kill("SIGKILL"), lingerMs);
    });
    child.stderr
      .setEncoding("utf8")
      .on("data", (text: string) => (errors = (errors + text).slice(0, LONGEST_OUTPUT)));
    child.on("error", (error) =>
      fail(new BoardError(`cannot run the Espruino CLI: ${error.message}`)),
    );
    child.on("close", () => {
      clearTimeout(timer);
      done(`${errors}\n${output}`.split("\n"));
    });
  });
}
