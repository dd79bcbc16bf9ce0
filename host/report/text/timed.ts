/** What `simulate --timed` prints. */
import type { Config } from "../../project/config.js";
import { RADIOS } from "../../project/radios.js";
import { namedSeats } from "../../project/seats.js";
import type { TimedResult } from "../../harness/timed/simulate.js";
import type { Split } from "../../harness/judging/ledger.js";
import { upperMedian } from "../../model/percentile.js";
import { count, percent, table, timeSpan } from "../../words.js";
import { stateRows, stateVerdict } from "./timed-state.js";

type Result = Omit<TimedResult, "trace">;

const MOST_PRINTS = 40;
const MOST_SPLITS = 3;
/** From the last boot, nodes that are all in range take less than this to share a round. */
const MEETING_ROUNDS = 10;
const PARTS = {
  receiving: "receiving",
  sending: "sending",
  radioIdle: "idle radio",
  processor: "processor",
  boardIdle: "idle board",
  advertising: "advertising",
  uart: "UART",
};

export function timedText(result: Result, config: Config, out?: string): string[] {
  const { counters, rounds, roundMs } = result;
  const application = config.app === undefined || config.survey ? "" : `, running ${config.app}`;
  // An intruder's frames take the nodes' time, however fast the boards are.
  const overloaded = counters.missedSlots > rounds && result.intruderFrames === 0;
  const dropped = [
    `${counters.damaged} damaged`,
    `${counters.otherRound} of another round`,
    `${counters.otherNetwork} of another network`,
    `${counters.otherConfiguration} with other settings`,
    ...(config.keyFile === undefined ? [] : [`${counters.forged} with a wrong tag`]),
  ];
  const { radioOnShare, intruderFrames } = result;
  return [
    ...printLines(result),
    timedVerdict(result, config) + (overloaded ? " The boards cannot keep up: raise loopMs." : ""),
    ...table([
      ...result.splits.slice(0, MOST_SPLITS).map((split) => ["split", splitText(split, result)]),
      ...(result.state ? stateRows(result.state, config.state ?? []) : []),
      [
        "network",
        `${count(result.nodeRecords.length, "node")}: ${config.board.name}, ${RADIOS[config.radio].name}${application}`,
      ],
      ["run", `${count(rounds, "round")} of ${roundMs} ms, seed ${result.seed}`],
      ...syncRows(result),
      ...decisionRows(result),
      ...reportRows(result),
      ["radio", `on for ${(100 * radioOnShare).toFixed(radioOnShare < 0.1 ? 2 : 0)}% of the time`],
      ...energyRows(result),
      [
        "flash",
        `${count(result.flashWrites, "write")} and ${count(result.flashErases, "page")} erased, on a board at most`,
      ],
      ...(intruderFrames > 0 ? [["intruder", `sent ${count(intruderFrames, "frame")}`]] : []),
      ["dropped", `frames: ${dropped.join(", ")}`],
      ["silent", `${count(counters.missedSlots, "slot")} missed`],
      ...result.faults.slice(0, 8).map((fault) => ["fault", fault]),
    ]),
    ...(out === undefined ? [] : [`Wrote the trace to ${out}.`]),
  ];
}

function reportRows({ reports }: Result): string[][] {
  if (!reports) return [];
  const { made, deliveredShare, worst, oldestSeconds } = reports;
  if (deliveredShare === null || !worst) return [["reports", "the run is too short to judge them"]];
  const least =
    worst.share < 1 ? `, and ${percent(worst.share)} from ${worst.from} to ${worst.to}` : "";
  const arrived = `${percent(deliveredShare)} arrived${least}`;
  return [["reports", `${made} made; ${arrived}; the slowest took ${timeSpan(oldestSeconds)}`]];
}

function printLines({ prints }: Result): string[] {
  const shown = prints.slice(0, MOST_PRINTS);
  const width = shown.at(-1)?.seconds.toFixed(3).length ?? 0;
  // What an application prints must not steer the terminal.
  const rows = shown.map(({ node, seconds, text }) => [
    `${seconds.toFixed(3).padStart(width)} s`,
    node,
    text.replace(/\p{Cc}/gu, " "),
  ]);
  const left = prints.length - shown.length;
  return [...table(rows), ...(left > 0 ? [`  and ${left} more, which --json lists`] : [])];
}

export function splitText({ from, to, sides }: Split, { nodes, roundMs }: Result): string {
  const secondsAt = (round: number): string => ((round * roundMs) / 1000).toFixed(0);
  const held = sides.map(({ nodes: ids, value }) => {
    const names = ids.map((id) => nodes[id]).join(", ");
    return `${ids.length > 1 ? "nodes" : "node"} ${names} decided ${value}`;
  });
  return `rounds ${from} to ${to} (${secondsAt(from - 1)} to ${secondsAt(to)} s): ${held.join(", while ")}`;
}

function energyRows(result: Result): string[][] {
  const { meanMa, batteryDays, batteryMah, partsMa, nodeRecords } = result;
  if (meanMa === null || batteryMah === null || batteryDays === null || partsMa === null)
    return [["battery", "no estimate: the board's file gives no currents"]];
  const shares = Object.entries(partsMa)
    .filter(([, ma]) => ma >= meanMa / 200)
    .sort((a, b) => b[1] - a[1])
    .map(
      ([part, ma]) => `${PARTS[part as keyof typeof PARTS]} ${Math.round((100 * ma) / meanMa)}%`,
    );
  const days = count(Math.round(batteryDays), "day");
  const worst = nodeRecords.find((node) => node.meanMa === meanMa)?.name;
  return [
    [
      "battery",
      `${days} on ${batteryMah.toLocaleString("en")} mAh: the worst node, ${worst}, draws ${Number(meanMa.toPrecision(3))} mA`,
    ],
    ["charge", shares.join(", ")],
  ];
}

export function timedVerdict(result: Result, { survey, algorithm, keyFile }: Config): string {
  const remedy =
    result.intruderFrames > 0 && keyFile === undefined
      ? "A key keeps an intruder out: rootlock key."
      : "Choose --algorithm quorum, or --decide unanimous: no partition can split those.";
  const { instances, decidedInstances, disagreements, invalidDecisions } = result;
  if (disagreements > 0) return `Nodes disagreed in ${count(disagreements, "instance")}. ${remedy}`;
  if (invalidDecisions > 0)
    return `${count(invalidDecisions, "decision")} went to a value that nobody proposed. ${result.intruderFrames > 0 ? remedy : ""}`.trim();
  if (result.revivedValues > 0)
    return `${count(result.revivedValues, "value")} came back after being replaced.`;
  if (result.state?.broken.length) return stateVerdict(result.state);
  if (result.syncedByRound === null && result.rounds < result.lastBootRound + MEETING_ROUNDS)
    return "The run ended before the nodes had found each other. Make it longer.";
  if (result.syncedByRound === null)
    return "The nodes never all shared a round. That takes one node whose frames reach all others.";
  if (result.state) return stateVerdict(result.state);
  if (survey) return "The nodes kept in step. A survey decides nothing.";
  if (result.instanceRecords.length === 0 && algorithm === "quorum")
    return "The nodes found each other, and held no instance. One begins when an application calls request().";
  if (
    algorithm === "quorum" &&
    !result.instanceRecords.some(({ decisions }) => decisions.some(Boolean))
  )
    return `Nothing was decided${instances === 0 ? " by the end of the run" : ""}. That takes more than half of the roster, able to reach each other.`;
  if (instances === 0)
    return `The nodes found each other, but no instance finished: one takes ${count(result.instanceRounds, "round")}.`;
  const powered = result.switchedOff.length > 0 ? " with power" : "";
  return `Every node${result.deafened.length > 0 ? " that could hear" : powered} knew the decision in ${decidedInstances} of ${count(instances, "instance")}, with no disagreement.`;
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

function decisionRows(result: Result): string[][] {
  const { instanceRecords, roundMs, nodes, switchedOff, deafened } = result;
  const awaited = namedSeats(nodes).filter((id) => ![...switchedOff, ...deafened].includes(id));
  const waits = instanceRecords
    .map(({ from, decisions }) => ({
      from,
      decisions: awaited.map((id) => decisions[id]),
    }))
    .filter(({ decisions }) => decisions.length > 0 && !decisions.includes(null))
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
