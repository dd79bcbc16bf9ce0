/** A virtual board that runs whatever is typed at it or saved on it, each boot in a new context. */
import { inspect } from "node:util";
import { createContext, runInContext, type Context } from "node:vm";
import type { Espruino } from "../../../firmware/espruino.js";
import { ID_FILE } from "../../../firmware/platform.js";
import type { Config } from "../../project/config.js";
import { costsOf } from "../../project/costs.js";
import { BOOT_FILE, PROGRAM_FILE } from "../../device/console/inspect.js";
import { TIMER_JITTER_MS } from "../../project/schedule.js";
import { readWiringNote } from "../../bundle/wiring-note.js";
import type { Random } from "../../model/random.js";
import type { Air } from "../timed/air.js";
import { VirtualBoard } from "../timed/board.js";
import { VirtualStorage } from "../timed/storage.js";
import type { Timeline } from "../timed/timeline.js";

/** The release of Espruino that the models follow. */
const VERSION = "2v29";

export interface LabBoardParts {
  timeline: Timeline;
  random: Random;
  air: Air;
  /** Its antenna's place in the air. */
  id: number;
  /** What kind of board it is, and how it is wired until a bundle says otherwise. */
  config: Config;
  write(text: string): void;
}

export class LabBoard {
  readonly identity: string;
  echoes = true;
  /** Whether its code is running now. It stays set if that code had to be cut short. */
  running = false;
  private readonly storage: VirtualStorage;
  private hardware!: VirtualBoard;
  private context!: Context;
  /** What `reset` or `load` has asked for, to be done once the code that called it has returned. */
  private restart?: () => void;
  /** Typed while the processor was busy. It outlasts a restart, as a board's input buffer does. */
  private readonly typed: { code: string; echo: boolean }[] = [];

  constructor(private readonly parts: LabBoardParts) {
    this.identity = `Espruino ${VERSION} ${parts.config.board.espruinoBoard}`;
    this.storage = new VirtualStorage(parts.config.board.storageKb * 1024);
    this.boot();
  }

  /** The node that it has been flashed as, or NaN. */
  get rosterId(): number {
    return parseInt(this.storage.read(ID_FILE) ?? "", 10);
  }

  execute(code: string, echo: boolean): void {
    this.typed.push({ code, echo });
    this.hardware.processor.post(() => this.runTyped());
  }

  /** Gets the board out of code that never returns. */
  interrupt(): void {
    this.running = false;
    this.print("Execution Interrupted");
    this.boot();
  }

  private runTyped(): void {
    const line = this.typed.shift();
    if (!line) return;
    this.run(() => {
      const value: unknown = runInContext(line.code, this.context);
      if (line.echo && line.code.trim()) this.print(`=${shown(value)}`);
    });
    if (this.echoes) this.parts.write(">");
  }

  /** All of the board's code goes through here. */
  private run(code: () => void): void {
    this.running = true;
    try {
      code();
    } catch (error) {
      this.print(`Uncaught ${thrownText(error)}`);
    }
    this.running = false;
    const { restart } = this;
    this.restart = undefined;
    restart?.();
  }

  /** Starts afresh, with only Storage kept, and runs `file` if there is one. */
  private boot(file?: string): void {
    const { config } = this.parts;
    const saved = this.storage.read(PROGRAM_FILE) ?? this.storage.read(BOOT_FILE) ?? "";
    const wiring = { ...config, ...readWiringNote(saved) };
    this.hardware?.reset();
    this.hardware = new VirtualBoard({ ...this.parts, config: wiring, loopMs: wiring.loopMs });
    this.context = createContext(this.globals(wiring));
    runInContext("var global = this", this.context);
    this.echoes = true;
    const code = file && this.storage.read(file);
    const { processor } = this.hardware;
    if (code) processor.post(() => this.run(() => runInContext(code, this.context)));
    for (let left = this.typed.length; left > 0; left--) processor.post(() => this.runTyped());
  }

  private print(...values: unknown[]): void {
    const text = values
      .map((value) => (typeof value === "string" ? value : shown(value)))
      .join(" ");
    this.parts.write(`${text.replace(/\r?\n/g, "\r\n")}\r\n`);
  }

  private globals(config: Config): Espruino {
    const { id, random } = this.parts;
    const { processor } = this.hardware;
    const base = this.hardware.globals();
    const { NRF } = base;
    // Code takes no time here, but the schedule counts on timers that fire this late.
    const lateLoops = costsOf(config).wake / 2 + TIMER_JITTER_MS / 2 / config.loopMs;
    const timer =
      (repeats: boolean) =>
      (callback: (...values: unknown[]) => void, delayMs: number, ...values: unknown[]): number => {
        const fire = (): void => {
          processor.charge(lateLoops);
          this.run(() => callback(...values));
        };
        return processor.setTimer(fire, delayMs, repeats);
      };
    const print = (...values: unknown[]): void => this.print(...values);
    const load = (file = BOOT_FILE): void => void (this.restart = () => this.boot(file));
    const nothing = (): void => undefined;
    const led = { write: nothing, set: nothing, reset: nothing, toggle: nothing };
    const serial = `lab-${id}`;
    const env = {
      VERSION,
      BOARD: config.board.espruinoBoard,
      SERIAL: serial,
      EMULATED: true,
      CONSOLE: "Telnet",
      MODULES: "Storage",
    };
    const E = {
      ...base.E,
      getTemperature: () => 20 + random() / 2,
      reboot: () => load(),
    };
    return {
      ...{ LED: led, LED1: led, LED2: led, LED3: led },
      ...base,
      E,
      print,
      console: { log: print },
      process: { env, version: VERSION },
      getSerial: () => serial,
      require: (module) => (module === "Storage" ? this.storage : base.require(module)),
      setTimeout: timer(false),
      setInterval: timer(true),
      setWatch: (callback, pin, options) =>
        base.setWatch((edge) => this.run(() => callback(edge)), pin, options),
      NRF: NRF && {
        setAdvertising: (services, options) => NRF.setAdvertising(services, options),
        setScan: (callback, options) =>
          NRF.setScan(callback && ((device) => this.run(() => callback(device))), options),
      },
      reset: () => void (this.restart = () => this.boot()),
      load,
      echo: (on: unknown) => void (this.echoes = Boolean(on)),
      atob: (text: string) => Buffer.from(text, "base64").toString("latin1"),
      btoa: (text: string) => Buffer.from(text, "latin1").toString("base64"),
      digitalWrite: nothing,
      digitalRead: () => 0,
      analogRead: random,
    };
  }
}

function shown(value: unknown): string {
  return typeof value === "string"
    ? JSON.stringify(value)
    : inspect(value, { depth: 2, breakLength: Infinity });
}

function thrownText(error: unknown): string {
  try {
    return String(error);
  } catch {
    return shown(error);
  }
}
