/**
 * Runs on the interpreter: stand-ins for a board's clock and for its nRF24's pins. Each call costs
 * about as many loops as the native one that it replaces.
 */
import type { Espruino } from "../../firmware/espruino.js";
import { ID_FILE, type Storage } from "../../firmware/platform.js";
import type { Pins } from "../../host/project/boards.js";

export interface StandIn {
  /** What the firmware takes for its global object. */
  globals: object;
  /** The board's time, and the frame that the next read returns after STATUS. */
  seconds: number;
  arrived: Uint8Array;
  /** Of the timer, from `seconds` when it was set. */
  delayMs: number;
  wake(): void;
  onEdge(edge: { time: number }): void;
  listening: number;
  /** The driver's buffer, once it has been written to the chip; and whether the chip was told to send. */
  loaded?: Uint8Array;
  sent: boolean;
}

/** Without `flash`, nothing is stored. */
export function createStandIn(
  node: number,
  pins: Pins,
  E: Espruino["E"],
  flash?: Storage,
): StandIn {
  const arrived = new Uint8Array(33);
  const board = { seconds: 0, arrived } as StandIn;
  const replies: Record<string, string> = {
    "\x27\x70": "\x4e\0",
    "\x17.": "\x0e\x11",
    "\x11.": "\x0e ",
  };
  const storage: Storage = {
    read: (name, offset, length) =>
      name === ID_FILE ? "" + node : flash && flash.read(node + name, offset, length),
    write: (name, data, offset, size) => !flash || flash.write(node + name, data, offset, size),
    erase() {},
  };
  const globals: Record<string, unknown> = {
    getTime: () => board.seconds,
    setTimeout(wake: () => void, delayMs: number) {
      board.wake = wake;
      board.delayMs = delayMs;
    },
    clearTimeout() {},
    setWatch: (onEdge: StandIn["onEdge"]) => (board.onEdge = onEdge),
    require: () => storage,
    print() {},
    E,
  };
  const idlePin = { write() {}, mode() {} };
  for (const name of [pins.sck, pins.miso, pins.mosi, pins.csn, pins.irq]) globals[name] = idlePin;
  globals[pins.ce] = { write: (level: number) => (board.listening = level) };
  globals[pins.spi] = {
    setup() {},
    send: (data: string) => (data.length > 2 ? arrived : replies[data]),
    write(command: number, data: number | Uint8Array) {
      if (command === 0xa0) board.loaded = data as Uint8Array;
      else board.sent = true;
    },
  };
  board.globals = globals;
  return board;
}
