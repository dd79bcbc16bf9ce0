/** How the firmware grows with the network, held against the cost model that schedules it. */
import { LogFile } from "../firmware/log/stored.js";
import { MarkFile } from "../firmware/instances/marks.js";
import { StateFile } from "../firmware/state/layout.js";
import type { Config, ConfigFields } from "../host/project/config.js";
import { BOARD_VARIABLES, costsOf, variablesOf } from "../host/project/costs.js";
import { messageBytesOf } from "../host/project/framing.js";
import { RADIOS } from "../host/project/radios.js";
import { scheduleFor } from "../host/project/schedule.js";
import { HOP_CHANNELS } from "../host/project/tuning.js";
import { consensusWork, hardestGraphs } from "./consensus-work.js";
import { mean, sum, whole, type Row } from "./figures.js";
import {
  benchConfig,
  KEYED,
  profileWholeFirmware,
  QUORUM,
  runWholeFirmware,
  STATE,
} from "./whole-firmware.js";
import type { Step } from "./whole-firmware.js";

/** A collection of garbage among the 4,096 variables of the Linux build, stand-ins and all. */
const SWEEP_LOOPS = 140;
/** What `rootlock/app` takes for `state`. It is the application's, and so no part of the estimate. */
const STATE_APP_VARIABLES = 140;
/** No timer fires while a script runs, so the application's callbacks would pile up. */
const RUN_AT_ONCE = "var setTimeout = function (run) { run(); };";
/** Instances are short, so that the rounds that are counted take in their ends. */
const LOCKING = { instanceRounds: 12 };
const REPORTS = { reportSeconds: 10, readings: { level: { min: 0, max: 1000 }, door: false } };
const HOPPING = { channels: HOP_CHANNELS };
const BLE = { board: "mdbt42q", radio: "ble", nodes: 4 } as const;

/** Each with the number of rounds to count. */
export const CASES: [what: string, fields: Partial<ConfigFields>, rounds: number][] = [
  ["Algorithm 1, N = 4", { ...LOCKING, nodes: 4 }, 36],
  ["Algorithm 1, N = 8", LOCKING, 13],
  ["Algorithm 1, N = 16", { ...LOCKING, nodes: 16 }, 4],
  ["Algorithm 1, N = 32", { ...LOCKING, nodes: 32 }, 3],
  ["Algorithm 1, N = 2, D = 1", { ...LOCKING, nodes: 2, diameter: 1 }, 13],
  [
    "Algorithm 1, N = 6, D = 5, 4-byte values",
    { ...LOCKING, nodes: 6, diameter: 5, valueBytes: 4 },
    13,
  ],
  ["Algorithm 1, N = 4, 2 repeats", { ...LOCKING, nodes: 4, repeats: 2 }, 13],
  ["Algorithm 1, N = 4, with a key", { ...LOCKING, ...KEYED, nodes: 4 }, 13],
  ["Algorithm 1, N = 4, with sleep", { nodes: 4, wakeSeconds: 4, everySeconds: 8 }, 20],
  ["Algorithm 1, N = 8, hopping", { ...LOCKING, ...HOPPING }, 6],
  ["Algorithm 1, N = 4, BLE", { ...LOCKING, ...BLE }, 13],
  ["voting, N = 8", { algorithm: "voting", instanceRounds: 28 }, 29],
  ["quorum, N = 8", QUORUM, 16],
  ["quorum, N = 32", { ...QUORUM, nodes: 32 }, 6],
  ["quorum, N = 8, with a key", { ...QUORUM, ...KEYED }, 12],
  [
    "quorum, N = 4, with sleep",
    { algorithm: "quorum", nodes: 4, wakeSeconds: 3, everySeconds: 6 },
    16,
  ],
  [
    "quorum, N = 3, D = 6, with sleep",
    { algorithm: "quorum", nodes: 3, diameter: 6, wakeSeconds: 4, everySeconds: 24 },
    60,
  ],
  ["quorum, N = 4, hopping", { ...QUORUM, ...HOPPING, nodes: 4 }, 12],
  ["quorum, N = 4, BLE", { ...QUORUM, ...BLE }, 12],
  ["state, N = 8", STATE, 10],
  ["state, N = 4, with sleep and a key", { ...STATE, ...KEYED, nodes: 4, wakeSeconds: 3 }, 10],
  ["quorum, N = 10, with reports", { ...QUORUM, ...REPORTS, nodes: 10 }, 24],
  ["a survey, N = 4", { survey: true, nodes: 4, instanceRounds: 12 }, 36],
];

export async function* growthRows(): AsyncGenerator<Row> {
  for (const [what, fields, rounds] of CASES) yield* caseRows(what, fields, rounds);
}

type Count = { name: string; used: number; allowed: number };

export async function* caseRows(
  what: string,
  fields: Partial<ConfigFields>,
  rounds: number,
): AsyncGenerator<Row> {
  const config = await benchConfig(fields);
  const [variables] = (await runWholeFirmware(config, [20], { prelude: RUN_AT_ONCE })).variables;
  const profile = await profileWholeFirmware(config, { rounds, watched: true });
  const loops = mean(profile.rounds.map((round) => sum(round.map((step) => step.loops))));
  const measured = `${messageBytesOf(config)}-byte message, ${whole(variables)} variables, ${whole(loops)} loops`;
  yield { what, measured };

  const counts: Count[] = [
    {
      name: "variables",
      used: variables - (config.state ? STATE_APP_VARIABLES : 0),
      allowed: variablesOf(config) / BOARD_VARIABLES,
    },
    { name: "patrol", used: profile.patrol, allowed: costsOf(config).patrol },
    ...[profile.start, ...profile.rounds.flat()].map((step) => ({
      name: nameOf(step),
      used: step.loops,
      allowed: allowanceFor(step, config),
    })),
    ...(await hardestCounts(config)),
  ];
  const tightest = new Map<string, Count>();
  for (const count of counts.toSorted((a, b) => a.used / a.allowed - b.used / b.allowed))
    tightest.set(count.name, count);
  yield {
    what: "  used / allowed for",
    measured: [...tightest.values()]
      .toSorted((a, b) => a.name.localeCompare(b.name))
      .map(({ name, used, allowed }) => `${name} ${whole(used)}/${whole(allowed)}`)
      .join(", "),
    target: "within",
    met: counts.every(({ used, allowed }) => used <= allowed),
  };
}

function nameOf({ did, jumped, stray, otherRank, dozed }: Step): string {
  if (jumped) return "jump";
  if (stray || otherRank) return "stray";
  return dozed ? `${did} in a doze` : did;
}

/** What the simulator charges for such a step. */
function allowanceFor(step: Step, config: Config): number {
  const { did, proposed, told, wrote, stray, otherRank, lowerRank, jumped, hops, dozed } = step;
  const costs = costsOf(config);
  const { loops } = RADIOS[config.radio];
  const { sendMs, burstsPerMessage, repeats, channelCount } = scheduleFor(config);
  const afterSending =
    loops.resume + costs.window + (burstsPerMessage * repeats > 1 ? costs.write : 0);
  const events =
    (config.keyFile ? SWEEP_LOOPS : 0) +
    (proposed ? costs.start : 0) +
    (told ? costs.tell : wrote.includes(LogFile.Name) ? costs.block : 0) +
    // An entry takes two writes.
    (costs.mark / 2) * (wrote.split(RegExp(`${MarkFile.Journal}|${StateFile.Journal}`)).length - 1);
  const reports = costs.carry + costs.chore;
  const beginning = costs.begin + costs.tune + costs.write + reports + events;
  const jump = costs.jump + costs.wake / 2 + beginning;
  const copying = hops ? (channelCount - 1) * costs.copy + costs.tuneBack : 0;
  // A doze ends in sleep or in a new round, and so does a round whose best frame moves the clock.
  const ending = step.fellAsleep ? costs.doze + costs.power : step.loaded ? costs.stray + jump : 0;
  const detour = lowerRank ? costs.lowerRank : otherRank ? costs.stray : 0;
  const taken = costs.merge + (jumped ? costs.stray + jump : detour);
  const joining = dozed ? costs.begin + costs.carry : 0;
  const turning = dozed
    ? costs.dozeClose + repeats * (config.nodeCount - 1) * costs.dozeSlot + costs.dozeRound
    : costs.open + costs.attend + costs.window;
  return {
    frame: costs.fetch + costs.read + (stray ? costs.stray : taken + joining),
    send: costs.wake + loops.send + copying + (sendMs && !hops ? 0 : afterSending),
    sent: costs.wake + afterSending,
    wake: costs.wake + turning + hops * costs.tune + ending,
    rouse: costs.wake + costs.power + beginning,
    pause: costs.wake + costs.pause + costs.window + costs.report + costs.compute + beginning,
  }[did];
}

/** The consensus code alone, on graphs that make it work hardest. */
async function hardestCounts(config: Config): Promise<Count[]> {
  if (config.survey || config.state) return [];
  const { nodeCount, bound, diameter, valueBytes, decide, algorithm } = config;
  const { merge, compute } = costsOf(config);
  const work = await consensusWork(
    { nodeCount, bound, diameter, valueBytes, decide, algorithm },
    hardestGraphs(nodeCount, diameter),
  );
  return work.flatMap((round) => [
    { name: "compute", used: round.compute, allowed: compute },
    ...round.merges.map((used) => ({ name: "merge", used, allowed: merge })),
  ]);
}
