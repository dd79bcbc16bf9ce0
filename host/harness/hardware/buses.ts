/** I2C, SPI and serial ports with nothing on them: they take what is written, and read zeros. */
import type { Spi } from "../../../firmware/board/espruino.js";
import { bytesOf, type ByteArrayMaker } from "./bytes.js";
import { oneWireClass } from "./one-wire.js";
import type { Globals, Parts } from "./parts.js";
import { VirtualPin } from "./pins.js";

/** A byte at 100 kHz takes about a third of a loop. */
const LOOPS = { call: 2, byte: 0.3 };
const PORTS = [1, 2, 3];

export function addBuses(globals: Globals, parts: Parts, byteArray: ByteArrayMaker): void {
  function transfer(count = 0): Uint8Array {
    parts.charge(LOOPS.call + count * LOOPS.byte);
    return byteArray(count);
  }
  const write = (...data: unknown[]): void => void transfer(bytesOf(data).length);
  const setup = (): void => void transfer();

  const i2c = (): object => ({
    setup,
    writeTo: write,
    readFrom: (_address: unknown, count: number) => transfer(count),
    readReg: (_address: unknown, _register: number, count: number) => transfer(count),
  });
  const spi = (): Record<string, (...values: unknown[]) => unknown> => ({
    setup,
    write,
    send4bit: write,
    send8bit: write,
    send(data) {
      const reply = transfer(bytesOf(data).length);
      if (typeof data === "number") return 0;
      return typeof data === "string" ? "\0".repeat(reply.length) : reply;
    },
  });
  const serial = (): object => ({
    ...{ setup, unsetup: setup, write, print: write, println: write, flush: setup },
    ...{ on() {}, removeListener() {}, removeAllListeners() {} },
    available: () => 0,
    read: () => "",
  });

  /** The radio has what is sent while its own pin selects it. Other chips can share the port. */
  function shared(radios: Spi): object {
    const other = spi();
    const isRadios = (pin: unknown): boolean =>
      typeof (pin as VirtualPin | undefined)?.write === "function" && !(pin instanceof VirtualPin);
    const either =
      (name: "send" | "write") =>
      (...values: unknown[]): unknown =>
        isRadios(values.at(-1))
          ? Reflect.apply(radios[name], radios, values)
          : other[name](...values);
    return {
      ...other,
      ...radios,
      setup: (options: Parameters<Spi["setup"]>[0]) => radios.setup({ ...options }),
      send: either("send"),
      write: either("write"),
    };
  }

  for (const port of PORTS) {
    const radios = globals[`SPI${port}`] as Spi | undefined;
    globals[`SPI${port}`] = radios ? shared(radios) : spi();
    globals[`I2C${port}`] = i2c();
    globals[`Serial${port}`] = withFallback(globals[`Serial${port}`], serial());
  }
  // `new` returns the object that a plain function does.
  const maker = (make: () => object) =>
    function () {
      return make();
    };
  Object.assign(globals, {
    I2C: maker(i2c),
    SPI: maker(spi),
    Serial: maker(serial),
    OneWire: oneWireClass(parts, byteArray),
  });
}

/** Gives `own` what it lacks of `fallback`. It stays the same object, as its methods expect. */
export function withFallback(own: unknown, fallback: object): object {
  if (typeof own !== "object" || own === null) return fallback;
  const lacking = Object.entries(fallback).filter(([name]) => !(name in own));
  return Object.assign(own, Object.fromEntries(lacking));
}
