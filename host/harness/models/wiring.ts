/** The pins and the SPI port between a board and its nRF24L01+, with the faults that people meet. */
import type { Espruino, Pin, Spi } from "../../../firmware/board/espruino.js";
import type { Pins } from "../../project/boards.js";
import { WATCH_DELAY_MS } from "../../project/timing.js";
import type { Nrf24Chip } from "./nrf24-chip.js";
import type { Processor } from "./processor.js";

export type WiringFault = "misoMosiSwapped" | "noPower" | "looseSck" | "looseCe" | "looseIrq";

interface Watch {
  callback: Parameters<Espruino["setWatch"]>[0];
  pin: Pin;
  edge: string;
}

/** The least that the interpreter takes over a bound call. The steps of the driver are topped up. */
const LOOPS = { pin: 1, transfer: 1.5 };

function bytesOf(text: string): Uint8Array {
  return new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
}

export class Wiring {
  fault: WiringFault | null = null;
  /** The SPI port and the pins, by the names that the board knows them by. */
  readonly globals: Record<string, Pin | Spi> = {};
  /** Espruino's own list, by id. A new watch gets the id after the highest in use, so ids come back. */
  readonly watches: (Watch | undefined)[] = [];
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
      for (const watch of this.watches)
        if (watch?.pin === globals[pins.irq] && watch.edge === "falling")
          processor.postAt(
            atMs + WATCH_DELAY_MS,
            () => this.watches.includes(watch) && watch.callback(edge),
          );
    };
  }

  setWatch(...[callback, pin, { edge }]: Parameters<Espruino["setWatch"]>): number {
    const id = Math.max(this.watches.findLastIndex(Boolean), 0) + 1;
    this.watches[id] = { callback, pin, edge };
    return id;
  }

  /** With no argument, clears all watches. */
  clearWatch(id?: number): void {
    if (id === undefined) this.watches.length = 0;
    else if (!this.watches[id]) throw new Error(`Unknown Watch ${id}`);
    else this.watches[id] = undefined;
  }

  private port(): Spi {
    const send = (data: number | string | Uint8Array, select: Pin): typeof data => {
      if (typeof data === "number") return this.transfer(Uint8Array.of(data), select)[0];
      if (typeof data !== "string") return this.transfer(data, select);
      return this.transfer(bytesOf(data), select).reduce(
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
        const rest =
          typeof data === "number" ? [data] : typeof data === "string" ? bytesOf(data) : data;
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
