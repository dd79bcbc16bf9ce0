/**
 * Espruino's advertising and scanning on an nRF52, after its source, and the way that
 * Nordic's SoftDevice specification shares the radio between them.
 */
import type { AdvertisingOptions, Bluetooth } from "../../../firmware/board/espruino.js";
import type { Random } from "../../model/random.js";
import { QUEUED_REPORTS, SCAN_REPORT_LOOPS } from "../../project/radios.js";
import type { Air, Antenna, Packet } from "./air.js";
import { Duty, type RadioTimes } from "./duty.js";
import type { Processor } from "./processor.js";
import type { Timeline } from "./timeline.js";

/** 31 bytes, less 3 for the flags and 4 for the field's header and the company. */
const MOST_DATA_BYTES = 24;
const INTERVAL_MS = { least: 20, most: 10_000 };
const FIRST_DELAY_MS = 3;
const RANDOM_DELAY_MS = 10;
/** An advertisement is a packet on each of three channels, of which a scanner hears one. */
const PACKET_MS = 0.376;
const CHANNEL_MS = 0.4;
const CHANNELS = 3;
/** A scan is windows of this length, one after another and each on the next channel. */
const WINDOW_MS = 100;
/** As on the emulated boards. */
const LOOPS = { setAdvertising: 6, setScan: 5, getSecurityStatus: 2 };
const NO_COMPANY = "ble,";

export interface BluetoothParts {
  timeline: Timeline;
  random: Random;
  air: Air;
  id: number;
}

type ScanCallback = Parameters<Bluetooth["setScan"]>[0];

/** Fills the air with other people's advertisements, at random times. */
export function startCrowd(parts: Omit<BluetoothParts, "id">, perSecond: number): void {
  const { timeline, random, air } = parts;
  const bytes = new Uint8Array(MOST_DATA_BYTES);
  const next = (): void => {
    const startMs = timeline.nowMs - (Math.log(1 - random()) * 1000) / perSecond;
    air.transmit({ from: -1, tuning: NO_COMPANY, bytes, startMs, endMs: startMs + PACKET_MS });
    timeline.at(startMs, next);
  };
  if (perSecond > 0) next();
}

export class VirtualBluetooth implements Antenna, Bluetooth {
  readonly duty = new Duty();
  /** While a central is connected, the board advertises only if `whenConnected` is set. */
  connected = false;
  /** Ends the current advertisement, from a given time on. */
  private advertising = { untilMs: Infinity };
  private options?: AdvertisingOptions;
  private asleep = false;
  /** Sends the advertisement that is waiting for a scan window to end. */
  private release?: () => void;
  private onAdvertisement: ScanCallback;
  private tunings: string[] | undefined;
  private queued = 0;
  private sendingMs = 0;

  constructor(
    private readonly parts: BluetoothParts,
    private readonly processor: Processor,
  ) {}

  reset(nowMs: number): void {
    this.advertising.untilMs = nowMs;
    this.onAdvertisement = this.options = undefined;
    this.asleep = false;
    this.queued = 0;
    this.duty.switchOff(nowMs);
  }

  /** The stack powers the radio down by itself, so there is no standby to count. */
  times(nowMs: number): RadioTimes {
    return {
      receivingMs: this.duty.onMs(nowMs),
      sendingMs: this.sendingMs,
      readyMs: 0,
      upMs: null,
    };
  }

  setAdvertising(_services: object, options: AdvertisingOptions): void {
    const { manufacturerData, showName = true } = options;
    if (manufacturerData && manufacturerData.length > MOST_DATA_BYTES - (showName ? 3 : 0))
      throw new Error("ERR 0xc (DATA_SIZE)");
    this.options = options;
    this.processor.charge(LOOPS.setAdvertising);
    if (this.asleep) return;
    // Stopping the advertiser cancels what is waiting, and blocks until a scan's window has ended.
    this.advertising.untilMs = this.processor.nowMs;
    this.processor.nowMs = this.windowEndMs(this.processor.nowMs) ?? this.processor.nowMs;
    this.startAdvertising(options);
  }

  sleep(): void {
    this.advertising.untilMs = this.processor.nowMs;
    this.asleep = true;
    this.connected = false;
  }

  wake(): void {
    if (this.asleep && this.options) this.startAdvertising(this.options);
    this.asleep = false;
  }

  getSecurityStatus(): ReturnType<Bluetooth["getSecurityStatus"]> {
    this.processor.charge(LOOPS.getSecurityStatus);
    return { connected: this.connected, advertising: !this.asleep };
  }

  private startAdvertising(options: AdvertisingOptions): void {
    const { timeline, random } = this.parts;
    const { manufacturer, manufacturerData, whenConnected = false } = options;
    const advertising = (this.advertising = { untilMs: Infinity });
    const bytes = manufacturerData && Uint8Array.from(manufacturerData);
    const intervalMs = Math.min(Math.max(options.interval, INTERVAL_MS.least), INTERVAL_MS.most);
    const advertise = (dueMs: number): void =>
      timeline.at(dueMs + random() * RANDOM_DELAY_MS, () =>
        this.betweenWindows(() => {
          if (timeline.nowMs >= advertising.untilMs) return;
          advertise(timeline.nowMs + intervalMs);
          if (!this.connected || whenConnected) this.send(bytes, manufacturer);
        }),
      );
    advertise(this.processor.nowMs + FIRST_DELAY_MS);
  }

  setScan(...[callback, options]: Parameters<Bluetooth["setScan"]>): void {
    this.processor.charge(LOOPS.setScan);
    this.onAdvertisement = callback;
    this.tunings = options?.filters.flatMap(({ manufacturerData }) =>
      Object.keys(manufacturerData).map((company) => `ble,${company}`),
    );
    const { nowMs } = this.processor;
    if (callback) return this.duty.switchOn(nowMs);
    this.duty.switchOff(nowMs);
    if (this.release) this.parts.timeline.at(nowMs, this.release);
  }

  /** Each report takes a place in the interpreter's input queue, and its time, before any filter. */
  arrive({ bytes, tuning, startMs, endMs }: Packet): void {
    if (!tuning.startsWith("ble,") || this.queued === QUEUED_REPORTS) return;
    if (endMs > (this.windowEndMs(startMs) ?? -Infinity)) return;
    this.queued++;
    this.processor.post(() => {
      this.queued--;
      this.processor.charge(SCAN_REPORT_LOOPS);
      if (this.tunings?.includes(tuning) ?? true)
        this.onAdvertisement?.(
          tuning === NO_COMPANY ? {} : { manufacturerData: bytes.slice().buffer },
        );
    });
  }

  /** Undefined if it is not scanning then. */
  private windowEndMs(atMs: number): number | undefined {
    const span = this.duty.spanAt(atMs);
    if (!span) return undefined;
    return Math.min(atMs + WINDOW_MS - ((atMs - span.fromMs) % WINDOW_MS), span.toMs);
  }

  /** A scan window that has begun is not interrupted for an advertisement. */
  private betweenWindows(send: () => void): void {
    const { timeline } = this.parts;
    const endMs = this.windowEndMs(timeline.nowMs);
    if (endMs === undefined) return send();
    let waiting = true;
    this.release = () => {
      if (waiting) send();
      waiting = false;
    };
    timeline.at(endMs, this.release);
  }

  private send(bytes: Uint8Array | undefined, company: number | undefined): void {
    const { timeline, random, air, id } = this.parts;
    const startMs = timeline.nowMs + Math.floor(random() * CHANNELS) * CHANNEL_MS;
    const packet: Packet = {
      from: id,
      tuning: bytes ? `ble,${company}` : NO_COMPANY,
      bytes: bytes ?? new Uint8Array(0),
      startMs,
      endMs: startMs + PACKET_MS,
    };
    if (bytes) packet.burst = [packet];
    this.sendingMs += CHANNELS * CHANNEL_MS;
    air.transmit(packet);
  }
}
