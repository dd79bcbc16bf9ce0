/** A virtual board that runs whatever is typed at it or saved on it, each boot in a new context. */
import { runInContext } from "node:vm";
import { ID_FILE } from "../../../firmware/board/platform.js";
import type { Config } from "../../project/config.js";
import { BOOT_FILE, PROGRAM_FILE } from "../../device/console/files.js";
import { readWiringNote } from "../../bundle/wiring-note.js";
import type { Random } from "../../model/random.js";
import { PROGRAM_FILENAME, thrownText } from "../hardware/blame.js";
import { addHardware, VERSION, type Hardware } from "../hardware/hardware.js";
import { shown } from "../hardware/library.js";
import { PRESS_MS } from "../hardware/pins.js";
import type { Air } from "../models/air.js";
import { VirtualBoard } from "../models/board.js";
import { VirtualStorage } from "../models/storage.js";
import type { Timeline } from "../models/timeline.js";
import { addCheckup, type Plant } from "./checkup.js";
import { labGlobals } from "./globals.js";
import type { LabProject } from "./project.js";

export interface LabBoardParts {
  timeline: Timeline;
  random: Random;
  air: Air;
  /** Its antenna's place in the air. */
  id: number;
  /** What kind of board it is, and how it is wired until a bundle says otherwise. */
  config: Config;
  project: LabProject;
  /** Differs from one start of a lab to the next, whose boards have the same serial numbers. */
  lab: string;
  plant?: Plant;
  write(text: string): void;
}

export class LabBoard {
  readonly identity: string;
  echoes = true;
  /** Whether its code is running now. It stays set if that code had to be cut short. */
  running = false;
  private readonly storage: VirtualStorage;
  private hardware!: VirtualBoard;
  private fitted!: Hardware;
  /** What `reset` or `load` has asked for, to be done once the code that called it has returned. */
  private restart?: () => void;
  /** Typed while the processor was busy. It outlasts a restart, as a board's input buffer does. */
  private readonly typed: { code: string; echo: boolean }[] = [];

  constructor(private readonly parts: LabBoardParts) {
    this.identity = `Espruino ${VERSION} ${parts.config.board.espruinoBoard}`;
    const { storageKb, pageKb } = parts.config.board;
    this.storage = new VirtualStorage(storageKb * 1024, pageKb);
    this.boot();
  }

  /** The node that it has been flashed as, or NaN. */
  get rosterId(): number {
    return parseInt(this.storage.read(ID_FILE) ?? "", 10);
  }

  private get saved(): string {
    return this.storage.read(PROGRAM_FILE) ?? this.storage.read(BOOT_FILE) ?? "";
  }

  execute(code: string, echo: boolean): void {
    this.typed.push({ code, echo });
    this.hardware.processor.post(() => this.runTyped());
  }

  /** Holds BTN down for that long. */
  press(forMs = PRESS_MS): void {
    const { processor } = this.hardware;
    processor.post(() => {
      this.fitted.setButton(true);
      processor.setTimer(() => this.fitted.setButton(false), forMs);
    });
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
      const value: unknown = runInContext(line.code, this.fitted.context);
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
      this.trace(error);
    }
    this.running = false;
    const { restart } = this;
    this.restart = undefined;
    restart?.();
  }

  /** Starts afresh, with only Storage kept, and runs `file` if there is one. */
  private boot(file?: string): void {
    const { config, project, timeline } = this.parts;
    const wiring = { ...config, ...readWiringNote(this.saved) };
    this.hardware?.reset();
    const loopMs = this.parts.plant?.loopMs ?? wiring.loopMs;
    this.hardware = new VirtualBoard({ ...this.parts, config: wiring, loopMs });
    this.hardware.watchdog.onBite = () => this.boot(BOOT_FILE);
    this.echoes = true;
    const code = file && this.storage.read(file);
    if (code && !Number.isNaN(this.rosterId)) project.startMs ??= timeline.nowMs;
    this.fitted = this.fitOut(wiring);
    const { processor } = this.hardware;
    const { context, prepare } = this.fitted;
    processor.post(() => this.run(prepare));
    const start = (): unknown => runInContext(code ?? "", context, { filename: PROGRAM_FILENAME });
    if (code) processor.post(() => this.run(start));
    for (let left = this.typed.length; left > 0; left--) processor.post(() => this.runTyped());
  }

  private print(text: string): void {
    this.parts.write(`${text.replace(/\r?\n/g, "\r\n")}\r\n`);
  }

  /** Follows an exception with the line of the project that it came from, once that is known. */
  private trace(error: unknown): void {
    void this.parts.project
      .blame(error, this.saved)
      .then((place) => place && this.print(`${place}: ${thrownText(error)}`));
  }

  private fitOut(config: Config): Hardware {
    const { id, random, project } = this.parts;
    const { hardware: board, storage, rosterId } = this;
    const run = (callback: () => void): void => this.run(callback);
    const globals = labGlobals({
      ...{ board, config, storage, run },
      serial: `lab-${id}`,
      lab: this.parts.lab,
      onThrown: (error) => this.trace(error),
      load: (file = BOOT_FILE) => void (this.restart = () => this.boot(file)),
      reset: () => void (this.restart = () => this.boot()),
      echo: (on) => void (this.echoes = Boolean(on)),
    });
    const fitted = addHardware(globals, {
      ...{ random, run },
      processor: board.processor,
      board: config.board,
      simulation: project.simulation,
      node: rosterId,
      name: config.nodes[rosterId],
      originMs: () => project.startMs ?? board.processor.nowMs,
      print: (text) => this.print(text),
    });
    addCheckup(globals, board, config, this.parts.plant);
    Object.assign(globals.BTN as object, { press: (forMs?: number) => this.press(forMs) });
    return fitted;
  }
}
