/** What `simulate --timed` prints. */
import type { Config } from "../../project/config.js";
import { RADIOS } from "../../project/radios.js";
import type { TimedResult } from "../../harness/timed/simulate.js";
import { upperMedian } from "../../model/percentile.js";
import { count, table } from "../../words.js";

type Result = Omit<TimedResult, "trace">;

export function timedText(result: Result, config: Config, out?: string): string[] {
  const { counters, rounds, roundMs } = result;
  const application = config.app === undefined || config.survey ? "" : `, running ${config.app}`;
  const overloaded = counters.missedSlots > rounds;
  const dropped = [
    `${counters.damaged} damaged`,
    `${counters.otherRound} of another round`,
    `${counters.otherNetwork} of another network`,
    `${counters.otherConfiguration} with other settings`,
  ];
  return [
    verdict(result, config) + (overloaded ? " The boards cannot keep up: raise loopMs." : ""),
    ...table([
      [
        "network",
        `${count(config.nodeCount, "node")}: ${config.board.name}, ${RADIOS[config.radio].name}${application}`,
      ],
      ["run", `${count(rounds, "round")} of ${roundMs} ms, seed ${result.seed}`],
      ...syncRows(result),
      ...decisionRows(result),
      ["radio", `on for ${Math.round(100 * result.radioOnShare)}% of the time`],
      ["dropped", `frames: ${dropped.join(", ")}`],
      ["silent", `${count(counters.missedSlots, "slot")} missed`],
      ...result.faults.slice(0, 8).map((fault) => ["fault", fault]),
    ]),
    ...(out === undefined ? [] : [`Wrote the trace to ${out}.`]),
  ];
}

function verdict(result: Result, { survey }: Config): string {
  const { instances, decidedInstances, disagreements, invalidDecisions } = result;
  if (disagreements > 0)
    return `Nodes disagreed in ${count(disagreements, "instance")}. Only --decide unanimous is safe on every network.`;
  if (invalidDecisions > 0)
    return `${count(invalidDecisions, "decision")} went to a value that nobody proposed.`;
  if (result.syncedByRound === null)
    return "The nodes never all shared a round. That takes one node whose frames reach all others.";
  if (survey) return "The nodes kept in step. A survey decides nothing.";
  if (instances === 0)
    return `The nodes found each other, but no instance finished: one takes ${count(result.instanceRounds, "round")}.`;
  return `Every node knew the decision in ${decidedInstances} of ${count(instances, "instance")}, with no disagreement.`;
}

function syncRows(result: Result): string[][] {
  const { syncedByRound, meanSyncErrorMs: mean, maxSyncErrorMs: most } = result;
  if (syncedByRound === null || mean === null || most === null) return [];
  return [
    ["sync", `by round ${syncedByRound}; the last node booted in round ${result.lastBootRound}`],
    [
      "after it",
      `${count(result.slotCollisions, "slot collision")}, ${count(result.roundsOutOfStep, "round")} out of step`,
    ],
    [
      "error",
      `${mean.toFixed(2)} ms on average, ${most.toFixed(2)} ms at most; a guard is ${result.guardMs} ms`,
    ],
  ];
}

function decisionRows({ instanceRecords, roundMs }: Result): string[][] {
  const waits = instanceRecords
    .filter(({ decisions }) => !decisions.includes(null))
    .map(({ from, decisions }) => Math.max(...decisions.map((one) => one?.round ?? 0)) - from + 1)
    .sort((a, b) => a - b);
  if (waits.length === 0) return [];
  const median = upperMedian(waits);
  const seconds = ((median * roundMs) / 1000).toFixed(1);
  return [
    [
      "decision",
      `after a median of ${count(median, "round")}, ${seconds} s; ${waits.at(-1)} at most`,
    ],
  ];
}
