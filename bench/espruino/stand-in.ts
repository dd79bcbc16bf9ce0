/**
 * Runs on the interpreter: several copies of a firmware bundle, each handed a stand-in for the
 * clock and for the nRF24's pins. The stand-ins do about as much work as the native calls would.
 */
import type { Espruino } from "../../firmware/espruino.js";
import type { Storage } from "../../firmware/platform.js";
import type { Pins } from "../../host/device/boards.js";

export interface WorldOptions {
  /** Boots the bundle with `board` as its global object. */
  start(board: object): unknown;
  /** The interpreter's own global object. */
  real: Espruino;
  nodeCount: number;
  pins: Pins;
  roundMs: number;
  latencyMs: number;
  framesPerMessage: number;
  /** The share of messages lost. */
  loss: number;
  /** Files that each board starts with, by name. Without `flash` they are all that can be read. */
  files(node: number): Record<string, string>;
  flash?: Storage;
}

/** What a node did when it was woken. */
export type Step = "frame" | "send" | "pause" | "wake";

export interface World {
  boot(): void;
  /** Calls the node's code with `Function.call`, which is what the profiler counts, and lists its steps. */
  meter(node: number, steps: Step[]): void;
  run(rounds: number): void;
  handles: unknown[];
}

interface Board {
  dueMs: number;
  wake: () => void;
  onEdge?: (edge: { time: number }) => void;
  listening: number;
  loaded: ArrayLike<number>;
  did: Step;
}

export function createWorld(options: WorldOptions): World {
  let seconds = 0;
  /** A frame as a read returns it, after STATUS. */
  const arrived = new Uint8Array(33);
  const replies: Record<string, string> = {
    "\x27\x40": "\x0e\0",
    "\x17.": "\x0e\x11",
    "\x11.": "\x0e ",
  };
  const boards: Board[] = [];
  const handles: unknown[] = [];
  let metered: Board | undefined;
  let steps: Step[];
  let seed = 1;
  let reach = 0;

  function random(): number {
    seed = (seed * 16807) % 2147483647;
    return seed / 2147483647;
  }

  function storageOf(node: number): Storage {
    const { flash } = options;
    const files = options.files(node);
    return {
      read: (name, offset, length) => files[name] || (flash && flash.read(node + name, offset, length)),
      write: (name, data, offset, size) => !flash || flash.write(node + name, data, offset, size),
      erase() {},
    };
  }

  function globalsOf(node: number, board: Board): object {
    const storage = storageOf(node);
    const globals: Record<string, unknown> = {
      getTime: () => seconds,
      setTimeout(wake: () => void, delayMs: number) {
        board.wake = wake;
        return (board.dueMs = seconds * 1000 + delayMs);
      },
      clearTimeout() {},
      setWatch: (onEdge: Board["onEdge"]) => (board.onEdge = onEdge),
      require: () => storage,
      print() {},
      E: options.real.E,
    };
    const { spi, sck, miso, mosi, csn, irq, ce } = options.pins;
    const idlePin = { write() {}, mode() {} };
    for (const name of [sck, miso, mosi, csn, irq]) globals[name] = idlePin;
    globals[ce] = { write: (level: number) => (board.listening = level) };
    globals[spi] = {
      setup() {},
      send: (data: string) => (data.length > 2 ? new Uint8Array(arrived) : replies[data]),
      write(command: number, data: number | Uint8Array) {
        if (command === 0xa0) board.loaded = new Uint8Array(data as Uint8Array);
        else if (data === 0x3f) board.did = "send";
      },
    };
    return globals;
  }

  function enter(board: Board, code: (edge: { time: number }) => void, step: Step): void {
    const edge = { time: seconds };
    const { loaded } = board;
    board.did = step;
    if (board !== metered) return code(edge);
    code.call(undefined, edge);
    // Apart from a send, only the pause loads a frame.
    steps.push(board.did === "wake" && board.loaded !== loaded ? "pause" : board.did);
  }

  function broadcast(sender: Board, frame: ArrayLike<number>): void {
    // A message is lost whole, so its first frame settles who hears it.
    if (((frame[1] >> 2) + ((frame[2] & 1) << 6)) % options.framesPerMessage === 0)
      reach = boards.reduce((set, _, node) => set | (+(random() >= options.loss) << node), 0);
    arrived.set(frame, 1);
    seconds += options.latencyMs / 1000;
    boards.forEach((board, node) => {
      if (board !== sender && board.listening && board.onEdge && reach & (1 << node))
        enter(board, board.onEdge, "frame");
    });
  }

  return {
    handles,
    boot() {
      for (let node = 0; node < options.nodeCount; node++) {
        seconds = seconds + (random() * options.roundMs) / 1000;
        const board = { did: "wake" } as Board;
        boards.push(board);
        handles.push(options.start(globalsOf(node, board)));
      }
    },
    meter(node, list) {
      metered = boards[node];
      steps = list;
    },
    run(rounds) {
      const endMs = seconds * 1000 + rounds * options.roundMs;
      for (;;) {
        const next = boards.reduce((first, board) => (board.dueMs < first.dueMs ? board : first));
        if (next.dueMs > endMs) break;
        seconds = Math.max(seconds, next.dueMs / 1000);
        const frame = next.loaded;
        enter(next, next.wake, "wake");
        if (next.did === "send") broadcast(next, frame);
      }
      seconds = Math.max(seconds, endMs / 1000);
    },
  };
}
