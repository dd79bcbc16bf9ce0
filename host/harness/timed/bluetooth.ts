/** Espruino's `NRF.setAdvertising` and `NRF.setScan` on an nRF52, as its reference describes them. */
import type { AdvertisingOptions, Bluetooth } from "../../../firmware/espruino.js";
import type { Random } from "../../model/random.js";
import type { Air, Antenna, Packet } from "./air.js";
import { Duty } from "./duty.js";
import type { Processor } from "./processor.js";
import type { Timeline } from "./timeline.js";

/** 31 bytes, less 3 for the flags and 4 for the field's header and the company. */
const MOST_DATA_BYTES = 24;
const INTERVAL_MS = { least: 20, most: 10_000 };
const RANDOM_DELAY_MS = 10;
/** A full packet on each of the three advertising channels. */
const EVENT_MS = 1.2;
/** Scan results wait in the interpreter's input queue, and are dropped when it is full. */
const QUEUED_RESULTS = 4;
const LOOPS = { setAdvertising: 10, setScan: 4 };

export interface BluetoothParts {
  timeline: Timeline;
  random: Random;
  air: Air;
  id: number;
}

type ScanCallback = Parameters<Bluetooth["setScan"]>[0];

export class VirtualBluetooth implements Antenna, Bluetooth {
  readonly duty = new Duty();
  /** While a central is connected, the board advertises only if `whenConnected` is set. */
  connected = false;
  /** Ends the current advertisement, from a given time on. */
  private advertising = { untilMs: Infinity };
  private onAdvertisement: ScanCallback;
  private tunings: string[] | undefined;
  private queued = 0;

  constructor(
    private readonly parts: BluetoothParts,
    private readonly processor: Processor,
  ) {}

  reset(nowMs: number): void {
    this.advertising.untilMs = nowMs;
    this.onAdvertisement = undefined;
    this.queued = 0;
    this.duty.switchOff(nowMs);
  }

  setAdvertising(_services: object, options: AdvertisingOptions): void {
    const { timeline, random, air, id } = this.parts;
    const { manufacturer, manufacturerData, showName = true, whenConnected = false } = options;
    if (manufacturerData && manufacturerData.length > MOST_DATA_BYTES - (showName ? 3 : 0))
      throw new Error("ERR 0xc (DATA_SIZE)");
    this.processor.charge(LOOPS.setAdvertising);
    this.advertising.untilMs = this.processor.nowMs;
    const advertising = (this.advertising = { untilMs: Infinity });
    if (!manufacturerData) return;

    const bytes = Uint8Array.from(manufacturerData);
    const intervalMs = Math.min(Math.max(options.interval, INTERVAL_MS.least), INTERVAL_MS.most);
    const advertise = (dueMs: number): void => {
      const startMs = dueMs + random() * RANDOM_DELAY_MS;
      timeline.at(startMs, () => {
        if (startMs >= advertising.untilMs) return;
        advertise(startMs + intervalMs);
        if (this.connected && !whenConnected) return;
        if (!this.duty.isOn) this.duty.add(EVENT_MS);
        const tuning = `ble,${manufacturer}`;
        air.transmit({ from: id, tuning, bytes, startMs, endMs: startMs + EVENT_MS });
      });
    };
    advertise(this.processor.nowMs);
  }

  setScan(...[callback, options]: Parameters<Bluetooth["setScan"]>): void {
    this.processor.charge(LOOPS.setScan);
    this.onAdvertisement = callback;
    this.tunings = options?.filters.flatMap(({ manufacturerData }) =>
      Object.keys(manufacturerData).map((company) => `ble,${company}`),
    );
    if (callback) this.duty.switchOn(this.processor.nowMs);
    else this.duty.switchOff(this.processor.nowMs);
  }

  arrive({ bytes, tuning, startMs, endMs }: Packet): void {
    const wanted = this.tunings?.includes(tuning) ?? tuning.startsWith("ble,");
    if (!wanted || !this.duty.covers(startMs, endMs) || this.queued === QUEUED_RESULTS) return;
    this.queued++;
    this.processor.post(() => {
      this.queued--;
      this.onAdvertisement?.({ manufacturerData: bytes.slice().buffer });
    });
  }
}
