/** All that the TDMA layer asks of a radio: fixed-size frames, broadcast once, never acknowledged. */

export interface Radio {
  /** The frame that `prepare` takes. Like `received`, it is whole words and starts on a word. */
  sending: Uint8Array;
  /** The frame that has just arrived, until `onFrame` returns. It may hold anything at all. */
  received: Uint8Array;
  /**
   * Set by the radio's user before anything is called. `atMs` is the frame's arrival by the board's
   * clock, or NaN if the radio cannot say.
   */
  onFrame(atMs: number): void;
  /**
   * Called first of all, and then in each pause. Sets the radio up if it needs it, and returns what
   * is wrong, if anything. After a fault nothing else is called until a later check has passed.
   */
  check(): string | undefined;
  /** Does the slow part of sending, ahead of time. Replaces a frame that was never sent. */
  prepare(): void;
  /** Puts the prepared frame on the air once, as promptly as it can, and then listens. */
  send(): void;
  /** Reports frames from now on. Harmless if it is listening already. */
  listen(): void;
  /** Saves power until the next `listen`. Harmless if it is asleep already. */
  sleep(): void;
  /** Gives back watches and anything else that it holds. Nothing is called after this. */
  close(): void;
}

export type RadioFactory = () => Radio;
