/** How long a decision takes on each board and radio. */
import { buildFirmware } from "../host/bundle/build.js";
import { InputError } from "../host/errors.js";
import { upperMedian } from "../host/model/percentile.js";
import { seededRandom } from "../host/model/random.js";
import { listBoards } from "../host/project/boards.js";
import { RADIOS } from "../host/project/radios.js";
import { independentLoss } from "../host/simulate/links.js";
import { roundsToDecide } from "./deciding.js";
import { LOSS, type Row } from "./figures.js";
import { benchConfig } from "./whole-firmware.js";

const SIZES = [4, 8, 16, 32];

/** Estimates: the schedule's round, times the rounds that lock-step runs take at 20% loss. */
export async function* boardRows(): AsyncGenerator<Row> {
  const rounds: number[] = [];
  for (const nodeCount of SIZES) {
    const graphs = independentLoss(seededRandom(1), { nodeCount, rounds: 400 }, LOSS);
    rounds.push(upperMedian(roundsToDecide(graphs, 2, "early", 200)));
  }
  yield { what: `rounds to decide, N = ${SIZES.join(", ")}`, measured: rounds.join(", ") };
  for (const board of await listBoards())
    for (const radio of board.radios) {
      const cells: string[] = [];
      for (const [at, nodes] of SIZES.entries())
        try {
          const { settings } = await buildFirmware(
            await benchConfig({ board: board.id, clockPpm: board.clockPpm, radio, nodes }),
          );
          cells.push(`${((rounds[at] * settings.roundMs) / 1000).toFixed(1)} s`);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          cells.push("refused");
        }
      yield { what: `${board.name}, ${RADIOS[radio].name}`, measured: cells.join(", ") };
    }
}
