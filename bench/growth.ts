/** How the firmware grows with the network, held against the cost model that schedules it. */
import { listBoards } from "../host/project/boards.js";
import { buildFirmware } from "../host/bundle/build.js";
import type { Config, ConfigFields } from "../host/project/config.js";
import { costsOf, variablesOf } from "../host/project/costs.js";
import { messageBytesOf } from "../host/project/framing.js";
import { RADIOS } from "../host/project/radios.js";
import { InputError } from "../host/errors.js";
import { seededRandom } from "../host/model/random.js";
import { independentLoss } from "../host/simulate/links.js";
import { consensusWork, hardestGraphs } from "./consensus-work.js";
import { roundsToDecide } from "./deciding.js";
import { mean, sum, whole, type Row } from "./figures.js";
import { upperMedian } from "../host/model/percentile.js";
import { benchConfig, LOSS, profileWholeFirmware, runWholeFirmware } from "./whole-firmware.js";

/** Short, so that the first one comes soon. */
const INSTANCE_ROUNDS = 16;
const SIZES = [4, 8, 16, 32];
/** Other corners that the cost model must cover. */
const CORNERS: Partial<ConfigFields>[] = [
  { nodes: 2, diameter: 1 },
  { nodes: 6, diameter: 5, valueBytes: 4 },
  { nodes: 8, algorithm: "voting", instanceRounds: 28 },
];

export async function* growthRows(): AsyncGenerator<Row> {
  for (const fields of [...SIZES.map((nodes) => ({ nodes })), ...CORNERS]) {
    const config = await benchConfig({ instanceRounds: INSTANCE_ROUNDS, ...fields });
    const { nodeCount, bound, diameter, valueBytes, decide, algorithm } = config;
    const what = `N = ${nodeCount}, D = ${diameter}, ${algorithm}`;
    const [variables] = (await runWholeFirmware(config, [INSTANCE_ROUNDS + 8])).variables;
    // The first rounds of an instance are its dearest. A vote takes n-1 rounds.
    const rounds = algorithm === "voting" ? 3 * nodeCount : Math.max(3, 64 / nodeCount);
    const profile = await profileWholeFirmware(config, { rounds, watched: true });
    const steps = profile.rounds.flat();
    const hardest = await consensusWork(
      { nodeCount, bound, diameter, valueBytes, decide, algorithm },
      hardestGraphs(nodeCount, diameter),
    );
    const loops = mean(profile.rounds.map((round) => sum(round.map((step) => step.loops))));
    const measured = `${messageBytesOf(config)}-byte message, ${whole(variables)} variables, ${whole(loops)} loops`;
    yield { what, measured };

    const worst = (kind: string): number =>
      Math.max(...steps.filter(({ did }) => did === kind).map((step) => step.loops));
    yield modelRow(config, {
      variables,
      frame: worst("frame"),
      send: worst("send"),
      merge: Math.max(...hardest.flatMap(({ merges }) => merges)),
      compute: Math.max(...hardest.map(({ compute }) => compute)),
      pause: Math.max(worst("pause"), profile.start.loops),
    });
  }
}

function modelRow(config: Config, worst: Record<string, number>): Row {
  const costs = costsOf(config);
  const { loops } = RADIOS[config.radio];
  const allowed: Record<string, number> = {
    variables: variablesOf(config),
    frame: costs.fetch + costs.read + costs.merge,
    send: costs.wake + loops.send,
    merge: costs.merge,
    compute: costs.compute,
    pause: costs.wake + costs.compute + costs.start + costs.pause + costs.write,
  };
  const names = Object.keys(allowed);
  return {
    what: "  worst / allowed for",
    measured: names
      .map((name) => `${name} ${whole(worst[name])}/${whole(allowed[name])}`)
      .join(", "),
    target: "within",
    met: names.every((name) => worst[name] <= allowed[name]),
  };
}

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
            await benchConfig({ board: board.id, radio, nodes }),
          );
          cells.push(`${((rounds[at] * settings.roundMs) / 1000).toFixed(1)} s`);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          cells.push("refused");
        }
      yield { what: `${board.name}, ${RADIOS[radio].name}`, measured: cells.join(", ") };
    }
}
