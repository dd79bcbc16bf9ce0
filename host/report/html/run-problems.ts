/** The problems of a simulated run: what `status` would have said in its course. */
import { wentWell, type TimedResult } from "../../harness/timed/simulate.js";
import { judgeHealth } from "../../model/health.js";
import type { HeldReport } from "../../model/reports.js";
import { namedSeats, namesOf } from "../../project/seats.js";
import { latest, presenceAt, type History, type Problem } from "../network/history.js";
import { namesIn, newestTold } from "../network/moment.js";
import { splitText } from "../text/timed.js";
import type { HeldReports } from "./held-reports.js";
import { withTroubles, type Trouble } from "./problems.js";

const MOST_OF_A_KIND = 8;
/** A board that comes later than this is missed. */
const BOOT_ROUNDS = 11;
const MOST_JUDGINGS = 4000;

/** `verdict` is the run's, in a sentence. */
export function problemsOfRun(
  history: History,
  result: TimedResult,
  verdict: string,
  held: HeldReports,
): Problem[] {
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
  const failure = { atMs: 0, untilMs: history.toMs, message: verdict.replace(/\.$/, "") };
  return [
    ...[...(wentWell(result) ? [] : [failure]), ...splits, ...faults].map((one) => ({
      ...one,
      key: one.message,
      advice: "",
    })),
    ...problemsOfHealth(history, held, Math.min(result.lastBootRound, BOOT_ROUNDS) * roundMs),
  ];
}

/** Nothing is judged before `fromMs`, while boards are still being switched on. */
function problemsOfHealth(history: History, held: HeldReports, fromMs: number): Problem[] {
  const changes = history.nodes.flatMap(({ presence, links }) => [...presence, ...links]);
  const moments = new Set(changes.map(({ atMs }) => Math.max(atMs, fromMs)));
  const stepMs = Math.max(
    (1000 * (held.reportSeconds ?? Infinity)) / 4,
    history.toMs / MOST_JUDGINGS,
  );
  for (let atMs = fromMs; atMs < history.toMs; atMs += stepMs) moments.add(Math.round(atMs));
  let problems: Problem[] = [];
  for (const atMs of [...moments].sort((a, b) => a - b))
    problems = withTroubles(problems, troublesAt(history, held, atMs), atMs);
  return problems;
}

/** The network is seen through the first node that has power. */
function troublesAt(history: History, held: HeldReports, atMs: number): Trouble[] {
  const { about, nodes } = history;
  const seats = namedSeats(about.nodes);
  const powered = seats.filter((node) => presenceAt(nodes[node], atMs) !== "down");
  if (powered.length === 0)
    return [{ kind: "power", nodes: [], message: "no node has power", advice: "" }];
  const memberSet = newestTold(history, atMs)?.members;
  const members = memberSet === undefined ? null : namesIn(history, memberSet);
  const cuts = seats
    .filter((node) => !powered.includes(node))
    .map((node) => about.nodes[node])
    .filter((name) => members?.includes(name) ?? true)
    .map((name) => ({ kind: "power", nodes: [name], message: `${name} has no power`, advice: "" }));
  const [gateway] = powered;
  const seen = {
    nodes: namesOf(about.nodes),
    attached: [about.nodes[gateway]],
    needsMajority: about.isQuorum,
    members,
  };
  const { reportSeconds } = held;
  if (reportSeconds === undefined) {
    // Without reports `status` would know nothing, so it is given the truth. Nobody is then silent.
    const reports = powered.map((node) => trueReport(history, node, atMs));
    const { problems } = judgeHealth({
      ...seen,
      reports,
      reportSeconds: 1,
      listenedSeconds: Infinity,
    });
    return [
      ...cuts,
      ...isolations(reports),
      ...problems.filter(({ kind }) => kind !== "silent" && kind !== "unreached"),
    ];
  }
  const bootMs = latest(nodes[gateway].presence, atMs)?.atMs ?? 0;
  const reports = held.heldBy(gateway, bootMs, atMs);
  const listenedSeconds = (atMs - bootMs) / 1000;
  const state = about.state.length > 0 ? newestTold(history, atMs)?.values : null;
  return [
    ...cuts,
    ...judgeHealth({ ...seen, state, reports, reportSeconds, listenedSeconds }).problems,
  ];
}

function isolations(reports: HeldReport[]): Trouble[] {
  const isNone = (shares: number[]): boolean => shares.length > 0 && Math.max(...shares) === 0;
  return reports.flatMap(({ node, hears }) => {
    const heardBy = reports.flatMap((other) =>
      Object.hasOwn(other.hears, node) ? other.hears[node] : [],
    );
    const [kind, message] = isNone(Object.values(hears))
      ? ["deaf", `${node} hears nobody`]
      : isNone(heardBy)
        ? ["unheard", `nobody hears ${node}`]
        : [];
    return kind && message ? { kind, nodes: [node], message, advice: "" } : [];
  });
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
