/** The bundle that `rootlock build` makes, as a network on the real interpreter. */
import { ID_FILE } from "../firmware/platform.js";
import { buildFirmware } from "../host/device/build.js";
import { bundleScript } from "../host/device/bundle.js";
import { configFrom, type Config, type ConfigFields } from "../host/device/config.js";
import { runOnInterpreter } from "../host/harness/interpreter.js";
import { packageFile } from "../host/package.js";
import { loopsOfCalls } from "./callgrind.js";
import type { Step } from "./espruino/stand-in.js";

export const LOSS = 0.2;
/** Enough for the nodes to find each other. */
const SYNC_ROUNDS = 10;

/** A network whose application reports each decision to the host. */
export function benchConfig(fields: Partial<ConfigFields>): Promise<Config> {
  const app = packageFile("bench/espruino/application.ts");
  return configFrom({ board: "joltjs", radio: "nrf24", nodes: 8, logKb: 4, app, ...fields });
}

/** A script that leaves `world` ready to boot. With `inFlash`, code and logs are in Storage as on a board. */
async function worldScript(config: Config, inFlash: boolean): Promise<string> {
  const { code, settings } = await buildFirmware(config);
  const standIn = packageFile("bench/espruino/stand-in.ts");
  const world = await bundleScript(
    "createWorld",
    { "{ createWorld }": standIn },
    "export default createWorld;",
  );
  const start = `function start(global){${code};return rootlock}`;
  const { nodeCount, roundMs, latencyMs, framesPerMessage } = settings;
  const facts = { nodeCount, roundMs, latencyMs, framesPerMessage, pins: config.pins, loss: LOSS };
  return `${world}
    var flash = ${inFlash} ? require("Storage") : undefined;
    ${inFlash ? `flash.write("code", ${JSON.stringify(start)}); eval(flash.read("code"));` : start}
    var world = createWorld(Object.assign(${JSON.stringify(facts)}, {
      start: start, real: global, flash: flash,
      files: function (node) { return { ${JSON.stringify(ID_FILE)}: "" + node }; }
    }));`;
}

export interface MemoryRun {
  /** The variables in use after each of the given rounds, for each node. */
  variables: number[];
  /** `[node, instance, value]` for each proposal and each decision. */
  proposals: number[][];
  decisions: number[][];
  faults: string[];
}

/** The stand-ins' own variables are left out: those of a world whose nodes run no code. */
export async function runWholeFirmware(config: Config, rounds: number[]): Promise<MemoryRun> {
  const values = await runOnInterpreter(`${await worldScript(config, true)}
    function report(kind, list) { emit([kind, list]); }
    function used() { return process.memory().usage; }
    var base = used();
    var empty = createWorld({ nodeCount: ${config.nodeCount}, roundMs: 1, pins: ${JSON.stringify(config.pins)}, real: global,
      files: function () { return {}; }, start: function (board) { return board; } });
    var standIns = -used();
    empty.boot();
    standIns += used();
    empty = undefined;
    var played = 0;
    world.boot();
    ${JSON.stringify(rounds)}.forEach(function (round) {
      world.run(round - played);
      played = round;
      report("variables", (used() - base - standIns) / ${config.nodeCount});
    });
    world.handles.forEach(function (handle) { if (handle.lastFault) report("faults", handle.lastFault); });`);
  const run: MemoryRun = { variables: [], proposals: [], decisions: [], faults: [] };
  for (const [kind, value] of values as [keyof MemoryRun, never][]) run[kind].push(value);
  return run;
}

/** One node's steps, round by round, through the start of an instance and what follows. */
export async function profileWholeFirmware(
  config: Config,
  rounds: number,
  watched = false,
): Promise<{ step: Step; loops: number }[][]> {
  const { loops, values } = await loopsOfCalls(`${await worldScript(config, false)}
    function report() {}
    var steps = [];
    world.boot();
    world.run(${SYNC_ROUNDS + config.nodeCount});
    world.handles[${config.nodeCount - 1}].watched = ${watched};
    world.meter(${config.nodeCount - 1}, steps);
    world.run(${rounds + 1});
    steps.forEach(function (step) { emit(step); });`);
  const byRound: { step: Step; loops: number }[][] = [[]];
  (values as Step[]).forEach((step, at) => {
    byRound[byRound.length - 1].push({ step, loops: loops[at] });
    if (step === "pause") byRound.push([]);
  });
  // The first and the last are parts of rounds.
  return byRound.slice(1, -1);
}
