/** `rootlock lab`: virtual boards on loopback TCP ports, sharing a simulated air. */
import { randomUUID } from "node:crypto";
import { resolve } from "node:path";
import { createContext, Script } from "node:vm";
import { isBoardFile } from "../../project/boards.js";
import { configFrom, configInUse, loadConfig, type Config } from "../../project/config.js";
import { configOfNode } from "../../project/mixed.js";
import { scheduleFor } from "../../project/schedule.js";
import { namedSeats } from "../../project/seats.js";
import { InputError, numberBetween, wholeNumber } from "../../errors.js";
import { checkSeed, seededRandom } from "../../model/random.js";
import type { Trace } from "../../model/trace.js";
import { MAX_ROSTER } from "../../project/limits.js";
import { STUCK_MS } from "../hardware/hardware.js";
import { emptySimulation, loadSimulation } from "../hardware/simulation.js";
import { Air } from "../models/air.js";
import { Timeline } from "../models/timeline.js";
import type { Plant } from "./checkup.js";
import { ConsoleServer } from "./console-server.js";
import { LabBoard } from "./lab-board.js";
import { LineEditor } from "./line-editor.js";
import { graphsFor, playback } from "./playback.js";
import { LabProject } from "./project.js";

const DEFAULT_NODES = 5;
const DEFAULT_BOARD = "mdbt42q";
const LEAST_DEFAULT_SPEED = 10;
/** By default a round takes no longer than this to play. */
const DEFAULT_ROUND_MS = 50;
const MOST_SPEED = 1000;
const TICK_MS = 10;
/** Virtual time is played in steps of this, for at most `TICK_MS` before the ports get a turn. */
const STEP_MS = 50;

export interface LabOptions {
  /** rootlock.json, or its folder. Defaults to the current folder's, if it has one. */
  config?: string;
  /** How many boards. Defaults to the nodes in rootlock.json, or else in the trace, or else 5. */
  nodes?: number;
  /** Their kind. Defaults to that in rootlock.json, or else an MDBT42Q. */
  board?: string;
  /** Links to play, over and over. By default nothing is lost. */
  trace?: Trace;
  /** Virtual time for each unit of real time. By default at least 20 rounds a second. */
  speed?: number;
  /** The first of consecutive TCP ports. By default any that are free. */
  firstPort?: number;
  seed?: number;
  /** Faults for `doctor` to find, by the board's place in `ports`. */
  plant?: Record<number, Plant>;
}

export interface Lab {
  ports: string[];
  speed: number;
  warnings: string[];
  /** Presses BTN for 100 ms on the board at that place in `ports`, as `BTN.press()` does at its console. */
  press(board: number): void;
  close(): Promise<void>;
}

export async function startLab(options: LabOptions = {}): Promise<Lab> {
  const { trace } = options;
  const config = await labConfig(options);
  const seats = namedSeats(config.nodes);
  const count = wholeNumber("--nodes", options.nodes ?? seats.length, 1, MAX_ROSTER);
  const speed = numberBetween("--speed", options.speed ?? defaultSpeed(config), 0.01, MOST_SPEED);
  const seed = checkSeed(options.seed);
  const firstPort =
    options.firstPort === undefined
      ? 0
      : wholeNumber("--first-port", options.firstPort, 1, 65536 - count);
  const graphs = trace && graphsFor(trace, config.nodes);
  const warnings = [...(trace?.warnings ?? [])];
  if (graphs?.heard.includes(0))
    warnings.push("the trace has unknown rows; in them the node hears nobody");

  const inProject = configInUse(options.config) !== undefined;
  if (!inProject)
    warnings.push(
      `there is no rootlock.json here, so each board is a ${config.board.name} with no sensors; --config names a project, and --board another kind`,
    );
  const simulation = inProject ? await loadSimulation(config) : emptySimulation();
  const project = new LabProject(config, simulation);

  const timeline = new Timeline();
  const rosterIds = (): number[] => boards.map((board) => board.rosterId);
  const air = new Air(timeline, graphs && playback(graphs, trace.firstRound, rosterIds));
  const servers = Array.from({ length: count }, () => new ConsoleServer());
  const lab = randomUUID();
  const boards = servers.map(
    (server, id) =>
      new LabBoard({
        timeline,
        air,
        id,
        config: id < seats.length ? configOfNode(config, seats[id]) : config,
        project,
        lab,
        plant: options.plant?.[id],
        random: seededRandom(seed, id),
        write: (text) => server.write(text),
      }),
  );
  const guard = guardFor(boards);
  const timer = runInRealTime(timeline, speed, guard);
  const close = async (): Promise<void> => {
    clearInterval(timer);
    await Promise.all(servers.map((server) => server.close()));
  };

  const ports: string[] = [];
  try {
    for (const [id, board] of boards.entries())
      ports.push(
        await servers[id].listen(firstPort && firstPort + id, (write) => {
          const execute = (code: string, echo: boolean): void =>
            guard(() => board.execute(code, echo));
          const editor = new LineEditor({
            write,
            execute,
            identity: board.identity,
            echoes: () => board.echoes,
          });
          return (text) => editor.type(text);
        }),
      );
  } catch (error) {
    await close();
    throw error;
  }
  const press = (board: number): void =>
    guard(() => boards[wholeNumber("board", board, 0, count - 1)].press());
  return { ports, speed, warnings, press, close };
}

/** The settings that a lab with these options goes by. */
export function labConfig({ config, board, nodes, trace }: LabOptions): Promise<Config> {
  const path = configInUse(config);
  if (path !== undefined)
    return loadConfig(path, { board: board && isBoardFile(board) ? resolve(board) : board });
  if (nodes === undefined && trace && trace.nodes.length > MAX_ROSTER)
    throw new InputError(
      `the trace has ${trace.nodes.length} nodes, and a network has at most ${MAX_ROSTER}`,
    );
  const count = wholeNumber(
    "--nodes",
    nodes ?? trace?.nodes.length ?? DEFAULT_NODES,
    1,
    MAX_ROSTER,
  );
  return configFrom({
    board: board ?? DEFAULT_BOARD,
    nodes: trace?.nodes.length === count ? trace.nodes : count,
  });
}

function defaultSpeed(config: Config): number {
  const speed = Math.ceil(scheduleFor(config).roundMs / DEFAULT_ROUND_MS);
  return Math.min(Math.max(speed, LEAST_DEFAULT_SPEED), MOST_SPEED);
}

type Guard = (work: () => void) => void;

/** Runs work in which boards' code may run, and gets any board out of an endless loop. */
function guardFor(boards: LabBoard[]): Guard {
  const context = createContext();
  const script = new Script("work()");
  return (work) => {
    context.work = work;
    try {
      script.runInContext(context, { timeout: STUCK_MS });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      boards.find((board) => board.running)?.interrupt();
    }
  };
}

/** If this computer cannot keep up, virtual time slows down. It never skips or hurries after. */
function runInRealTime(timeline: Timeline, speed: number, guard: Guard): NodeJS.Timeout {
  let lastMs = performance.now();
  return setInterval(() => {
    const startMs = performance.now();
    const endMs = timeline.nowMs + Math.min(startMs - lastMs, 5 * TICK_MS) * speed;
    lastMs = startMs;
    guard(() => {
      do timeline.runUntil(Math.min(timeline.nowMs + STEP_MS, endMs));
      while (timeline.nowMs < endMs && performance.now() - startMs < TICK_MS);
    });
  }, TICK_MS);
}
