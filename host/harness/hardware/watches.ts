/** `setWatch`, after Espruino's `jswrap_io.c` and the pin events of `jsinteractive.c`. */
import type { Espruino, Pin } from "../../../firmware/board/espruino.js";
import type { Callback, Parts } from "./parts.js";
import type { PinFinder, VirtualPin } from "./pins.js";

/** A watch on a button has this unless it says otherwise, and waits for a rising edge. */
const BUTTON_DEBOUNCE_MS = 25;
const DISPATCH_LOOPS = 2.3;
const EDGES: Record<string, number> = { rising: 1, falling: -1, both: 0 };
/** Far above the numbers of the watches on the radio's pins. */
const FIRST_WATCH = 1 << 20;

interface Options {
  repeat?: boolean;
  edge?: string | number;
  debounce?: number;
}

interface Watch {
  pin: VirtualPin;
  callback: Callback;
  repeats: boolean;
  edge: number;
  debounceMs: number;
  /** The level that it last settled on, and when. */
  state: boolean;
  lastTime?: number;
  settling?: number;
}

export function addWatches(globals: Espruino, parts: Parts, find: PinFinder): void {
  const { processor, sensed } = parts;
  const { getTime, setWatch, clearWatch } = globals;
  const watches = new Map<number, Watch>();
  const levels = new Map<VirtualPin, boolean>();
  let lastWatch = FIRST_WATCH;

  function fire(id: number, state: boolean, time: number): void {
    const watch = watches.get(id);
    if (!watch || state === watch.state) return;
    const { lastTime, pin, edge } = watch;
    Object.assign(watch, { state, lastTime: time });
    if (edge && edge > 0 !== state) return;
    if (!watch.repeats) watches.delete(id);
    processor.charge(DISPATCH_LOOPS);
    parts.run(() => watch.callback({ state, time, lastTime, pin }));
  }

  function look(pin: VirtualPin): void {
    const state = pin.isHigh;
    if (state === levels.get(pin)) return;
    levels.set(pin, state);
    const time = getTime();
    for (const [id, watch] of watches) {
      if (watch.pin !== pin) continue;
      if (watch.settling) processor.clearTimer(watch.settling);
      const settle = (): void => {
        // Its number may go to another timer now.
        watch.settling = undefined;
        fire(id, state, time);
      };
      if (watch.debounceMs > 0) watch.settling = processor.setTimer(settle, watch.debounceMs);
      else processor.post(settle);
    }
  }

  function follow(pin: VirtualPin): void {
    look(pin);
    const steadyMs = sensed.steadyMs(pin.name);
    // A timer on a fast clock is early, and the last of the wait must not shrink for ever.
    if (steadyMs < Infinity) processor.setTimer(() => follow(pin), Math.max(steadyMs, 0.1));
  }

  function watchPin(callback: Callback, pin: VirtualPin, options: Options): number {
    const isButton = pin.name.startsWith("BTN");
    const { edge = +isButton, debounce = isButton ? BUTTON_DEBOUNCE_MS : 0 } = options;
    const direction = typeof edge === "string" ? EDGES[edge] : Math.sign(edge);
    if (typeof direction !== "number")
      throw new TypeError("'edge' in setWatch should be 1, -1, 0, 'rising', 'falling' or 'both'");
    if (!levels.has(pin)) {
      pin.onChange = () => look(pin);
      follow(pin);
    }
    watches.set(++lastWatch, {
      pin,
      callback,
      repeats: Boolean(options.repeat),
      edge: direction,
      debounceMs: debounce,
      state: pin.isHigh,
    });
    return lastWatch;
  }

  Object.assign(globals, {
    setWatch(callback: Callback, given: unknown, settings?: Options | boolean): number {
      const options = typeof settings === "object" ? { ...settings } : { repeat: settings };
      const pin = find(given);
      if (globals[pin.name] === pin) return watchPin(callback, pin, options);
      const guarded = (edge: object): void => parts.run(() => callback(edge));
      return setWatch(guarded, globals[pin.name] as Pin, options as Parameters<typeof setWatch>[2]);
    },
    /** With no argument it clears them all, the radio's too. */
    clearWatch(...given: [number?]): void {
      const [watch] = given;
      if (given.length === 0) watches.clear();
      else if (watch === undefined) throw new Error("clearWatch(undefined) is not allowed");
      if (!watches.delete(watch as number)) clearWatch(watch as number);
    },
  });
}
