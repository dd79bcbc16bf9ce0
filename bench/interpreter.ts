/** The targets on the real interpreter, at N = 8, D = 2. */
import { buildFirmware } from "../host/bundle/build.js";
import { seededRandom } from "../host/model/random.js";
import type { Config } from "../host/project/config.js";
import { defaultInstanceRounds } from "../host/project/schedule.js";
import { independentLoss } from "../host/simulate/links.js";
import { instructionsPerLoop } from "./callgrind.js";
import { consensusWork, twinWork } from "./consensus-work.js";
import { LOSS, mean, sum, whole, type Row } from "./figures.js";
import {
  benchConfig,
  FLICKER,
  KEYED,
  QUORUM,
  profileWholeFirmware,
  runWholeFirmware,
} from "./whole-firmware.js";
import type { Step } from "./whole-firmware.js";

/** The twin's work grows until its window is full, in round 144, so these flatter it. */
const TWIN_ROUNDS = [10, 30, 60];
const QUORUM_ROUNDS = 100;
/** A longer script makes the interpreter double its memory, and with it the cost of collecting garbage. */
const KEYED_ROUNDS = 40;

export async function* interpreterRows(): AsyncGenerator<Row> {
  yield { what: "a loop", measured: `${whole(await instructionsPerLoop())} instructions` };
  const locking = await benchConfig({});
  yield* consensusRows(locking);
  yield* roundRows("Algorithm 1", await roundsOf(locking, defaultInstanceRounds(locking)), 700);
  yield* sizeRows("Algorithm 1", locking);

  const quorum = await benchConfig(QUORUM);
  const rounds = await roundsOf(quorum, QUORUM_ROUNDS);
  yield* roundRows("quorum", rounds);
  const undecided = rounds.filter((steps) => !steps.some(({ told }) => told));
  yield {
    what: "  in a round that decides nothing",
    measured: `${whole(meanLoops(undecided))} loops`,
  };
  // At this pace the log stays open, and so frees no variables.
  yield* sizeRows("quorum", await benchConfig({ ...QUORUM, instanceRounds: 50 }));
  yield* keyRows(rounds.slice(0, KEYED_ROUNDS));

  const overBle = await roundsOf(
    await benchConfig({ ...QUORUM, board: "mdbt42q", radio: "ble" }),
    40,
  );
  yield* roundRows("quorum over BLE, without the Bluetooth stack", overBle);
}

const roundsOf = async (config: Config, rounds: number): Promise<Step[][]> =>
  (await profileWholeFirmware(config, { rounds })).rounds;
const loopsOf = (steps: Step[]): number => sum(steps.map(({ loops }) => loops));
const meanLoops = (rounds: Step[][]): number => mean(rounds.map(loopsOf));

async function* consensusRows(config: Config): AsyncGenerator<Row> {
  const { nodeCount, bound, diameter, valueBytes, decide, algorithm } = config;
  const settings = { nodeCount, bound, diameter, valueBytes, decide, algorithm };
  const rounds = defaultInstanceRounds(config);
  const graphs = independentLoss(seededRandom(1), { nodeCount, rounds }, LOSS);
  const work = (await consensusWork(settings, graphs)).map(
    ({ merges, compute }) => sum(merges) + compute,
  );
  yield loopsRow("Algorithm 1: consensus work in a round", work, 400);

  let twin = 0;
  for (const round of TWIN_ROUNDS) twin += await twinWork(settings, graphs, round);
  const ratio = twin / sum(TWIN_ROUNDS.map((round) => work[round]));
  yield {
    what: "  against the twin's",
    measured: `${whole(ratio)} times less`,
    target: "20 times",
    met: ratio >= 20,
  };
}

function* roundRows(name: string, rounds: Step[][], most?: number): Generator<Row> {
  yield loopsRow(`${name}: the whole firmware's round`, rounds.map(loopsOf), most);
  const of = (...kinds: Step["did"][]): Step[] =>
    rounds.flat().filter(({ did }) => kinds.includes(did));
  const share = (...kinds: Step["did"][]): string => whole(loopsOf(of(...kinds)) / rounds.length);
  const arrivals = (of("frame").length / rounds.length).toFixed(1);
  yield {
    what: "  of which",
    measured: `${share("frame")} on ${arrivals} messages, pause ${share("pause")}, send ${share("send", "sent")}, wake ${share("wake")}`,
  };
}

function loopsRow(what: string, loops: number[], most?: number): Row {
  const measured = `${whole(mean(loops))} loops, worst ${whole(Math.max(...loops))}`;
  if (most === undefined) return { what, measured };
  return { what, measured, target: `${most} on average`, met: mean(loops) <= most };
}

async function* sizeRows(name: string, config: Config): AsyncGenerator<Row> {
  const bytes = (await buildFirmware(config)).code.length;
  yield {
    what: `${name}: the bundle`,
    measured: `${whole(bytes)} bytes`,
    target: "16,000",
    met: bytes <= 16_000,
  };
  const [early, late] = (await runWholeFirmware(config, [120, 2000])).variables;
  yield {
    what: `${name}: variables after 120 and 2,000 rounds`,
    measured: `${whole(early)} and ${whole(late)}`,
    target: "no growth",
    met: late <= early + FLICKER,
  };
}

/** `open` is the same network's rounds with no key. */
async function* keyRows(open: Step[][]): AsyncGenerator<Row> {
  const keyed = await roundsOf(await benchConfig({ ...QUORUM, ...KEYED }), KEYED_ROUNDS);
  const [without, withKey] = await Promise.all(
    [{}, KEYED].map(async (key) =>
      buildFirmware(await benchConfig({ algorithm: "quorum", board: "mdbt42q", ...key })),
    ),
  );
  const frameLoops = (rounds: Step[][]): number =>
    mean(rounds.flat().flatMap(({ did, loops }) => (did === "frame" ? loops : [])));
  yield {
    what: "a key adds to quorum",
    measured:
      `${whole(frameLoops(keyed) - frameLoops(open))} loops a frame, ` +
      `${whole(meanLoops(keyed) - meanLoops(open))} a round, ` +
      `${whole(withKey.code.length - without.code.length)} bytes`,
  };
  const [before, after] = [without.settings.roundMs, withKey.settings.roundMs];
  yield {
    what: "  and to its round",
    measured: `${whole(100 * (after / before - 1))}%, from ${before} to ${after} ms`,
    target: "25%",
    met: after <= 1.25 * before,
  };
}
