/** What the host knows of each radio driver in firmware/radios. */
import type { Espruino } from "../../firmware/board/espruino.js";
import { createBle } from "../../firmware/radios/ble.js";
import { createNrf24, type Nrf24Options } from "../../firmware/radios/nrf24.js";
import type { Radio } from "../../firmware/radios/radio.js";
import type { NodeSettings } from "../../firmware/settings.js";

/** In mA, on top of the board's own. */
export interface RadioCurrents {
  receivingMa: number;
  sendingMa: number;
  /** Ready to send with nothing to send, in standby, and powered down. */
  readyMa: number;
  standbyMa: number;
  downMa: number;
  source: string;
}

export interface RadioKind {
  name: string;
  /** The driver, and the name that its file in firmware/radios exports it by. */
  create(board: Espruino, options: Nrf24Options, settings: NodeSettings): Radio;
  exportName: string;
  /** Whether it is a chip on the board's pins, with a channel to choose. */
  wired: boolean;
  frameBytes: number;
  /** How many frames it can send back to back, and queue as they arrive. */
  burstFrames: number;
  /** Whether the driver can wait for a single frame to leave, which spares a timer. */
  awaitsOneFrame: boolean;
  /** From the driver's last step until a frame has left the air, on average. */
  airMs: number;
  /** How far a single frame may be from that average. */
  jitterMs: number;
  /** The share of the processor that other people's frames may take, and the most that can be waiting. */
  crowdShare: number;
  backlogLoops: number;
  /** The driver's work, in loops, as counted on the interpreter with stand-ins for the radio. */
  loops: {
    /** From the start of `send` until the radio takes over. */
    launch: number;
    send: number;
    /** `listen` after sending, and as a round begins. */
    resume: number;
    listen: number;
    /** For each frame that is to be sent, and each that arrives. */
    prepare: number;
    receive: number;
    /** Once for a burst that arrives. */
    arrive: number;
    /** Besides, to stop listening while it is read, in a network that sleeps. */
    nap: number;
    /** `check` and `sleep` together. */
    upkeep: number;
  };
  currents: RadioCurrents;
}

export const RADIO_IDS = ["nrf24", "ble"] as const;
export type RadioId = (typeof RADIO_IDS)[number];

/**
 * What Espruino takes over each advertisement that it scans, ours or not, before any filter. It is an
 * estimate from the source, since the Linux build has no Bluetooth. Its input queue holds so many.
 */
export const SCAN_REPORT_LOOPS = 4;
export const QUEUED_REPORTS = 20;
/** The schedule allows for this many advertisements a second from other people. */
export const BUSY_ROOM = 200;

/** The nRF24L01+ is given at 1 Mbit/s and 0 dBm. `radioOf` allows for a network's tuning. */
export const RADIOS: Record<RadioId, RadioKind> = {
  nrf24: {
    name: "nRF24L01+",
    create: createNrf24,
    exportName: "createNrf24",
    wired: true,
    frameBytes: 32,
    burstFrames: 3,
    awaitsOneFrame: true,
    // 130 µs to settle, and 40 bytes at 1 Mbit/s.
    airMs: 0.45,
    jitterMs: 0,
    crowdShare: 0,
    backlogLoops: 0,
    loops: {
      launch: 5,
      send: 15,
      resume: 7,
      listen: 7,
      prepare: 9,
      receive: 9,
      arrive: 3,
      nap: 4,
      upkeep: 14,
    },
    currents: {
      receivingMa: 13.1,
      sendingMa: 11.3,
      readyMa: 0.32,
      standbyMa: 0.026,
      downMa: 0.0009,
      source: "Nordic's nRF24L01+ product specification, at 1 Mbit/s and 0 dBm",
    },
  },
  ble: {
    name: "BLE advertising",
    create: createBle,
    exportName: "createBle",
    wired: false,
    frameBytes: 24,
    burstFrames: 1,
    awaitsOneFrame: false,
    // The first advertisement leaves after 3 to 13 ms, and takes 1.2 ms over its three channels.
    airMs: 8.8,
    jitterMs: 5.5,
    crowdShare: (BUSY_ROOM * SCAN_REPORT_LOOPS * 0.28) / 1000,
    backlogLoops: QUEUED_REPORTS * SCAN_REPORT_LOOPS,
    loops: {
      launch: 14,
      send: 18,
      resume: 8,
      listen: 9,
      prepare: 2,
      receive: 12,
      arrive: 4,
      nap: 0,
      upkeep: 26,
    },
    currents: {
      receivingMa: 12,
      sendingMa: 12,
      readyMa: 0,
      standbyMa: 0,
      downMa: 0,
      source: 'EspruinoDocs\' "Power Consumption" for scanning, and the same taken for sending',
    },
  },
};
