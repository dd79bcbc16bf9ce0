/** What `state` costs: the wait for a change, battery beside plain `quorum`, and room on a Puck.js. */
import { setCommand } from "../firmware/state/layout.js";
import { buildFirmware } from "../host/bundle/build.js";
import { parseLine } from "../host/device/console/lines.js";
import { upperMedian } from "../host/model/percentile.js";
import { packageFile } from "../host/package.js";
import { BOARD_VARIABLES } from "../host/project/costs.js";
import { loadBoard } from "../host/project/boards.js";
import { MARKS_BYTES, SMALL_FILES_BYTES, storedBytes } from "../host/project/storage-size.js";
import { networkOf, runPresses, seeds } from "./field-runs.js";
import { mean, whole, type Row } from "./figures.js";
import { benchConfig, KEYED, runWholeFirmware, STATE } from "./whole-firmware.js";

const PRESS_SECONDS = 600;

async function* waitRows(): AsyncGenerator<Row> {
  const config = await networkOf({ nodes: 8, ...STATE }, "alarm");
  const runs = await seeds(5, (seed) => runPresses(config, seed, { count: 40, everySeconds: 16 }));
  const waits = runs.flatMap((run) => run.waits);
  yield {
    what: "set to last onChange, 8 nodes awake",
    measured: `median ${upperMedian(waits).toFixed(2)} s, most ${Math.max(...waits).toFixed(2)}, of ${waits.length}; rounds of ${runs[0].roundMs} ms`,
    target: "2 s",
    met: upperMedian(waits) <= 2,
  };
}

async function* batteryRows(): AsyncGenerator<Row> {
  for (const wakeSeconds of [15, 60]) {
    const daysOf = async (fields: object, example: "alarm" | "request"): Promise<number> => {
      const config = await networkOf({ nodes: 5, wakeSeconds, ...fields }, example);
      const presses = { count: 71, everySeconds: PRESS_SECONDS };
      const runs = await seeds(3, (seed) => runPresses(config, seed, presses));
      return mean(runs.map((run) => Number(run.batteryDays)));
    };
    const [state, plain] = [await daysOf(STATE, "alarm"), await daysOf({}, "request")];
    yield {
      what: `battery, wakeSeconds ${wakeSeconds}, a change each 10 min`,
      measured: `${whole(state)} days, and ${whole(plain)} under plain quorum: ${(100 * (state / plain - 1)).toFixed(1)}%`,
      target: "within 10%",
      met: state >= 0.9 * plain,
    };
  }
}

/** Hardware for the Linux build. The application's timers run after the rounds, and the console's `offer` makes a change. */
const PRELUDE = `var BTN, LED1 = { write: Math.abs }, setWatch = Math.abs, runRounds = world.run;
  var say = print, print = function (text) { if (text[0] == "@") say(text); }, due = [];
  var setTimeout = function (run) { due.push(run); };
  world.run = function (rounds) {
    boards[0].globals.rootlock.offer(${setCommand(0, 1)});
    runRounds(rounds);
    while (due.length) due.shift()();
    report("decisions", boards[1].globals.rootlock.present());
  };`;

export async function* roomRows(): AsyncGenerator<Row> {
  const app = packageFile("examples/alarm/app.ts");
  const fields = { ...STATE, ...KEYED, app, nodes: 5, wakeSeconds: 15, channels: [24, 49, 76] };
  const config = await benchConfig({ ...fields, board: "puckjs", logKb: 8 });
  const { storageKb, variables } = await loadBoard("puckjs");
  const { code } = await buildFirmware(config);
  const logBytes = storageKb * 1024 - SMALL_FILES_BYTES - MARKS_BYTES - storedBytes(code.length);
  yield {
    what: "key, sleep, hopping and 3 fields on a Puck.js",
    measured: `${whole(code.length)} bytes, which leave ${(logBytes / 1024).toFixed(1)} kB for a log`,
    target: "8 kB",
    met: logBytes >= 8 * 1024,
  };
  if (!process.env.ROOTLOCK_ESPRUINO) return;
  const run = await runWholeFirmware(config, [60], { prelude: PRELUDE });
  const present = parseLine(String(run.decisions[0]));
  const hasChanged = present?.kind === "record" && present.version === 1;
  const share = (BOARD_VARIABLES * run.variables[0]) / variables;
  yield {
    what: "  variables",
    measured: `${whole(run.variables[0])} on Linux, about ${Math.round(100 * share)}% of the board's`,
    target: "75%",
    met: share < 0.75 && hasChanged && run.faults.length === 0,
  };
}

export async function* changeRows(): AsyncGenerator<Row> {
  yield* waitRows();
  yield* batteryRows();
  yield* roomRows();
}
