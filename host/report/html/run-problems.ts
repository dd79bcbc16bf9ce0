/** The problems of a simulated run: what `status` would have said in its course. */
import type { TimedResult } from "../../harness/timed/simulate.js";
import { judgeHealth, type HealthEvidence } from "../../model/health.js";
import type { HeldReport } from "../../model/reports.js";
import { namedSeats } from "../../project/seats.js";
import { list } from "../../words.js";
import { latest, presenceAt, type History, type Problem } from "../network/history.js";
import { namesIn, newestTold } from "../network/moment.js";
import { splitText } from "../text/timed.js";
import { withTroubles, type Trouble } from "./problems.js";

const MOST_OF_A_KIND = 8;
/** A board that comes later than this is missed. */
const BOOT_ROUNDS = 11;

export function problemsOfRun(history: History, result: TimedResult): Problem[] {
  const { roundMs } = result;
  const splits = result.splits.slice(0, MOST_OF_A_KIND).map((split) => ({
    atMs: (split.from - 1) * roundMs,
    untilMs: Math.min(split.to * roundMs, history.toMs),
    message: `nodes disagreed in ${splitText(split, result)}`,
  }));
  const marks = history.nodes.flatMap(({ marks }) => marks.filter(({ kind }) => kind === "fault"));
  const faults = result.faults.slice(0, MOST_OF_A_KIND).map((message) => {
    const atMs = marks.find(({ text }) => message.endsWith(text))?.atMs ?? history.toMs;
    return { atMs, untilMs: atMs, message };
  });
  return [
    ...[...splits, ...faults].map((one) => ({ ...one, key: one.message, advice: "" })),
    ...problemsOfHealth(history, Math.min(result.lastBootRound, BOOT_ROUNDS) * roundMs),
  ];
}

/** Nothing is judged before `fromMs`, while boards are still being switched on. */
function problemsOfHealth(history: History, fromMs: number): Problem[] {
  const changes = history.nodes.flatMap(({ presence, links }) => [...presence, ...links]);
  const moments = new Set(changes.map(({ atMs }) => Math.max(atMs, fromMs)));
  let problems: Problem[] = [];
  for (const atMs of [...moments].sort((a, b) => a - b))
    problems = withTroubles(problems, troublesAt(history, atMs), atMs);
  return problems;
}

function troublesAt(history: History, atMs: number): Trouble[] {
  const { about, nodes } = history;
  const seats = namedSeats(about.nodes);
  const powered = seats.filter((node) => presenceAt(nodes[node], atMs) !== "down");
  const memberSet = newestTold(history, atMs)?.members;
  const members = memberSet === undefined ? null : namesIn(history, memberSet);
  const down = seats
    .filter((node) => !powered.includes(node))
    .map((node) => about.nodes[node])
    .filter((name) => members?.includes(name) ?? true);
  const message = `${powered.length === 0 ? "no node has power" : `${list(down)} ${down.length > 1 ? "have" : "has"} no power`}`;
  const cut = down.length > 0 ? [{ kind: "power", nodes: down, message, advice: "" }] : [];
  if (powered.length === 0) return cut;
  const evidence: HealthEvidence = {
    nodes: seats.map((node) => about.nodes[node]),
    attached: [about.nodes[powered[0]]],
    reportSeconds: 1,
    listenedSeconds: Infinity,
    reports: powered.map((node) => trueReport(history, node, atMs)),
    needsMajority: about.isQuorum,
    members,
  };
  const { problems } = judgeHealth(evidence);
  return [...cut, ...problems.filter(({ kind }) => kind !== "silent" && kind !== "unreached")];
}

/** What a node would report, if the project had reports. */
function trueReport({ about, nodes }: History, node: number, atMs: number): HeldReport {
  const shares = latest(nodes[node].links, atMs)?.hears ?? [];
  const hears = shares.flatMap((share, src) => (share === null ? [] : [[about.nodes[src], share]]));
  return {
    ...{ node: about.nodes[node], ageSeconds: 0, hears: Object.fromEntries(hears) },
    ...{ batteryVolts: null, readings: {}, rebooted: false, missedSlots: false },
    ...{ fault: false, twin: false },
  };
}
