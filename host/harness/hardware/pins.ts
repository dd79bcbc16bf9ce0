/** Pins, LEDs and buttons, after Espruino's `jswrap_io.c` and `jswrap_pin.c`. */
import { PIN_NAMES } from "../../project/pin-names.js";
import type { Globals, Parts } from "./parts.js";

const ALIASES = { LED: "LED1", BTN: "BTN1" };
const CALL_LOOPS = 1.5;
/** A reading counts as high from this share of the supply on. */
const HIGH_FROM = 0.5;

export const PRESS_MS = 100;

/** The name by which readings know a pin: BTN is BTN1. */
export function canonicalName(name: string): string {
  return Object.hasOwn(ALIASES, name) ? ALIASES[name as keyof typeof ALIASES] : name;
}

export class VirtualPin {
  /** Told when something but a reading may have changed the level. */
  onChange?: () => void;
  /** A finger on a button. */
  held = false;
  private written = 0;
  private pinMode = "input";
  /** Until `mode` is called, reading makes the pin an input and writing makes it an output. */
  private automatic = true;

  constructor(
    readonly name: string,
    private readonly parts: Parts,
  ) {}

  get isHigh(): boolean {
    const { nowMs, taskStartMs } = this.parts.processor;
    // No event can reach a task that is running, so one that waits for the release is given it.
    if (this.held && nowMs - taskStartMs < PRESS_MS) return true;
    const given = this.parts.sensed.reading(this.name);
    if (this.pinMode === "output" || (this.pinMode.startsWith("opendrain") && !this.written))
      return this.written >= HIGH_FROM;
    return given === undefined ? this.pinMode.endsWith("pullup") : given >= HIGH_FROM;
  }

  /** An output that is read keeps its level, as an LED's pin does. */
  read(): boolean {
    this.parts.charge(CALL_LOOPS);
    if (this.automatic && this.parts.sensed.reading(this.name) !== undefined)
      this.pinMode = "input";
    return this.isHigh;
  }

  write(level: unknown): void {
    this.pwm(level ? 1 : 0);
  }

  set(): void {
    this.write(1);
  }

  reset(): void {
    this.write(0);
  }

  toggle(): boolean {
    this.write(!this.written);
    return this.written > 0;
  }

  pwm(share: number): void {
    this.parts.charge(CALL_LOOPS);
    if (this.automatic) this.pinMode = "output";
    this.written = share;
    this.onChange?.();
  }

  /** With no reading the pin floats. */
  analog(): number {
    this.parts.charge(CALL_LOOPS);
    const share = this.parts.sensed.reading(this.name) ?? this.parts.random();
    return Math.min(Math.max(share, 0), 1);
  }

  /** Alternates from `level` for each of the times, in the background. */
  pulse(level: unknown, timesMs: number | number[]): void {
    let [high, fromMs] = [Boolean(level), 0];
    this.write(high);
    for (const timeMs of [timesMs].flat()) {
      const next = (high = !high);
      this.parts.processor.setTimer(() => this.write(next), (fromMs += timeMs));
    }
  }

  mode(mode = "auto", automatic = false): void {
    this.automatic = automatic || mode === "auto";
    if (mode !== "auto") this.pinMode = mode;
    this.onChange?.();
  }

  getMode(): string {
    return this.pinMode;
  }

  toString(): string {
    return this.name;
  }
}

/** Finds the pin that a program means: by itself, by its name, or by its number on port D. */
export type PinFinder = (pin: unknown) => VirtualPin;

/** The radio's pins are in `globals` already, and stay as they are. */
export function addPins(globals: Globals, parts: Parts): PinFinder {
  const pins = new Map<unknown, VirtualPin>();
  for (const name of PIN_NAMES) {
    const pin = new VirtualPin(name, parts);
    pins.set(name, pin).set((globals[name] ??= pin), pin);
  }
  for (const [alias, name] of Object.entries(ALIASES)) globals[alias] = globals[name];

  const find: PinFinder = (given) => {
    const name = typeof given === "number" ? `D${given}` : given;
    const pin = pins.get(typeof name === "string" ? canonicalName(name) : name);
    if (!pin) throw new Error(`Invalid pin ${String(given)}`);
    return pin;
  };
  /** What is written to one of the radio's pins reaches the radio. */
  const write = (pin: unknown, level: unknown): void =>
    (globals[find(pin).name] as VirtualPin).write(level);
  Object.assign(globals, {
    HIGH: 1,
    LOW: 0,
    Pin: function (pin: unknown) {
      return globals[find(pin).name];
    },
    // Several pins stand for the bits of a number, the highest first.
    digitalWrite(pin: unknown, value: number) {
      if (Array.isArray(pin))
        pin.toReversed().forEach((one, bit) => write(one, (value >> bit) & 1));
      else write(pin, value);
    },
    digitalRead: (pin: unknown) =>
      [pin].flat().reduce((bits: number, one) => 2 * bits + Number(find(one).read()), 0),
    digitalPulse: (pin: unknown, level: unknown, timesMs: number | number[]) =>
      find(pin).pulse(level, timesMs),
    analogRead: (pin: unknown) => find(pin).analog(),
    analogWrite: (pin: unknown, share: number) => find(pin).pwm(share),
    pinMode: (pin: unknown, mode?: string, automatic?: boolean) => find(pin).mode(mode, automatic),
    getPinMode: (pin: unknown) => find(pin).getMode(),
    shiftOut: () => parts.charge(CALL_LOOPS),
  });
  return find;
}
