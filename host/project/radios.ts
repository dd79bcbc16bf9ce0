/** What the host knows of each radio driver in firmware/radios. */
import type { Espruino } from "../../firmware/espruino.js";
import { createBle } from "../../firmware/radios/ble.js";
import { createNrf24, type Nrf24Options } from "../../firmware/radios/nrf24.js";
import type { Radio } from "../../firmware/radios/radio.js";

export interface RadioKind {
  name: string;
  /** The driver, and the name that its file in firmware/radios exports it by. */
  create(board: Espruino, options: Nrf24Options): Radio;
  exportName: string;
  /** Whether it is a chip on the board's pins, with a channel to choose. */
  wired: boolean;
  frameBytes: number;
  /** From the driver's last step until the frame has left the air, on average. */
  airMs: number;
  /** How far a single frame may be from that average. */
  jitterMs: number;
  /** The driver's work, in loops. Counted with stand-ins for the nRF24, and estimated for BLE. */
  loops: {
    /** From the start of `send` until the radio takes over. */
    launch: number;
    send: number;
    prepare: number;
    /** For each frame that arrives. */
    receive: number;
    /** `check`, `sleep` and `listen` together. */
    upkeep: number;
  };
}

export const RADIO_IDS = ["nrf24", "ble"] as const;
export type RadioId = (typeof RADIO_IDS)[number];

export const RADIOS: Record<RadioId, RadioKind> = {
  nrf24: {
    name: "nRF24L01+",
    create: createNrf24,
    exportName: "createNrf24",
    wired: true,
    frameBytes: 32,
    // 130 µs to settle, and 40 bytes at 1 Mbit/s.
    airMs: 0.45,
    jitterMs: 0,
    loops: { launch: 6, send: 16, prepare: 6, receive: 20, upkeep: 20 },
  },
  ble: {
    name: "BLE advertising",
    create: createBle,
    exportName: "createBle",
    wired: false,
    frameBytes: 24,
    // Bluetooth delays each advertisement by 0 to 10 ms, and then sends it on three channels.
    airMs: 6,
    jitterMs: 6,
    loops: { launch: 12, send: 14, prepare: 1, receive: 24, upkeep: 30 },
  },
};
