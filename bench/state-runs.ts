/** `state` under every fault at once, held to its promises by the timed simulator's judge. */
import { changingApplication } from "../host/harness/timed/applications.js";
import type { RunListener } from "../host/harness/judging/run-events.js";
import { simulateWith, type TimedOptions } from "../host/harness/timed/simulate.js";
import type { StateFigures } from "../host/harness/timed/state-watch.js";
import { randomBelow, randomOrder, seededRandom, type Random } from "../host/model/random.js";
import { configFrom, type Config, type ConfigFields } from "../host/project/config.js";
import { scheduleFor } from "../host/project/schedule.js";
import { namedSeats } from "../host/project/seats.js";
import { independentLoss } from "../host/simulate/links.js";
import { mishaps, radioFields, unexpected } from "./faults.js";
import { seeds } from "./field-runs.js";
import { sum, whole, type Row } from "./figures.js";

const RUNS = 2000;
/** Faults and commands come in the first rounds. The rest leave time for a partition to end. */
const STORM_ROUNDS = 250;
const CALM_ROUNDS = { awake: 200, asleep: 700 };
const WAKE_ROUNDS = 12;
/** What the program's stand-in and this log leave of an MDBT42Q's Storage soon needs compacting. */
const LOG_KB = 19;

/** Two commands are seldom the same on a field this wide, so the judge can tell them apart. */
const STATE: ConfigFields["state"] = { alarm: false, level: { min: 0, max: 65_535 } };

export interface StateRun extends StateFigures {
  faults: string[];
  /** Boards that were replaced or added, and cuts that fell in mid-compaction. */
  wipes: Record<"replacement" | "compaction", number>;
}

async function networkFor(seed: number, random: Random): Promise<Config> {
  const nodes = 3 + randomBelow(random, 4);
  const awake = await configFrom({
    board: "mdbt42q",
    ...radioFields(seed % 3 ? "nrf24" : "ble", seed),
    nodes,
    seats: nodes + randomBelow(random, 2),
    algorithm: "quorum",
    state: STATE,
    expirySeconds: 20,
    logKb: LOG_KB,
    leaseSeconds: 60,
    ...(seed % 7 === 0 && { keyFile: "rootlock.key" }),
  });
  const wakeSeconds = (WAKE_ROUNDS * scheduleFor(awake).roundMs) / 1000;
  return seed % 4 ? awake : { ...awake, wakeSeconds };
}

/** On top of `mishaps`: a cut to all, a node that joins late, and one that is retired, dead or not. */
function changesOfMembers(random: Random, config: Config, seconds: number): TimedOptions {
  const [late, retired] = randomOrder(random, namedSeats(config.nodes).length);
  const [cutFrom, retireAt] = [random() * seconds, random() * seconds];
  return {
    down: [
      { node: "all", from: cutFrom, to: cutFrom + 5 * random() },
      ...(random() < 0.5 ? [{ node: retired, from: retireAt * random() }] : []),
    ],
    join: [{ node: late, seconds: (random() * seconds) / 2 }],
    retire: [{ node: retired, seconds: retireAt }],
  };
}

/** The network's size, radio, key and sleep are drawn from the seed. */
export async function runState(seed: number): Promise<StateRun> {
  const random = seededRandom(seed);
  const config = await networkFor(seed, random);
  const stormMs = STORM_ROUNDS * scheduleFor(config).roundMs;
  const rounds = STORM_ROUNDS + CALM_ROUNDS[config.wakeSeconds ? "asleep" : "awake"];
  const members = changesOfMembers(random, config, stormMs / 1000);
  const storm = mishaps(random, config, STORM_ROUNDS);
  const [joiner] = members.join ?? [];
  const wipes = { replacement: 0, compaction: 0 };
  const onEvent: RunListener = (event) => void (event.type === "wiped" && wipes[event.by]++);
  const options: TimedOptions = {
    ...{ ...storm, ...members, seed, rounds, onEvent },
    links: independentLoss(random, { nodeCount: config.nodeCount, rounds }, 0.3 * random()),
    // A board cannot be replaced before its node has joined. Two replacements often lose the majority.
    replace: storm.replace
      ?.filter((one) => one.node !== joiner.node || one.seconds > joiner.seconds)
      .slice(random() < 0.8 ? 1 : 0),
  };
  const { state, faults } = await simulateWith(config, options, (...given) =>
    changingApplication(...given, { untilMs: stormMs, everyRounds: 4 }),
  );
  return { ...(state as StateFigures), faults: unexpected(faults), wipes };
}

export async function* stateRows(): AsyncGenerator<Row> {
  const runs = await seeds(RUNS, runState);
  const total = (figure: (run: StateRun) => number): string => whole(sum(runs.map(figure)));
  const seedsOf = (isBad: (run: StateRun) => boolean): number[] =>
    runs.flatMap((run, at) => (isBad(run) ? at + 1 : []));
  const row = (what: string, bad: number[]): Row => ({
    what,
    measured: `${bad.length}${bad.length > 0 ? `, with seeds ${bad.slice(0, 10).join(", ")}` : ""}`,
    target: "none",
    met: bad.length === 0,
  });
  const done = (kind: string): string =>
    total(({ changes }) => changes.filter((change) => change.kind === kind).length);
  yield row(
    `${whole(RUNS)} runs: a promise broken`,
    seedsOf(({ broken }) => broken.length > 0),
  );
  yield row(
    "  an unexpected fault logged",
    seedsOf(({ faults }) => faults.length > 0),
  );
  yield row(
    `  not settled, of ${total((run) => +run.hasMajority)} with a majority`,
    seedsOf((run) => run.hasMajority && !run.settled),
  );
  yield {
    what: "  in all",
    measured: `${done("set")} sets, ${done("join")} joins and ${done("retire")} retirements took effect; ${total((run) => run.refused)} commands refused; ${total((run) => run.wipes.replacement)} blank boards, ${total((run) => run.wipes.compaction)} cuts in mid-compaction`,
  };
}
