/** A OneWire bus with one DS18B20 on it, after its data sheet. It measures `temperature`. */
import { bytesOf, type ByteArrayMaker } from "./bytes.js";
import { celsius, type Parts } from "./parts.js";

const COMMAND = { convert: 0x44, read: 0xbe, write: 0x4e };
/** The family code of a DS18B20, and a serial number. */
const ROM = [0x28, 1, 0, 0, 0, 0, 0];
/** At power-up: 85 °C, the alarm's limits, 12 bits, and three reserved bytes. */
const SCRATCHPAD = [0x50, 0x05, 0x4b, 0x46, 0x7f, 0xff, 0x0c, 0x10];
const RANGE_CELSIUS = { least: -55, most: 125 };
/** Espruino makes each bit's pulse itself, so a byte holds the processor for half a millisecond. */
const LOOPS = { reset: 4, byte: 2 };

function withCrc(bytes: number[]): number[] {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0x8c : 0);
  }
  return [...bytes, crc];
}

class Thermometer {
  /** What it has yet to send. */
  reply: number[] = [];
  private readonly scratchpad = [...SCRATCHPAD];
  private command: number[] = [];

  constructor(private readonly parts: Parts) {}

  reset(): void {
    this.command = [];
    this.reply = [];
  }

  take(byte: number): void {
    const place = this.command.push(byte);
    const [first] = this.command;
    if (first === COMMAND.write && place >= 2 && place <= 4) this.scratchpad[place] = byte;
    if (place > 1) return;
    if (first === COMMAND.read) this.reply = withCrc(this.scratchpad);
    if (first === COMMAND.convert) this.convert();
  }

  private convert(): void {
    const { least, most } = RANGE_CELSIUS;
    const unusedBits = 3 - ((this.scratchpad[4] >> 5) & 3);
    const exact = Math.round(16 * Math.min(Math.max(celsius(this.parts), least), most));
    const sixteenths = (exact >> unusedBits) << unusedBits;
    this.scratchpad.splice(0, 2, sixteenths & 255, (sixteenths >> 8) & 255);
  }
}

/** Espruino's `OneWire`. `select` and `skip` reset the bus first. */
export function oneWireClass(parts: Parts, byteArray: ByteArrayMaker): unknown {
  const address = Buffer.from(withCrc(ROM)).toString("hex");
  return class OneWire {
    readonly #device = new Thermometer(parts);

    constructor(readonly pin: unknown) {}

    reset(): boolean {
      parts.charge(LOOPS.reset);
      this.#device.reset();
      return true;
    }

    skip(): void {
      this.reset();
      parts.charge(LOOPS.byte);
    }

    select(): void {
      this.skip();
      parts.charge(8 * LOOPS.byte);
    }

    search(): string[] {
      this.skip();
      parts.charge(24 * LOOPS.byte);
      return [address];
    }

    write(data: unknown): void {
      for (const byte of bytesOf(data)) {
        parts.charge(LOOPS.byte);
        this.#device.take(byte);
      }
    }

    /** A bus that nothing pulls down reads as ones. */
    read(count?: number): number | Uint8Array {
      parts.charge((count ?? 1) * LOOPS.byte);
      const next = (): number => this.#device.reply.shift() ?? 255;
      return count === undefined ? next() : byteArray(Array.from({ length: count }, next));
    }
  };
}
