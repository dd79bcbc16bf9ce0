/** The targets on the real interpreter, at N = 8, D = 2. */
import { buildFirmware } from "../host/bundle/build.js";
import { defaultInstanceRounds } from "../host/project/schedule.js";
import { seededRandom } from "../host/model/random.js";
import { independentLoss } from "../host/simulate/links.js";
import { instructionsPerLoop } from "./callgrind.js";
import { consensusWork, twinWork } from "./consensus-work.js";
import { mean, sum, whole, type Row } from "./figures.js";
import { benchConfig, LOSS, profileWholeFirmware, runWholeFirmware } from "./whole-firmware.js";

/** The twin's work grows until its window is full, in round 144, so these flatter it. */
const TWIN_ROUNDS = [10, 30, 60];

export async function* interpreterRows(): AsyncGenerator<Row> {
  const config = await benchConfig({});
  const rounds = defaultInstanceRounds(config);
  const graphs = independentLoss(seededRandom(1), { nodeCount: config.nodeCount, rounds }, LOSS);
  const { nodeCount, bound, diameter, valueBytes, decide, algorithm } = config;
  const settings = { nodeCount, bound, diameter, valueBytes, decide, algorithm };
  yield { what: "a loop", measured: `${whole(await instructionsPerLoop())} instructions` };

  const work = (await consensusWork(settings, graphs)).map(
    ({ merges, compute }) => sum(merges) + compute,
  );
  yield loopsRow("consensus work in a round", work, 400);

  const profile = await profileWholeFirmware(config, { rounds });
  const byRound = profile.rounds.map((steps) => sum(steps.map(({ loops }) => loops)));
  yield loopsRow("the whole firmware's round", byRound, 900);
  const shares = (["frame", "send", "wake", "pause"] as const).map((kind) => {
    const steps = profile.rounds.flat().filter(({ did }) => did === kind);
    return `${kind} ${whole(sum(steps.map(({ loops }) => loops)) / rounds)}`;
  });
  const frames = profile.rounds.flat().filter(({ did }) => did === "frame").length / rounds;
  yield {
    what: "  of which",
    measured: `${shares.join(", ")}; ${frames.toFixed(1)} frames arrive`,
  };

  let twin = 0;
  for (const round of TWIN_ROUNDS) twin += await twinWork(settings, graphs, round);
  const ratio = twin / sum(TWIN_ROUNDS.map((round) => work[round]));
  yield {
    what: "consensus work against the twin's",
    measured: `${whole(ratio)} times less`,
    target: "20 times",
    met: ratio >= 20,
  };

  const bytes = (await buildFirmware(config)).code.length;
  yield {
    what: "the bundle",
    measured: `${whole(bytes)} bytes`,
    target: "16,000",
    met: bytes <= 16_000,
  };
  const [early, late] = (await runWholeFirmware(config, [20, 2000])).variables;
  yield {
    what: "variables after 20 and 2,000 rounds",
    measured: `${whole(early)} and ${whole(late)}`,
    target: "1,200, and no more later",
    met: early <= 1200 && late <= early,
  };
}

function loopsRow(what: string, loops: number[], most: number): Row {
  const measured = `${whole(mean(loops))} loops, worst ${whole(Math.max(...loops))}`;
  return { what, measured, target: `${most} on average`, met: mean(loops) <= most };
}
