/** The bundle that `rootlock build` makes, as a network on the real interpreter. */
import { KeyFile } from "../firmware/board/platform.js";
import { lowBits } from "../firmware/consensus/packing.js";
import { StateFile } from "../firmware/state/layout.js";
import { Field, Mask } from "../firmware/tdma/frame.js";
import { buildFirmware } from "../host/bundle/build.js";
import { bundleScript } from "../host/bundle/bundle.js";
import { configFrom, type Config, type ConfigFields } from "../host/project/config.js";
import { isOnDemand } from "../host/project/framing.js";
import { scheduleFor } from "../host/project/schedule.js";
import { foundingFiles } from "../host/project/stored-state.js";
import { runOnInterpreter } from "../host/harness/replay/interpreter.js";
import { packageFile } from "../host/package.js";
import { loopsOfCalls } from "./callgrind.js";
import type { Cue } from "./espruino/world.js";
import { LOSS } from "./figures.js";

/** Each instance opens in the pause that decides the one before, so that one is always open. */
export const QUORUM = { algorithm: "quorum", instanceRounds: 2 } as const;
export const STATE = {
  algorithm: "quorum",
  state: { alarm: false, vent: ["auto", "open", "shut"], setpoint: { min: 5, max: 35, step: 0.5 } },
} satisfies Partial<ConfigFields>;
/** `build` wants a key's file. The stand-ins have a key of their own. */
export const KEYED = { keyFile: packageFile("test/fixtures/key-v1.txt") };

/** A network whose application reports each proposal and decision to the script around it. */
export function benchConfig(fields: Partial<ConfigFields>): Promise<Config> {
  const app = packageFile(
    "bench/espruino",
    fields.state ? "state-application.ts" : "application.ts",
  );
  return configFrom({
    board: "espruino-wifi",
    clockPpm: 500,
    radio: "nrf24",
    nodes: 8,
    logKb: 4,
    app,
    ...fields,
  });
}

/** Defines `world`, `standIn(node)` and `code`. With `inFlash`, the nodes' files are kept. */
async function preamble(config: Config, inFlash: boolean): Promise<string> {
  const { code, settings } = await buildFirmware(config);
  const imports = {
    "{ createStandIn }": packageFile("bench/espruino/stand-in.ts"),
    "{ createWorld }": packageFile("bench/espruino/world.ts"),
  };
  const parts = await bundleScript(
    "parts",
    imports,
    "export default [createStandIn, createWorld];",
  );
  const { roundMs, latencyMs, burstsPerMessage, burstBytes, keyed, copyMs } = settings;
  const key = keyed ? KeyFile.Start + "k".repeat(+KeyFile.KeyBytes) : "";
  const journal =
    config.state && foundingFiles(config, lowBits(config.nodeCount)).files[StateFile.Journal];
  const founding = [...Buffer.from(journal ?? "", "latin1")];
  return `${parts}
    var flash = ${inFlash} ? require("Storage") : undefined, code = ${JSON.stringify(code)};
    var world = parts[1](${JSON.stringify({ roundMs, latencyMs, burstsPerMessage, channels: config.channels, copyMs, loss: LOSS })});
    var standInOptions = Object.assign(${JSON.stringify({ pins: config.pins, burstBytes, copyMs, key, founding })},
      { E: E, process: process, crypto: require("crypto"), flash: flash });
    function standIn(node) { return parts[0](node, standInOptions); }`;
}

/** The bundle finds its board by the name `global`, and must run outside any function. */
const BOOT = "var global = board.globals; eval(code);";

/** A fraction takes a variable more than a whole number, so a node's count goes up and down by this. */
export const FLICKER = 1;

export interface MemoryRun {
  /** The variables that a node has in use after each of the given rounds. */
  variables: number[];
  /** `[node, instance, value]` for each proposal and each decision. */
  proposals: number[][];
  decisions: number[][];
  faults: string[];
}

/**
 * A node's variables are what the first one takes to boot, and the mean of what all take on after.
 * The first runs from Storage, as on a board. The others run from RAM, which on Linux is quicker.
 * `prelude` is a script that runs before they boot.
 */
export async function runWholeFirmware(
  config: Config,
  rounds: number[],
  { prelude = "" } = {},
): Promise<MemoryRun> {
  const values = await runOnInterpreter(`${await preamble(config, true)}
    function report(kind, value) { emit([kind, value]); }
    function used() { return process.memory().usage; }
    ${prelude}
    var inRam = code;
    flash.write("code", code);
    var boards = [], played = 0, atBoot = 0, before = 0, board;
    for (var node = 0; node < ${config.nodeCount}; node++) {
      boards.push((board = standIn(node)));
      world.add(board);
      code = node ? inRam : flash.read("code");
      before = used();
      ${BOOT}
      if (!node) atBoot = used() - before;
    }
    var booted = used();
    ${JSON.stringify(rounds)}.forEach(function (round) {
      world.run(round - played);
      played = round;
      report("variables", atBoot + (used() - booted) / boards.length);
    });
    boards.forEach(function (board) {
      if (board.globals.rootlock.lastFault) report("faults", board.globals.rootlock.lastFault);
    });`);
  const run: MemoryRun = { variables: [], proposals: [], decisions: [], faults: [] };
  for (const [kind, value] of values as [keyof MemoryRun, never][]) run[kind].push(value);
  return run;
}

/** What a node did when it was woken, and what that cost. */
export interface Step {
  did: "frame" | "send" | "sent" | "pause" | "rouse" | "wake";
  loops: number;
  /** Whether it called the application's `propose`, and its `decided` with a value. */
  proposed: boolean;
  told: boolean;
  /** The names of the files that it wrote to, run together. */
  wrote: string;
  /** How often it changed channel. */
  hops: number;
  /** Whether it made a burst ready, and whether it turned the radio's power off. */
  loaded: boolean;
  fellAsleep: boolean;
  /** Whether the node was in a doze as the step began. A frame ends that. */
  dozed: boolean;
  /** Of a frame: whether it was dropped as out of step, had another rank or even a lower one, or moved the clock. */
  stray: boolean;
  otherRank: boolean;
  lowerRank: boolean;
  jumped: boolean;
}

export interface Profile {
  /** The step in which the node began the instance. */
  start: Step;
  rounds: Step[][];
  patrol: number;
}

export interface ProfileOptions {
  /** How many rounds to count, from the start of the first instance. */
  rounds: number;
  /** Whether `rootlock record` is attached. */
  watched?: boolean;
}

/** The network runs at full speed, and then one node goes through the same under the profiler. */
export async function profileWholeFirmware(
  config: Config,
  options: ProfileOptions,
): Promise<Profile> {
  const last = config.nodeCount - 1;
  // Under `quorum` a node proposes before it is in step, so the count begins after its first decision.
  const script = `${await preamble(config, false)}
    var board, proposed, told, began = false, ready = ${!isOnDemand(config)};
    function report(kind, entry) {
      if (entry[0] !== ${last}) return;
      if (kind === "decisions") told = ready = true;
      else { proposed = true; began = ready; }
    }`;
  // The node with the highest id is never the reference, so it has a clock to follow.
  const emitted = (await runOnInterpreter(`${script}
    for (var node = ${last}; node >= 0; node--) {
      world.add((board = standIn(node)));
      ${BOOT}
    }
    world.onCue = emit;
    for (var left = ${config.survey ? 20 : 400}; !began && left--; ) world.run(1);
    emit("began");
    world.run(${options.rounds + 1});`)) as (Cue | "began")[];
  const { roundMs, sendMs, copyMs } = scheduleFor(config);
  const cues = emitted.filter((cue) => cue !== "began");
  // The profiler is slow over each call that it counts, so it is spared the wait for the instance.
  const fromSeconds = cues[emitted.indexOf("began") - 1][0] / 1e6 - (2 * roundMs) / 1000;
  const calls = cues.map(([time, frame]) => `cue(${time} / 1e6,${JSON.stringify(frame)});`);
  const { loops, values } = await loopsOfCalls(`${script}
    standInOptions.isProfiled = true;
    board = standIn(${last});
    ${BOOT}
    global.rootlock.watched = ${options.watched ?? false};
    var before = "pause", ownRank, dozes = false;
    function rankOf(burst) { return (burst[2] >> ${Field.Rank - 16}) & ${Mask.Rank}; }
    function cue(seconds, frame) {
      board.seconds = seconds;
      var delayMs = board.delayMs, step = frame ? board.onFrame : board.wake, event = frame && board.arrive(frame);
      var asleep = board.poweredDown, strays = global.rootlock.dropped.otherRound;
      if (${config.survey} && !frame && before === "send" && seconds >= ${fromSeconds}) began = true;
      proposed = told = false;
      board.wrote = "";
      board.hops = 0;
      board.takeLoaded();
      global.rootlock.radioFault = "unchecked";
      if (seconds < ${fromSeconds}) step(event);
      else step.call(undefined, event);
      // Only the pause checks the radio. Any other timer that is left turns it on or off.
      var next = !global.rootlock.radioFault ? "pause" : before === "send" && ${sendMs && !copyMs} ? "sent" : "wake";
      var sent = board.takeSent();
      if (sent) ownRank = rankOf(sent);
      var did = frame ? "frame" : sent ? "send" : asleep ? "rouse" : next;
      // A jump of the clock begins a round.
      var jumped = !!frame && board.delayMs !== delayMs;
      var stray = global.rootlock.dropped.otherRound > strays, otherRank = !!frame && rankOf(frame) !== ownRank;
      var lowerRank = otherRank && (rankOf(frame) - ownRank) << 28 < 0;
      if (!frame || jumped) before = frame ? "pause" : did;
      // A pause that neither begins a round nor sleeps has begun a doze.
      var loaded = board.takeLoaded(), dozed = dozes;
      dozes = (did === "pause" || dozed) && !frame && !loaded && !board.poweredDown;
      if (seconds >= ${fromSeconds}) emit(began && { did: did, proposed: proposed, told: told, wrote: board.wrote, hops: board.hops, loaded: loaded, dozed: dozed, fellAsleep: !asleep && board.poweredDown, stray: stray, otherRank: otherRank, lowerRank: lowerRank, jumped: jumped });
    }
    ${calls.join("\n")}
    board.patrol.call();`);
  const [start, ...steps] = (values as (Step | false)[]).flatMap((step, at) =>
    step ? { ...step, loops: loops[at] } : [],
  );
  if (!start) throw new Error("the node never began an instance");
  const rounds: Step[][] = [[]];
  for (const step of steps) {
    rounds[rounds.length - 1].push(step);
    if (step.did === "pause") rounds.push([]);
  }
  return {
    start,
    rounds: rounds.slice(0, -1).slice(0, options.rounds),
    patrol: loops.at(-1) ?? NaN,
  };
}
