/** A board in virtual time, with one radio. It offers the globals that Espruino does. */
import { crc32 } from "node:zlib";
import type { Espruino } from "../../../firmware/espruino.js";
import type { Config } from "../../project/config.js";
import type { Air } from "./air.js";
import { VirtualBluetooth } from "./bluetooth.js";
import { Nrf24Chip } from "./nrf24-chip.js";
import { Processor, type ProcessorOptions } from "./processor.js";
import { VirtualStorage } from "./storage.js";
import { Wiring } from "./wiring.js";

export interface BoardOptions extends ProcessorOptions {
  air: Air;
  /** Its antenna's place in the air, 0 to 31. */
  id: number;
  /** What kind of board it is, and how its radio is wired. */
  config: Pick<Config, "board" | "radio" | "pins">;
}

export class VirtualBoard {
  readonly processor: Processor;
  readonly storage: VirtualStorage;
  readonly radio: Nrf24Chip | VirtualBluetooth;
  /** Null for a radio that is part of the board. */
  readonly wiring: Wiring | null = null;

  constructor(private readonly options: BoardOptions) {
    const { air, id, config } = options;
    this.processor = new Processor(options);
    this.storage = new VirtualStorage(config.board.storageKb * 1024);
    if (config.radio === "ble") this.radio = new VirtualBluetooth(options, this.processor);
    else {
      this.radio = new Nrf24Chip(air, id);
      this.wiring = new Wiring(this.radio, this.processor, config.pins);
    }
    air.antennas[id] = this.radio;
  }

  /** Stops all code, as a loss of power does. Only Storage is kept. */
  reset(): void {
    this.processor.reset();
    this.wiring?.clearWatch();
    this.radio.reset(this.options.timeline.nowMs);
  }

  /** A new global object. Run code that uses it through `processor.post`, which dates its calls. */
  globals(): Espruino {
    const { processor, wiring, radio } = this;
    const clearTimer = (timer?: number): void => processor.clearTimer(timer);
    return {
      ...wiring?.globals,
      getTime: () => processor.clockMs() / 1000,
      setTimeout: (callback, delayMs) => processor.setTimer(callback, delayMs),
      setInterval: (callback: () => void, everyMs: number) =>
        processor.setTimer(callback, everyMs, true),
      clearTimeout: clearTimer,
      clearInterval: clearTimer,
      setWatch: (...parameters) => wiring?.setWatch(...parameters) ?? 0,
      clearWatch: (watch) => wiring?.clearWatch(watch),
      require: (module: string) => {
        if (module !== "Storage") throw new Error(`Module ${module} not found`);
        return this.storage;
      },
      load() {
        throw new Error("this board has no saved program");
      },
      print() {},
      E: { CRC32: (data) => crc32(typeof data === "string" ? Buffer.from(data, "latin1") : data) },
      NRF: radio instanceof VirtualBluetooth ? radio : undefined,
    };
  }
}
