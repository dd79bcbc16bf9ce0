/** What the rounds are made from, and what rides on them. */
import type { Link } from "../app/application.js";
import type { Clock } from "../board/platform.js";
import type { Marks } from "../instances/marks.js";
import type { RadioFactory } from "../radios/radio.js";
import type { NodeSettings } from "../settings.js";
import type { Seal } from "./frame.js";

/** What rides on the rounds. */
export interface RoundUser {
  inbox: Uint8Array;
  outbox: Uint8Array;
  /**
   * A round is about to begin, and `outbox` is sent in it. `marked` says that flash has a mark above
   * it. Returns the `Kind` of its frames.
   */
  beginRound(reference: number, round: number, marked: boolean): number;
  /** `inbox` holds a whole message or beacon of this round. */
  onMessage(sender: number, kind: number): void;
  /** `heard` is 0 if the node did not listen to the whole round. A jump skips this call. */
  endRound(heard: number): void;
  /** One of these calls may have been cut short, and so left the instance in any state. */
  giveUp(): void;
  /** Asked after each round of a network that sleeps: whether to stay awake for the next. */
  isBusy?(): boolean;
  /** With reports: the node has gone to sleep, and so has time for what can wait. */
  rest?(): void;
  /** The seats that are worth searching for. By default, all. */
  members?(): number;
}

export interface RoundParts {
  settings: NodeSettings;
  self: number;
  clock: Clock;
  seal: Seal;
  createRadio: RadioFactory;
  /** Collects garbage. */
  sweep(): unknown;
  marks: Marks;
  link: Link;
  health: { radioFault?: string; silentRounds?: number };
  fault(message: string): void;
}
