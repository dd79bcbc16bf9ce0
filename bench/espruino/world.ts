/** Runs on the interpreter: boards on stand-ins, with a lossy air between them. */
import { Field, Mask } from "../../firmware/tdma/frame.js";
import type { StandIn } from "./stand-in.js";

export interface WorldOptions {
  roundMs: number;
  latencyMs: number;
  burstsPerMessage: number;
  /** In a network that hops. */
  channels: number[];
  copyMs: number;
  /** The share of messages lost. */
  loss: number;
}

/** A timer's expiry, or a burst's arrival. Whole microseconds print exactly, so a replay takes the same course. */
export type Cue = [microseconds: number, frame?: ArrayLike<number>];

export interface World {
  /** Sets the board's clock to the moment of its boot, which for the first is 0. Boot it next. */
  add(board: StandIn): void;
  run(rounds: number): void;
  /** Told all that happens to the first board, which can so be played again alone. */
  onCue?(cue: Cue): void;
}

const enum Ms {
  /** No timer is shorter, or code that waits for the clock to pass a time would never see it do so. */
  Tick = 0.03,
}

export function createWorld(options: WorldOptions): World {
  const boards: StandIn[] = [];
  const duesMs: number[] = [];
  let seconds = 0;
  let seed = 1;
  let reach = 0;

  function random(): number {
    seed = (seed * 16807) % 2147483647;
    return seed / 2147483647;
  }

  function noteTimer(board: StandIn, node: number): void {
    if (!isNaN(board.delayMs))
      duesMs[node] = board.seconds * 1000 + Math.max(board.delayMs, Ms.Tick);
    board.delayMs = NaN;
  }

  /** When a burst reaches a board, on its own channel or as a copy. NaN if it does not. */
  function arrivalAt(board: StandIn, sender: StandIn): number {
    const { channels } = options;
    const first = seconds + options.latencyMs / 1000;
    if (!options.copyMs || board.channel === sender.channel) return first;
    const apart = channels.indexOf(board.channel) - channels.indexOf(sender.channel);
    const copy = (apart + channels.length) % channels.length;
    return sender.hops < channels.length ? NaN : first + (copy * options.copyMs) / 1000;
  }

  /** Sets a board's clock for what is about to happen to it. */
  function cue(node: number, atSeconds: number, frame?: Uint8Array): void {
    const microseconds = Math.ceil(atSeconds * 1e6);
    boards[node].seconds = microseconds / 1e6;
    if (!node && world.onCue) world.onCue(frame ? [microseconds, frame] : [microseconds]);
  }

  function broadcast(sender: StandIn, frame: Uint8Array): void {
    const index = ((frame[0] | (frame[1] << 8)) >> Field.Index) & Mask.Index;
    // A message is lost whole, so its first burst settles who hears it.
    if (index % options.burstsPerMessage === 0)
      reach = boards.reduce((set, _, node) => set | (+(random() >= options.loss) << node), 0);
    boards.forEach((board, node) => {
      if (board === sender || !board.isListening() || !(reach & (1 << node))) return;
      const arrival = arrivalAt(board, sender);
      if (isNaN(arrival)) return;
      cue(node, arrival, frame);
      board.onFrame(board.arrive(frame));
      noteTimer(board, node);
    });
  }

  const world: World = {
    add(board) {
      board.seconds = seconds;
      boards.push(board);
      seconds = seconds + (random() * options.roundMs) / 1000 / boards.length;
    },
    run(rounds) {
      const endMs = seconds * 1000 + rounds * options.roundMs;
      boards.forEach(noteTimer);
      for (;;) {
        const node = duesMs.reduce(
          (first, dueMs, other) => (dueMs < duesMs[first] ? other : first),
          0,
        );
        if (duesMs[node] > endMs) break;
        const next = boards[node];
        seconds = Math.max(next.seconds, duesMs[node] / 1000);
        cue(node, seconds);
        next.hops = 0;
        next.wake();
        noteTimer(next, node);
        const frame = next.takeSent();
        if (frame) broadcast(next, frame);
      }
      seconds = endMs / 1000;
    },
  };
  return world;
}
