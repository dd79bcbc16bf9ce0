/** A board in virtual time, with one radio. It offers the globals that Espruino does. */
import { crc32 } from "node:zlib";
import type { Espruino, Pin } from "../../../firmware/board/espruino.js";
import type { Config } from "../../project/config.js";
import { sweepLoops } from "../../project/costs.js";
import { canStopAdvertising } from "../../project/currents.js";
import type { Usage } from "../../project/energy.js";
import type { Air } from "./air.js";
import { Advertiser } from "./advertiser.js";
import { VirtualBluetooth } from "./bluetooth.js";
import { sha256 } from "./crypto.js";
import { Duty } from "./duty.js";
import { InterruptibleStorage } from "./interruptible-storage.js";
import { Nrf24Chip } from "./nrf24-chip.js";
import { Processor, type ProcessorOptions } from "./processor.js";
import { Watchdog } from "./watchdog.js";
import { Wiring } from "./wiring.js";

export interface BoardOptions extends ProcessorOptions {
  air: Air;
  /** Its antenna's place in the air, 0 to 31. */
  id: number;
  /** What kind of board it is, and how its radio is wired. */
  config: Pick<Config, "board" | "radio" | "pins" | "advertising">;
}

/** So that code which waits by reading the clock comes to an end. */
export const GET_TIME_LOOPS = 0.5;
/** The longest that an nRF52 takes, during which its processor stands still. */
const PAGE_ERASE_MS = 90;
const SUPPLY_VOLTS = 3.3;

function bytesOf(data: string | ArrayBuffer | ArrayLike<number>): Uint8Array {
  if (typeof data === "string") return Buffer.from(data, "latin1");
  return data instanceof Uint8Array ? data : new Uint8Array(data as ArrayBuffer);
}

const CRYPTO = { SHA256: (data: Uint8Array): ArrayBuffer => sha256(bytesOf(data)) };

export class VirtualBoard {
  readonly processor: Processor;
  readonly storage: InterruptibleStorage;
  readonly watchdog: Watchdog;
  readonly radio: Nrf24Chip | VirtualBluetooth;
  /** Null for a radio that is part of the board. */
  readonly wiring: Wiring | null = null;
  readonly advertiser: Advertiser;
  private readonly powered = new Duty();
  private readonly uart = new Duty();

  constructor(private readonly options: BoardOptions) {
    const { air, id, config, timeline } = options;
    const processor = (this.processor = new Processor(options));
    this.advertiser = new Advertiser(processor);
    this.watchdog = new Watchdog(timeline, processor);
    this.storage = new InterruptibleStorage(config.board.storageKb * 1024, config.board.pageKb);
    this.storage.onErase = (pages) => void (processor.nowMs += pages * PAGE_ERASE_MS);
    if (config.radio === "ble") this.radio = new VirtualBluetooth(options, processor);
    else {
      this.radio = new Nrf24Chip(air, id);
      this.wiring = new Wiring(this.radio, processor, config.pins);
    }
    air.antennas[id] = this.radio;
  }

  /** Stops all code, as a loss of power does. Only Storage is kept. */
  reset(): void {
    const { nowMs } = this.options.timeline;
    this.processor.reset();
    this.storage.reset();
    this.watchdog.reset();
    this.wiring?.clearWatch();
    this.radio.reset(nowMs);
    for (const duty of this.duties) duty.switchOff(nowMs);
  }

  /** What is on from when the power comes. */
  private get duties(): Duty[] {
    return [this.powered, this.uart, this.advertiser.duty];
  }

  /** Starts the count of what it draws. */
  powerOn(): void {
    for (const duty of this.duties) duty.switchOn(this.options.timeline.nowMs);
  }

  /** Null if it has never had power. */
  usage(): Usage | null {
    const { nowMs } = this.options.timeline;
    const totalMs = this.powered.onMs(nowMs);
    if (totalMs === 0) return null;
    const { receivingMs, sendingMs, readyMs, upMs } = this.radio.times(nowMs);
    return {
      running: Math.min(this.processor.busyMs / totalMs, 1),
      receiving: receivingMs / totalMs,
      sending: sendingMs / totalMs,
      ready: readyMs / totalMs,
      down: Math.max(1 - (upMs ?? receivingMs + sendingMs) / totalMs, 0),
      uartOpen: this.uart.onMs(nowMs) / totalMs,
      advertising: this.advertiser.duty.onMs(nowMs) / totalMs,
      deepSleep: this.processor.deepSleepMs / totalMs,
    };
  }

  /** Only the calls that end advertising are modelled, so other projects are given no `NRF`. */
  private idleBluetooth(): Espruino["NRF"] {
    const { advertising, board } = this.options.config;
    const isNeeded = !advertising && canStopAdvertising(board);
    return isNeeded ? (this.advertiser.globals() as Espruino["NRF"]) : undefined;
  }

  /** A new global object. Run code that uses it through `processor.post`, which dates its calls. */
  globals(): Espruino {
    const { processor, wiring, radio, watchdog } = this;
    const hasCrypto = this.options.config.board.modules?.includes("crypto") ?? true;
    const clearTimer = (...given: (number | undefined)[]): void => {
      if (given.length > 0 && given[0] === undefined)
        throw new Error("clearTimeout(undefined) not allowed. Use clearTimeout() instead");
      processor.clearTimer(given[0]);
    };
    const require = (module: string): unknown => {
      if (module === "Storage") return this.storage;
      if (module === "crypto" && hasCrypto) return CRYPTO;
      throw new Error(`Module ${module} not found`);
    };
    return {
      ...wiring?.globals,
      "\xff": { watches: (wiring?.watches ?? []) as { pin: Pin }[] },
      getTime() {
        processor.charge(GET_TIME_LOOPS);
        return processor.clockMs() / 1000;
      },
      setTime: (seconds) => processor.setClock(seconds * 1000),
      setTimeout: (callback, delayMs) => processor.setTimer(callback, delayMs),
      setInterval: (callback, everyMs) => processor.setTimer(callback, everyMs, true),
      clearTimeout: clearTimer,
      clearInterval: clearTimer,
      setWatch: (...parameters) => wiring?.setWatch(...parameters) ?? 0,
      clearWatch: (watch) => wiring?.clearWatch(watch),
      require: require as Espruino["require"],
      load() {
        throw new Error("this board has no saved program");
      },
      print() {},
      btoa: (bytes) => Buffer.from(bytes).toString("base64"),
      getSerial: () => `virtual-${this.options.id}`,
      E: {
        CRC32: (data) => crc32(bytesOf(data)),
        getAnalogVRef: () => SUPPLY_VOLTS,
        hwRand: () => (this.options.random() * 2 ** 32) | 0,
        enableWatchdog: (seconds, automatic) => watchdog.enable(seconds, automatic),
        kickWatchdog: () => watchdog.feed(),
      },
      // Variables are not modelled, so `memory` only takes its time.
      process: {
        env: {},
        memory: () => (processor.charge(sweepLoops(this.options.config.board)), {}),
      },
      setDeepSleep: (allowed) => void (processor.maySleepDeeply = Boolean(allowed)),
      Serial1: { unsetup: () => this.uart.switchOff(processor.nowMs) },
      NRF: radio instanceof VirtualBluetooth ? radio : this.idleBluetooth(),
    };
  }
}
