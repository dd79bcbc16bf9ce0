/** The pins and the SPI port between a board and its nRF24L01+, with the faults that people meet. */
import type { Espruino, Pin, Spi } from "../../../firmware/espruino.js";
import type { Pins } from "../../project/boards.js";
import { WATCH_DELAY_MS } from "../../project/timing.js";
import type { Nrf24Chip } from "./nrf24-chip.js";
import type { Processor } from "./processor.js";

export type WiringFault = "misoMosiSwapped" | "noPower" | "looseSck" | "looseCe" | "looseIrq";
type Watcher = Parameters<Espruino["setWatch"]>[0];

/** The least that the interpreter takes over a call. */
const LOOPS = { pin: 1.5, transfer: 3 };

export class Wiring {
  fault: WiringFault | null = null;
  /** The SPI port and the pins, by the names that the board knows them by. */
  readonly globals: Record<string, Pin | Spi> = {};
  private readonly watchers = new Map<number, Watcher>();
  private lastWatch = 0;
  private portIsRight = false;

  constructor(
    private readonly chip: Nrf24Chip,
    private readonly processor: Processor,
    private readonly pins: Pins,
  ) {
    const { globals } = this;
    for (const role of ["sck", "miso", "mosi", "csn", "ce", "irq"] as const)
      globals[pins[role]] = {
        mode() {},
        write: (level: number) => {
          processor.charge(LOOPS.pin);
          if (role === "ce" && this.fault !== "looseCe") chip.setCe(!!level, processor.nowMs);
        },
      };
    globals[pins.spi] = this.port();
    chip.onInterrupt = (atMs) => {
      if (this.fault === "looseIrq") return;
      const edge = { time: processor.stampMs(atMs) / 1000 };
      for (const watch of this.watchers.keys())
        processor.postAt(atMs + WATCH_DELAY_MS, () => this.watchers.get(watch)?.(edge));
    };
  }

  setWatch(...[callback, pin, { edge }]: Parameters<Espruino["setWatch"]>): number {
    this.lastWatch++;
    if (pin === this.globals[this.pins.irq] && edge === "falling")
      this.watchers.set(this.lastWatch, callback);
    return this.lastWatch;
  }

  /** With no argument, clears all watches. */
  clearWatch(watch?: number): void {
    if (watch === undefined) this.watchers.clear();
    else this.watchers.delete(watch);
  }

  private port(): Spi {
    const send = (data: number | string | Uint8Array, select: Pin): typeof data => {
      if (typeof data === "number") return this.transfer(Uint8Array.of(data), select)[0];
      if (typeof data !== "string") return this.transfer(data, select);
      const bytes = new Uint8Array(data.length).map((_, at) => data.charCodeAt(at));
      return this.transfer(bytes, select).reduce(
        (text, byte) => text + String.fromCharCode(byte),
        "",
      );
    };
    return {
      setup: (options) => {
        const roles = ["sck", "miso", "mosi"] as const;
        this.portIsRight = roles.every((role) => options[role] === this.globals[this.pins[role]]);
      },
      send: send as Spi["send"],
      write: (command, data, select) => {
        const rest = typeof data === "number" ? [data] : data;
        const bytes = new Uint8Array(1 + rest.length).fill(command);
        bytes.set(rest, 1);
        this.transfer(bytes, select);
      },
    };
  }

  private transfer(bytes: Uint8Array, select: Pin): Uint8Array {
    this.processor.charge(LOOPS.transfer);
    const selected = this.portIsRight && select === this.globals[this.pins.csn];
    if (!selected || this.fault === "noPower") return new Uint8Array(bytes.length);
    if (this.fault === "misoMosiSwapped") return new Uint8Array(bytes.length).fill(255);
    const reply = this.chip.transfer(bytes, this.processor.nowMs);
    // A bad clock edge slips the reply by a bit.
    return this.fault === "looseSck" ? reply.map((byte) => byte >> 1) : reply;
  }
}
