/** Every fault at once, in the timed simulator. The tests run a few seeds, and the benchmark many. */
import type { Link } from "../firmware/app/application.js";
import { Undecided } from "../firmware/instances/vigil.js";
import { Restless } from "../firmware/sleep/search.js";
import type { ApplicationFactory } from "../host/harness/timed/applications.js";
import { LONGEST, type Outage } from "../host/harness/timed/scenario.js";
import { simulateTimed, simulateWith } from "../host/harness/timed/simulate.js";
import type { TimedOptions, TimedResult } from "../host/harness/timed/simulate.js";
import { randomBelow, randomOrder, seededRandom, type Random } from "../host/model/random.js";
import { configFrom, type Config, type ConfigFields } from "../host/project/config.js";
import type { RadioId } from "../host/project/radios.js";
import { scheduleFor } from "../host/project/schedule.js";
import { namedSeats } from "../host/project/seats.js";
import { HOP_CHANNELS } from "../host/project/tuning.js";
import { independentLoss } from "../host/simulate/links.js";
import { seeds } from "./field-runs.js";
import { sum, whole, type Row } from "./figures.js";

const BROWN_ROUNDS = 100;
/** The last has brown-outs for so long that the node notices, and waits to see if its power lasts. */
const KINDS = {
  unanimous: { runs: 1000, rounds: 300, brownRounds: BROWN_ROUNDS },
  quorum: { runs: 1000, rounds: 300, brownRounds: BROWN_ROUNDS },
  "unanimous asleep": { runs: 250, rounds: 600, brownRounds: BROWN_ROUNDS },
  "quorum asleep": { runs: 250, rounds: 600, brownRounds: BROWN_ROUNDS },
  "quorum in long brown-outs": { runs: 30, rounds: 3000, brownRounds: 2600 },
};
type FaultKind = keyof typeof KINDS;
const KEEPS_RESTARTING = "it keeps restarting";
/** What a node is right to log when it is treated like this. */
const COMPLAINTS = [KEEPS_RESTARTING, Restless.Fault, Undecided.Fault];

export function unexpected(faults: string[]): string[] {
  return faults.filter((fault) => !COMPLAINTS.some((one) => fault.endsWith(one)));
}

/** On the nRF24, four networks of five hop. */
export function radioFields(radio: RadioId, seed: number): Partial<ConfigFields> {
  return radio === "nrf24" && seed % 5 ? { radio, channels: HOP_CHANNELS } : { radio };
}

/**
 * Asks for an instance now and then. It has a new value for those, and for others mostly no opinion.
 * `forgetful` gets the instances that a node entered knowing less than it did before a reboot.
 */
function restlessApplication(
  config: Config,
  random: Random,
  forgetful: Set<number>,
): ApplicationFactory {
  const { roundMs, wakeRounds } = scheduleFor(config);
  const values = randomOrder(random, 256).map((value) => value * 256 ** (config.valueBytes - 1));
  let used = 0;
  const highest = config.nodes.map(() => 0);
  return ({ board: { processor }, node }) => {
    const beforeBoot = highest[node];
    let known = 0;
    const link: Link = {};
    let isAsking = false;
    const gapMs = 2 * config.nodeCount * (10 + wakeRounds) * roundMs;
    const ask = (): void => {
      link.requested = isAsking = true;
      processor.setTimer(ask, random() * gapMs);
    };
    processor.setTimer(ask, random() * gapMs);
    const propose = (instance: number): number | null => {
      if (known < beforeBoot) forgetful.add(instance);
      highest[node] = Math.max(highest[node], instance);
      const hasOpinion = isAsking || random() < 0.3;
      isAsking = false;
      return hasOpinion ? values[used++ % values.length] : null;
    };
    const decided = (_: unknown, instance: number): void => {
      highest[node] = Math.max(highest[node], (known = instance));
    };
    return { link, propose, decided };
  };
}

/** A weak battery: for `span` of the rounds a node has power for up to 20 at a time, again and again. */
function brownOuts(random: Random, node: number, rounds: number, span: number): Outage[] {
  const outages: Outage[] = [];
  const first = 1 + random() * (rounds - span);
  for (let from = first; from < first + span; from += 1 + 20 * random())
    outages.push({ from, to: from + random(), nodes: [node] });
  return outages;
}

/** Every kind of fault, within the first so many rounds. */
export function mishaps(
  random: Random,
  config: Config,
  rounds: number,
  brownRounds = BROWN_ROUNDS,
): TimedOptions {
  const nodeCount = namedSeats(config.nodes).length;
  const anyNode = (): number => randomBelow(random, nodeCount);
  const seconds = (rounds * scheduleFor(config).roundMs) / 1000;
  const outages = (count: number, longest: number, nodes: () => number[]): Outage[] =>
    Array.from({ length: count }, () => {
      const from = 1 + random() * rounds;
      return { from, to: from + random() * longest, nodes: nodes() };
    });
  const anyGroup = (): number[] =>
    randomOrder(random, nodeCount).slice(0, 1 + randomBelow(random, nodeCount - 1));
  return {
    reboots: [
      ...outages(6, LONGEST.rebootRounds, () => [anyNode()]),
      ...brownOuts(random, anyNode(), rounds, brownRounds),
    ],
    partitions: outages(2, LONGEST.partitionRounds, anyGroup),
    replace: [0, 1].map(() => ({ node: anyNode(), seconds: random() * seconds })),
    cutWrites: 0.02,
    bitErrorRate: 1e-4,
    noise: 0.02,
  };
}

/**
 * Every fault at once, with the network's size and radio drawn from the seed. `forgotten` counts the
 * replaced values that came back in the one way that docs/how-it-works/quorum.md allows: through a reboot.
 * `inherited` counts the values that no node proposed in their instance, but that came from a repeated
 * frame of the same instance under a reference that has since been replaced. See docs/how-it-works/evidence.md.
 */
export async function runFaults(
  seed: number,
  kind: FaultKind = "unanimous",
): Promise<TimedResult & Record<"forgotten" | "inherited", number>> {
  const random = seededRandom(seed);
  const [isQuorum, isAsleep] = [kind.startsWith("quorum"), kind.endsWith("asleep")];
  const { rounds, brownRounds } = KINDS[kind];
  const nodeCount = 3 + randomBelow(random, 6);
  const awake = await configFrom({
    board: "mdbt42q",
    ...radioFields(seed % 4 ? "nrf24" : "ble", seed),
    nodes: nodeCount,
    valueBytes: seed % 2 ? 1 : 4,
    ...(isQuorum
      ? { algorithm: "quorum", everySeconds: 0 }
      : { decide: "unanimous", instanceRounds: isAsleep ? 32 : 16 }),
    leaseSeconds: 5,
  });
  const wakeSeconds = isAsleep ? (16 * scheduleFor(awake).roundMs) / 1000 : undefined;
  const links = independentLoss(random, { nodeCount, rounds }, 0.3 * random());
  const config = { ...awake, wakeSeconds };
  const options = { seed, rounds, links, ...mishaps(random, config, rounds, brownRounds) };
  if (!isQuorum) {
    const run = await simulateTimed(config, options);
    return { ...run, forgotten: 0, inherited: inheritances(run) };
  }
  const forgetful = new Set<number>();
  const run = await simulateWith(config, options, (...given) =>
    restlessApplication(...given, forgetful),
  );
  const forgotten = revivals(run).filter((instance) => forgetful.has(instance)).length;
  return { ...run, forgotten, inherited: 0 };
}

/** One reference has two instances of one number only if a blank board has taken its seat. */
function inheritances({ instanceRecords }: TimedResult): number {
  return instanceRecords.flatMap(({ reference, instance, from, inputs, decisions }) => {
    const former = instanceRecords
      .filter((one) => one.reference === reference && one.instance === instance && one.from < from)
      .flatMap((one) => one.decisions.map((decision) => decision?.value));
    const learned = new Set(decisions.flatMap((one) => (one?.learned ? one.value : [])));
    return [...learned].filter((value) => !inputs.includes(value) && former.includes(value));
  }).length;
}

/** The instances that decided a value again after it had been replaced, where all proposals differ. */
function revivals({ instanceRecords }: TimedResult): number[] {
  const won = instanceRecords
    .flatMap(({ instance, decisions }) =>
      decisions
        .filter((one) => one !== null)
        .slice(0, 1)
        .map(({ value }) => ({ instance, value })),
    )
    .sort((a, b) => a.instance - b.instance);
  const values = won.map(({ value }) => value);
  return won
    .filter(({ value }, at) => values.indexOf(value) < at && values[at - 1] !== value)
    .map(({ instance }) => instance);
}

export async function* faultRows(): AsyncGenerator<Row> {
  for (const kind of Object.keys(KINDS) as FaultKind[]) {
    const count = KINDS[kind].runs;
    const runs = await seeds(count, (seed) => runFaults(seed, kind));
    const total = (figure: (run: (typeof runs)[0]) => number): number => sum(runs.map(figure));
    const wrong = {
      disagreements: total((run) => run.disagreements),
      "values not proposed": total((run) => run.invalidDecisions - run.inherited),
      ...(kind.startsWith("quorum") && {
        "values back": total((run) => Math.max(run.revivedValues - run.forgotten, 0)),
      }),
      "instances begun twice": total((run) => run.repeatedParts),
      faults: total((run) => unexpected(run.faults).length),
    };
    yield {
      what: `${whole(count)} runs with every fault: ${kind}`,
      measured: Object.entries(wrong)
        .map(([what, times]) => `${times} ${what}`)
        .join(", "),
      target: "none",
      met: sum(Object.values(wrong)) === 0,
    };
    yield kind.startsWith("quorum")
      ? {
          what: "  values back through a reboot or a new board",
          measured: `${total((run) => run.forgotten)}, not counted above`,
        }
      : {
          what: "  values from a replaced reference's old frames",
          measured: `${total((run) => run.inherited)}, not counted above`,
        };
    const noticed = total((run) => +run.faults.some((one) => one.endsWith(KEEPS_RESTARTING)));
    if (KINDS[kind].brownRounds > BROWN_ROUNDS)
      yield {
        what: "  runs in which the node said so",
        measured: `${noticed}`,
        target: "some",
        met: noticed > 0,
      };
    const dropped = total(({ counters }) => sum(Object.values(counters)) - counters.missedSlots);
    yield {
      what: "  in all",
      measured: `${whole(total((run) => run.decidedInstances))} of ${whole(total((run) => run.instances))} instances known to all, ${whole(dropped)} frames dropped`,
    };
  }
}
