/** The Bluetooth of an nRF52 whose radio is an nRF24: it only advertises, and may be connected to. */
import type { BluetoothSleep } from "../../../firmware/board/espruino.js";
import { Duty } from "./duty.js";
import type { Processor } from "./processor.js";

export class Advertiser {
  readonly duty = new Duty();
  connected = false;

  constructor(private readonly processor: Processor) {}

  /** `NRF`, after Espruino's `jswrap_bluetooth.c`. */
  globals(): BluetoothSleep {
    return {
      sleep: () => {
        this.duty.switchOff(this.processor.nowMs);
        this.connected = false;
      },
      wake: () => this.duty.switchOn(this.processor.nowMs),
      getSecurityStatus: () => ({
        connected: this.connected,
        advertising: this.duty.spanAt(this.processor.nowMs) !== undefined,
      }),
    };
  }
}
