/** All that the TDMA layer asks of a radio: bursts of a fixed size, broadcast once, never acknowledged. */

export const enum RadioMs {
  /** The longest that a radio takes to start. */
  StartUp = 5,
}

export interface Radio {
  /** The burst that `prepare` takes. Like `received`, it is whole words and starts on a word. */
  sending: Uint8Array;
  /** The burst that has just arrived, until `onFrame` returns. It may hold anything at all. */
  received: Uint8Array;
  /**
   * Set by the radio's user before anything is called. `atMs` is its first frame's arrival by the board's
   * clock, or NaN if the radio cannot say.
   */
  onFrame(atMs: number): void;
  /**
   * Called first of all, and then in each pause. Sets the radio up if it needs it, and returns what
   * is wrong, if anything. After a fault nothing else is called until a later check has passed.
   */
  check(): string | undefined;
  /** Does the slow part of sending, ahead of time. Replaces a burst that was never sent. May stop listening. */
  prepare(): void;
  /**
   * Stops listening, and starts to put the prepared burst on the air, once. Nothing else is called
   * for `sendMs`; if that is 0, it returns only when the burst has gone. Returns the board's time at
   * which the radio took over.
   */
  send(): number;
  /** Reports frames from now on. Harmless if it is listening already. */
  listen(): void;
  /** Saves power until the next `listen`. Harmless if it is asleep already. */
  sleep(): void;
  /**
   * Set by the radio's user, in a network that sleeps: no burst that matters comes while `onFrame`
   * runs for another, so the radio may stop listening for that long.
   */
  naps?: boolean;
  /** For a long sleep. After power is back, `listen` and `send` wait for `RadioMs.StartUp`. */
  power(on: boolean): void;
  /** Gives back watches and anything else that it holds. Nothing is called after this. */
  close(): void;
}

/** The radio of a network that has several channels. */
export interface HoppingRadio extends Radio {
  /**
   * Moves to that one of the channels. It takes the radio in any state but that of a burst on its
   * way, and leaves it not listening. A prepared burst stays.
   */
  tune(index: number): void;
  /**
   * Follows `send` at once, with what that returned. Sends the burst again on each of the channels
   * that come after its own, `copyMs` apart. Returns when all have gone, and it is back on its own.
   */
  sendCopies(launchedMs: number): void;
}

export type RadioFactory = () => Radio;
