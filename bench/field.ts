/** What a user in the field meets, in the timed simulator: waiting, batteries, wear and strangers. */
import { Gap } from "../firmware/sleep/search.js";
import type { TimedResult } from "../host/harness/timed/simulate.js";
import { upperMedian } from "../host/model/percentile.js";
import type { Config } from "../host/project/config.js";
import { estimateEnergy } from "../host/project/energy.js";
import { ALGORITHMS } from "../host/project/limits.js";
import { scheduleFor } from "../host/project/schedule.js";
import { networkOf, runLossy, runPresses, seeds, spreadsOf, type Fields } from "./field-runs.js";
import { mean, sum, whole, type Row } from "./figures.js";
import { hardSiteRows } from "./hard-sites.js";
import { jamRows } from "./jam.js";

const DAY_SECONDS = 86_400;
/** Enough for the search after a boot, which takes a period or two, to count for little. */
const BATTERY_WAKINGS = 2880;
const PRESS_SECONDS = 600;
const INTRUDER_SEEDS = 100;
/** The journal's entry, and the word that flags the one before it or begins the file. */
const WRITES_PER_MARK = 2;

type Runs = TimedResult[];
const total = (runs: Runs, figure: (run: TimedResult) => number): number => sum(runs.map(figure));
const percent = (share: number, digits = 2): string => `${(100 * share).toFixed(digits)}%`;
const knownShare = (runs: Runs): number =>
  total(runs, (run) => run.decidedInstances) / total(runs, (run) => run.instances);
const known = (runs: Runs): string =>
  `${percent(knownShare(runs), 1)} of ${whole(total(runs, (run) => run.instances))} instances known to all`;
const spread = (values: number[], unit: string): string =>
  `median ${upperMedian(values).toFixed(2)} ${unit}, most ${Math.max(...values).toFixed(2)}, of ${values.length}`;

async function* pressRows(): AsyncGenerator<Row> {
  for (const [nodes, dead, most] of [
    [8, 0, 1.5],
    [8, 3, 2.5],
    [32, 0, 6],
  ]) {
    const config = await networkOf({ nodes }, "request");
    const presses = { count: nodes > 8 ? 12 : 40, everySeconds: 4 * nodes, dead };
    const runs = await seeds(5, (seed) => runPresses(config, seed, presses));
    const waits = runs.flatMap((run) => run.waits);
    yield {
      what: `press to last decided, ${nodes - dead} of ${nodes} nodes`,
      measured: `${spread(waits, "s")}; rounds of ${runs[0].roundMs} ms`,
      target: `${most} s`,
      met: upperMedian(waits) <= most,
    };
  }
}

/** The worst run's charge, and `build`'s estimate beside it if all nodes live. */
function* chargeRows(config: Config, runs: Runs, leastDays?: number): Generator<Row> {
  const worst = runs.reduce((a, b) => (Number(b.meanMa) > Number(a.meanMa) ? b : a));
  const days = Number(worst.batteryDays);
  const parts = Object.entries(worst.partsMa ?? {})
    .filter(([, ma]) => ma >= 0.0005)
    .map(([part, ma]) => `${part} ${whole(1000 * ma)}`);
  yield {
    what: "  two AA cells, worst node",
    measured: `${whole(days)} days at ${whole(1000 * Number(worst.meanMa))} µA: ${parts.join(", ")}`,
    ...(leastDays ? { target: `${leastDays} days`, met: days >= leastDays } : {}),
  };
  if (worst.switchedOff.length > 0) return;
  const estimate = Number(estimateEnergy(config)?.batteryDays);
  yield {
    what: "  build's estimate",
    measured: `${whole(estimate)} days, ${percent(estimate / days, 0)} of that`,
    target: "within 10%",
    met: Math.abs(estimate / days - 1) <= 0.1,
  };
}

function radioRow(what: string, runs: Runs, most: number): Row {
  const share = mean(runs.map((run) => run.radioOnShare));
  return {
    what: `radio on: ${what}`,
    measured: percent(share),
    target: percent(most, 1),
    met: share <= most,
  };
}

async function* sleepRows(): AsyncGenerator<Row> {
  for (const { wakeSeconds, dead, most, withinSeconds, leastDays } of [
    { wakeSeconds: 15, dead: 0, most: 0.02, withinSeconds: 15 },
    { wakeSeconds: 15, dead: 1, most: 0.035, withinSeconds: 15 },
    { wakeSeconds: 60, dead: 0, most: 0.007, leastDays: 365 },
  ]) {
    const config = await networkOf({ nodes: 5, wakeSeconds }, "alarm");
    const count = (BATTERY_WAKINGS * wakeSeconds) / PRESS_SECONDS - 1;
    const runs = await seeds(5, (seed) =>
      runPresses(config, seed, { count, everySeconds: PRESS_SECONDS, dead }),
    );
    const waits = runs.flatMap((run) => run.waits);
    yield radioRow(`quorum, ${5 - dead} of 5, wakeSeconds ${wakeSeconds}`, runs, most);
    yield {
      what: "  press to last decided",
      measured: spread(waits, "s"),
      ...(withinSeconds
        ? { target: `${withinSeconds} s`, met: upperMedian(waits) <= withinSeconds }
        : {}),
    };
    yield* chargeRows(config, runs, leastDays);
  }
  const config = await networkOf({ nodes: 5, everySeconds: 600, wakeSeconds: 60 });
  const runs = await seeds(5, (seed) => runLossy(config, seed, { seconds: BATTERY_WAKINGS * 60 }));
  yield radioRow("Algorithm 1, 5, wakeSeconds 60", runs, 0.015);
  yield {
    what: "  every 600 s",
    measured: known(runs),
    target: "90%",
    met: knownShare(runs) >= 0.9,
  };
  yield* chargeRows(config, runs);
}

/** A node that has been alone has drifted, and meets the others again when one side searches. */
async function* returnRows(): AsyncGenerator<Row> {
  const config = await networkOf({
    nodes: 5,
    algorithm: "quorum",
    everySeconds: 600,
    wakeSeconds: 15,
  });
  const { wakeRounds } = scheduleFor(config);
  for (const hours of [1, 4]) {
    const waits = await seeds(10, async (seed) => {
      const [from, to] = [20, 20 + 240 * hours + 7 * seed].map((wakings) => wakings * wakeRounds);
      const { syncedByRound } = await runLossy(config, seed, {
        rounds: to + (Gap.Longest + 4) * wakeRounds,
        partitions: [{ from, to, nodes: [seed % 5] }],
        syncFrom: to,
        wanderPpm: 20,
      });
      return ((syncedByRound ?? Infinity) - to) / wakeRounds;
    });
    yield {
      what: `back in range after ${hours} h, wakeSeconds 15`,
      measured: `in step after: ${spread(waits, "wakings")}`,
      target: `${Gap.Longest} wakings`,
      met: Math.max(...waits) <= Gap.Longest,
    };
  }
}

async function* awakeRows(): AsyncGenerator<Row> {
  const config = await networkOf({ nodes: 8, diameter: 2 });
  const runs = await seeds(5, (seed) => runLossy(config, seed, { rounds: 2500 }));
  const { roundMs } = runs[0];
  const slots = total(runs, (run) => run.nodes.length * (run.rounds - run.lastBootRound));
  const missed = total(runs, (run) => run.counters.missedSlots);
  const collisions = total(runs, (run) => run.slotCollisions);
  yield {
    what: "round: Algorithm 1, N = 8, D = 2",
    measured: `${roundMs} ms; radio on ${percent(mean(runs.map((run) => run.radioOnShare)), 0)}`,
    target: "480 ms",
    met: roundMs <= 480,
  };
  yield {
    what: "  slots",
    measured: `${missed} of ${whole(slots)} missed, ${collisions} collisions; ${known(runs)}`,
    target: "1 in 1,000, no collision",
    met: missed <= slots / 1000 && collisions === 0,
  };
  yield* chargeRows(config, runs);
}

async function* markRows(): AsyncGenerator<Row> {
  for (const algorithm of ["locking", "quorum"] as const) {
    const config = await networkOf({ nodes: 3, algorithm });
    const { flashWrites, flashErases } = await runLossy(config, 1, { seconds: DAY_SECONDS });
    const marks = flashWrites / WRITES_PER_MARK;
    yield {
      what: `marks in the first day: ${algorithm}, 3 nodes`,
      measured: `${marks} on a node, in ${flashWrites} writes; ${flashErases} erases`,
      target: "12, no erase",
      met: marks <= 12 && flashErases === 0,
    };
  }
}

async function* bluetoothRows(): AsyncGenerator<Row> {
  for (const algorithm of ["locking", "quorum"] as const)
    for (const nodes of [4, 8])
      for (const crowd of [0, 200]) {
        const config = await networkOf({ nodes, algorithm, radio: "ble" });
        const runs = await seeds(3, (seed) => runLossy(config, seed, { rounds: 700, crowd }));
        const wait = Math.max(
          ...runs.map((run) => (run.syncedByRound ?? Infinity) - run.lastBootRound),
        );
        yield {
          what: `BLE: ${algorithm}, ${nodes} nodes${crowd ? `, crowd of ${crowd}/s` : ""}`,
          measured: `rounds of ${whole(runs[0].roundMs)} ms, in step after ${wait}; ${known(runs)}`,
          target: "30 rounds, 90%",
          met: wait <= 30 && knownShare(runs) >= 0.9,
        };
      }
}

async function* intruderRows(): AsyncGenerator<Row> {
  for (const algorithm of ALGORITHMS)
    for (const keyed of [false, true]) {
      // With 4 bytes, a forged value is all but never one that a node happens to propose.
      const fields: Fields = { nodes: 4, algorithm, valueBytes: 4, instanceRounds: 50 };
      const config = await networkOf(keyed ? { ...fields, keyFile: "rootlock.key" } : fields);
      const runs = await seeds(INTRUDER_SEEDS, (seed) =>
        runLossy(config, seed, { rounds: 300, intruder: true }),
      );
      const invalid = total(runs, (run) => run.invalidDecisions + run.revivedValues);
      const splits = total(runs, (run) => run.disagreements);
      const fooled = runs.filter((run) => run.invalidDecisions > 0).length;
      yield {
        what: `intruder: ${algorithm}, ${keyed ? "with a key" : "no key"}`,
        measured: keyed
          ? `${whole(total(runs, (run) => run.intruderFrames))} frames, ${invalid} values not proposed, ${splits} disagreements; ${known(runs)}`
          : `${whole(invalid)} values not proposed, in ${fooled} of ${INTRUDER_SEEDS} runs`,
        target: keyed ? "none, none, 90%" : "some",
        met: keyed ? invalid + splits === 0 && knownShare(runs) >= 0.9 : invalid > 0,
      };
    }
}

async function* sharedTimeRows(): AsyncGenerator<Row> {
  for (const [what, fields] of [
    ["quorum", {}],
    ["Algorithm 1", { algorithm: "locking", everySeconds: undefined }],
    ["wakeSeconds 15", { wakeSeconds: 15 }],
  ] as const) {
    const config = await networkOf({ nodes: 8, ...fields }, "together");
    const runs = await seeds(5, (seed) => runLossy(config, seed, { seconds: 600 }));
    const spreads = runs.flatMap(spreadsOf);
    yield {
      what: `atSharedTime, first to last of 8: ${what}`,
      measured: spread(spreads, "ms"),
      target: "5 ms",
      met: upperMedian(spreads) <= 5,
    };
  }
}

export const FIELD_PARTS = {
  sites: hardSiteRows,
  jam: jamRows,
  presses: pressRows,
  sleep: sleepRows,
  returns: returnRows,
  awake: awakeRows,
  marks: markRows,
  bluetooth: bluetoothRows,
  intruder: intruderRows,
  time: sharedTimeRows,
};

export async function* fieldRows(): AsyncGenerator<Row> {
  for (const rows of Object.values(FIELD_PARTS)) yield* rows();
}
