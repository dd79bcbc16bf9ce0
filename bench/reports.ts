/** How many reports arrive in a network that sleeps, how late, and at what cost to the batteries. */
import { simulateWith, type TimedResult } from "../host/harness/timed/simulate.js";
import { seededRandom } from "../host/model/random.js";
import { configFrom, type ConfigFields } from "../host/project/config.js";
import { scheduleFor } from "../host/project/schedule.js";
import { graphsFrom } from "../host/simulate/links.js";
import { percent } from "../host/words.js";
import { seeds } from "./field-runs.js";
import { LOSS, mean, sum, type Row } from "./figures.js";

const PERIOD_SECONDS = 600;
const RUNS = { seeds: 4, periods: 30 };
const REPORTS = {
  reportSeconds: PERIOD_SECONDS,
  readings: { celsius: { min: -40, max: 85, step: 0.25 }, humidity: { min: 0, max: 100 } },
};
const LINE = { nodes: 10, diameter: 9, wakeSeconds: 15 };
const IN_RANGE = { nodes: 6, diameter: 2, wakeSeconds: 60 };

type Site = typeof LINE;
/** `acrossShare` is of the reports of the first node and the last, each at the other. */
type Run = TimedResult & { acrossShare: number };

/** Nothing is ever decided, so that the reports' cost is set against the least that a node can draw. */
async function run(site: Site, fields: Partial<ConfigFields>, seed: number): Promise<Run> {
  const quiet = { board: "mdbt42q", algorithm: "quorum", everySeconds: 0 } as const;
  const config = await configFrom({ ...quiet, ...site, ...fields });
  const rounds = Math.round((RUNS.periods * PERIOD_SECONDS * 1000) / scheduleFor(config).roundMs);
  const random = seededRandom(seed);
  const links = graphsFrom(
    { nodeCount: site.nodes, rounds },
    (src, dst) => (site !== LINE || Math.abs(src - dst) === 1) && random() >= LOSS,
  );
  const last = site.nodes - 1;
  const untilMs = (RUNS.periods - 2) * PERIOD_SECONDS * 1000;
  let [made, arrived] = [0, 0];
  const result = await simulateWith(
    config,
    {
      ...{ seed, rounds, links, driftPpm: 500, jitterMs: 1 },
      onEvent(event) {
        if (event.node !== 0 && event.node !== last) return;
        if (event.type === "report" && event.atMs < untilMs) made++;
        const isAcross = event.type === "reportHeard" && event.origin === last - event.node;
        if (isAcross && event.atMs - 1000 * event.ageSeconds < untilMs) arrived++;
      },
    },
    () => () => ({ propose: () => null, decided() {} }),
  );
  return { ...result, acrossShare: arrived / made };
}

const runs = (site: Site, fields: Partial<ConfigFields>): Promise<Run[]> =>
  seeds(RUNS.seeds, (seed) => run(site, fields, seed));
const daysOf = (all: Run[]): number => mean(all.map(({ batteryDays }) => batteryDays ?? NaN));
const deliveredIn = (all: Run[]): number =>
  mean(all.map((one) => one.reports?.deliveredShare ?? 0));

export async function* reportRows(): AsyncGenerator<Row> {
  const line = await runs(LINE, REPORTS);
  const across = mean(line.map(({ acrossShare }) => acrossShare));
  yield {
    what: "a line of 10, waking each 15 s: end to end",
    measured: `${percent(across)} arrive; ${percent(deliveredIn(line))} between any two nodes`,
    target: "95%",
    met: across >= 0.95,
  };
  const oldest = Math.max(...line.map(({ reports }) => reports?.oldestSeconds ?? Infinity));
  const made = sum(line.map(({ reports }) => reports?.made ?? 0));
  yield {
    what: "  the oldest on arrival",
    measured: `${Math.round(oldest)} s, of ${made} reports`,
    target: `${2 * PERIOD_SECONDS} s`,
    met: oldest <= 2 * PERIOD_SECONDS,
  };
  const [without, days] = [daysOf(await runs(LINE, {})), daysOf(line)];
  yield {
    what: "  battery life",
    measured: `${Math.round(days)} days against ${Math.round(without)}, ${percent(1 - days / without)} less`,
    target: "15% less",
    met: days >= 0.85 * without,
  };
  const inRange = deliveredIn(await runs(IN_RANGE, REPORTS));
  yield {
    what: "6 nodes in range, waking each 60 s",
    measured: `${percent(inRange)} arrive`,
    target: "99%",
    met: inRange >= 0.99,
  };
}
