/** A plan's answers to what a user asks: how long, with a node dead, in a partition, on batteries. */
import type { Candidate } from "../../plan/candidate.js";
import type { Needs } from "../../plan/needs.js";
import type { PlanResult } from "../../plan/plan.js";
import { count } from "../../words.js";

export function duration(seconds: number): string {
  return `${Number(seconds.toPrecision(seconds < 10 ? 2 : 3)).toLocaleString("en")} s`;
}

/** Rounded down, so that a need that is just missed does not look met. */
export function days(amount: number): string {
  return count(amount < 10 ? Math.floor(10 * amount) / 10 : Math.floor(amount), "day");
}

/** As the fields of rootlock.json. */
export function describeSetting(candidate: Candidate): string {
  const { algorithm, decide, diameter, repeats, everySeconds, wakeSeconds } = candidate;
  // Up to two hops, which is the default, `quorum` has no use for D.
  const far = algorithm === "quorum" && diameter > 2;
  const rule =
    algorithm === "locking" ? { decide, diameter } : { algorithm, ...(far && { diameter }) };
  return Object.entries({ ...rule, repeats, everySeconds, wakeSeconds })
    .flatMap(([field, value]) => (value === null ? [] : `${field} ${value}`))
    .join(", ");
}

export function describeNeeds({ withinSeconds, batteryDays }: Needs): string {
  return [
    ...(withinSeconds ? [`an answer within ${withinSeconds.toLocaleString("en")} s`] : []),
    ...(batteryDays ? [`${count(batteryDays, "day")} of battery`] : []),
  ].join(" and ");
}

/** A question and its answer in each row. */
export function answerRows(result: PlanResult, candidate: Candidate): string[][] {
  const { algorithm, eventSeconds, oneDownSeconds, partitionSafe, batteryDays } = candidate;
  const onRequest = algorithm === "quorum";
  const load = onRequest ? `, with ${count(result.eventsPerDay, "request")} a day` : "";
  return [
    [
      onRequest ? "from request() until all decide" : "from an event until all decide",
      eventSeconds
        ? `${duration(eventSeconds.median)} at the median, and ${duration(eventSeconds.p95)} 95 times in 100`
        : "never",
    ],
    [
      "with the worst node dead",
      oneDownSeconds === null
        ? "the others do not all agree"
        : `${duration(oneDownSeconds)} at the median`,
    ],
    [
      "in a partition",
      partitionSafe ? "nodes never decide differently" : "the sides can decide differently",
    ],
    [
      "battery",
      batteryDays === null
        ? "unknown, since the board's file has no currents"
        : `about ${days(batteryDays)} on ${result.batteryMah.toLocaleString("en")} mAh${load}`,
    ],
    [
      "these figures are",
      candidate.timed
        ? "from the whole firmware, run on this trace in the timed simulator"
        : "estimates, since a timed run of this setting would take too long",
    ],
  ];
}

/** A header, and the same answers in short for each of `shown`. */
export function comparisonRows({ recommendation }: PlanResult, shown: Candidate[]): string[][] {
  const cells = (one: Candidate): string[] => [
    describeSetting(one),
    one.eventSeconds ? duration(one.eventSeconds.median) : "never",
    one.eventSeconds ? duration(one.eventSeconds.p95) : "never",
    one.oneDownSeconds === null ? "never" : duration(one.oneDownSeconds),
    one.partitionSafe ? "no" : "yes",
    one.batteryDays === null ? "-" : days(one.batteryDays),
    recommendation && describeSetting(one) === describeSetting(recommendation) ? "recommended" : "",
  ];
  return [
    ["setting", "median wait", "95%", "one dead", "can split", "battery", ""],
    ...shown.map(cells),
  ];
}
