/** Whether `plan` comes true: its promise against the alarm in a long timed run with another seed. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { simulateTimed } from "../host/harness/timed/simulate.js";
import { percentiles } from "../host/model/percentile.js";
import { goldenShare, seededRandom } from "../host/model/random.js";
import { unheardNodes } from "../host/model/reach.js";
import { traceOf, type Trace } from "../host/model/trace.js";
import type { Candidate } from "../host/plan/candidate.js";
import { plan, type PlanOptions } from "../host/plan/plan.js";
import { describeSetting } from "../host/report/text/outlook.js";
import { graphsFrom } from "../host/simulate/links.js";
import { readTrace } from "../host/trace/read.js";
import { SKIPPED, TRACES } from "./deciding.js";
import { networkOf } from "./field-runs.js";
import { LOSS, type Row } from "./figures.js";

const ROUNDS = 2003;
const PRESSES = 300;
/** `plan`'s default of 144 events a day. */
const PRESS_SECONDS = 600;
const LEEWAY = 0.15;

/** Nodes in rows of `width`, each of which hears those beside, above and below it. */
export function lattice(width: number, height: number): Trace {
  const random = seededRandom(width * height);
  const apart = (a: number, b: number): number =>
    Math.abs((a % width) - (b % width)) + Math.abs(Math.floor(a / width) - Math.floor(b / width));
  const size = { nodeCount: width * height, rounds: ROUNDS };
  return traceOf(graphsFrom(size, (src, dst) => apart(src, dst) === 1 && random() >= LOSS));
}

async function measured(name: string): Promise<Trace | null> {
  const path = join(TRACES, "rounds", `${name}.csv.gz`);
  return existsSync(path) ? readTrace(path) : null;
}

const SITES: [string, () => Trace | Promise<Trace | null>, PlanOptions][] = [
  ["line of 5", () => lattice(5, 1), { within: 60 }],
  ["line of 10", () => lattice(10, 1), { within: 30 }],
  ["4×4 grid", () => lattice(4, 4), { within: 30 }],
  ["iotlab-5a", () => measured("iotlab-5a"), { within: 20 }],
  ["rutgers-29-quiet", () => measured("rutgers-29-quiet"), { within: 60 }],
];

/** From a press at a node that is heard until every LED follows: the median and the 95th percentile. Then the battery. */
export async function runAlarm(
  { graphs }: Trace,
  setting: Candidate,
  presses = PRESSES,
): Promise<number[]> {
  const { nodeCount } = graphs;
  const { diameter, repeats, everySeconds, wakeSeconds } = setting;
  const pace = { everySeconds: everySeconds ?? undefined, wakeSeconds: wakeSeconds ?? undefined };
  const config = await networkOf({ nodes: nodeCount, diameter, repeats, ...pace }, "request");
  const unheard = unheardNodes(graphs);
  const heard = [...config.nodes.keys()].filter((node) => !unheard.includes(node));
  // Evenly spread, since 300 random moments would move the median by up to a tenth.
  const press = Array.from({ length: presses }, (_, at) => ({
    node: heard[at % heard.length],
    seconds: (at + 1 + goldenShare(at) / 2) * PRESS_SECONDS,
  }));
  const seconds = (presses + 1) * PRESS_SECONDS;
  const { prints, batteryDays } = await simulateTimed(config, {
    seed: 2,
    links: graphs,
    seconds,
    press,
  });
  const waits = press.map(({ seconds: from }, at) => {
    const told = prints.filter(
      (one) => from < one.seconds && !(one.seconds > press[at + 1]?.seconds),
    );
    return told.length < nodeCount ? Infinity : told[nodeCount - 1].seconds - from;
  });
  const { median = NaN, p95 = NaN } = percentiles(waits) ?? {};
  return [median, p95, Number(batteryDays)];
}

export async function* planRows(only?: string): AsyncGenerator<Row> {
  for (const [site, open, needs] of SITES.filter(([site]) => site === (only ?? site))) {
    const trace = await open();
    if (!trace) {
      yield { what: site, measured: SKIPPED };
      continue;
    }
    const before = process.cpuUsage();
    const { recommendation } = await plan(trace, needs);
    const seconds = process.cpuUsage(before).user / 1e6;
    if (recommendation?.algorithm !== "quorum") throw new Error(`${site}: the alarm needs quorum`);
    yield {
      what: `${site}, --within ${needs.within}`,
      measured: `${describeSetting(recommendation)}; ${seconds.toFixed(0)} s of CPU`,
      ...(trace.nodes.length <= 10 && { target: "60 s", met: seconds < 60 }),
    };
    const { eventSeconds, batteryDays } = recommendation;
    const promised = [eventSeconds?.median, eventSeconds?.p95, batteryDays].map(Number);
    const found = await runAlarm(trace, recommendation);
    for (const [at, what] of ["median wait, s", "95th percentile, s", "battery, days"].entries()) {
      const off = promised[at] / found[at] - 1;
      yield {
        what: `  ${what}`,
        measured: `${promised[at].toFixed(1)} planned, ${found[at].toFixed(1)} run: ${(100 * off).toFixed(0)}%`,
        target: `within ${100 * LEEWAY}%`,
        met: Math.abs(off) <= LEEWAY,
      };
    }
  }
}
