/** Judges a network by its state and its newest reports. It runs in a browser too. */
import { count, timeSpan, list, percent } from "../words.js";
import { STALE_PERIODS, type HeldReport, type Reading } from "./reports.js";
import { bottlenecks, type RatedLink } from "./weak-links.js";

/** Two alkaline cells or a coin cell have little left at this, and an nRF24 stops at 1.9. */
export const LOW_VOLTS = 2.3;
export const WEAK_SHARE = 0.5;

export interface HealthEvidence {
  /** The named seats. */
  nodes: string[];
  /** The nodes through which the network is seen, and which are known to run. */
  attached: string[];
  /** Null if the network makes no reports. */
  reportSeconds: number | null;
  /** How long an attached node has been running, and so could have had news. */
  listenedSeconds: number;
  /** How far back from its report a link's figure can reach. By default, a period. */
  linkSeconds?: number;
  /** In any order. Of several from one node, the newest counts. */
  reports: HeldReport[];
  /** Whether decisions need a majority, as under `quorum`. */
  needsMajority: boolean;
  /** These three are for a network with `state`. By default every node is a member. */
  state?: Record<string, Reading> | null;
  version?: number | null;
  members?: string[] | null;
  lowVolts?: number;
}

export interface NodeHealth {
  name: string;
  /** False for a node that has gone silent where it would be heard. Null where that is not known. */
  alive: boolean | null;
  /** Of its newest report, which the next three come from. Null if there is none. */
  ageSeconds: number | null;
  batteryVolts: number | null;
  readings: HeldReport["readings"];
  hears: HeldReport["hears"];
}

export interface HealthProblem {
  kind: "silent" | "unreached" | "battery" | "weakLink" | "majority" | "twin" | "fault";
  nodes: string[];
  message: string;
  advice: string;
}

export interface Health {
  /** No problem was found. `notes` says what could not be judged. */
  ok: boolean;
  state: Record<string, Reading> | null;
  version: number | null;
  members: string[];
  nodes: NodeHealth[];
  problems: HealthProblem[];
  /** What is not known, and what is worth knowing but needs nothing done. */
  notes: string[];
}

interface Census {
  living: string[];
  /** Overdue, where a living node would hear them. */
  silent: string[];
  /** Overdue, but perhaps only cut off. */
  unreached: string[];
  /** Not heard of, and not yet due. */
  awaited: string[];
}

type Newest = Map<string, HeldReport>;

export function judgeHealth(evidence: HealthEvidence): Health {
  const { nodes, reports } = evidence;
  const members = evidence.members ?? nodes;
  const oldestFirst = [...reports].sort((a, b) => b.ageSeconds - a.ageSeconds);
  const newest: Newest = new Map(oldestFirst.map((report) => [report.node, report]));
  const census = takeCensus(evidence, members, newest);
  const current = census.living.flatMap((name) => newest.get(name) ?? []);
  const problems = [
    ...absences(census, newest),
    ...(evidence.needsMajority ? majorityProblems(census, members, evidence) : []),
    ...current.flatMap((report) => ownProblems(report, evidence.lowVolts ?? LOW_VOLTS)),
    ...weakLinks(current, evidence),
  ];
  return {
    ok: problems.length === 0,
    state: evidence.state ?? null,
    version: evidence.version ?? null,
    members,
    nodes: nodes.map((name) => {
      const { ageSeconds, batteryVolts, readings, hears } = newest.get(name) ?? {};
      return {
        name,
        alive: census.living.includes(name) || (census.silent.includes(name) ? false : null),
        ageSeconds: ageSeconds ?? null,
        batteryVolts: batteryVolts ?? null,
        readings: readings ?? {},
        hears: hears ?? {},
      };
    }),
    problems,
    notes: notesOn(evidence, census, current),
  };
}

function takeCensus(evidence: HealthEvidence, members: string[], newest: Newest): Census {
  const { nodes, attached, reportSeconds, listenedSeconds } = evidence;
  const staleSeconds = STALE_PERIODS * (reportSeconds ?? Infinity);
  const hears = (listener: string, sender: string): boolean =>
    newest.has(listener) && shareOf(newest.get(listener) as HeldReport, sender) > 0;
  const ageOf = (name: string): number => newest.get(name)?.ageSeconds ?? Infinity;
  const reporting = nodes.filter((name) => attached.includes(name) || ageOf(name) < staleSeconds);
  // A weak link loses a node's reports, though a neighbour has heard it since the next was due.
  const sinceSeconds = (reportSeconds ?? 0) + (evidence.linkSeconds ?? reportSeconds ?? 0);
  const isOverheard = (name: string): boolean =>
    newest.has(name) &&
    reporting.some((other) => hears(other, name) && ageOf(other) + sinceSeconds < ageOf(name));
  const living = nodes.filter((name) => reporting.includes(name) || isOverheard(name));
  // A node that has been retired is not missed.
  const missing = nodes.filter((name) => members.includes(name) && !living.includes(name));
  const overdue = missing.filter((name) => newest.has(name) || listenedSeconds >= staleSeconds);
  const isOnlyGap = missing.length === 1 && living.length === reporting.length;
  let silent = overdue.filter((name) => isOnlyGap || reporting.some((other) => hears(name, other)));
  // When all its neighbours fall silent, the fault is more likely the listener's.
  if (living.length === 1 && silent.length > 1) silent = [];
  return {
    living,
    silent,
    unreached: overdue.filter((name) => !silent.includes(name)),
    awaited: missing.filter((name) => !overdue.includes(name)),
  };
}

function absences({ living, silent, unreached }: Census, newest: Newest): HealthProblem[] {
  const problems = silent.map((name): HealthProblem => {
    const last = newest.get(name);
    const volts = last?.batteryVolts ? `, when its battery had ${last.batteryVolts} V` : "";
    return {
      kind: "silent",
      nodes: [name],
      message: last
        ? `${name} is silent: its last report was made ${timeSpan(last.ageSeconds)} ago${volts}`
        : `${name} is silent: no report of it has come`,
      advice: "Check its power and its radio, and that it is still in range of another node.",
    };
  });
  if (unreached.length === 0) return problems;
  const suspect = living.length === 1 ? `Check the radio of ${living[0]}, and then` : "Check";
  return problems.concat({
    kind: "unreached",
    nodes: unreached,
    message: `no news comes from ${list(unreached)}, which may be running but cut off`,
    advice: silent.length
      ? `See to ${list(silent)} first, since the news may have come that way.`
      : `${suspect} the power and the range of the nearest node that is missing.`,
  });
}

function majorityProblems(
  { living, silent, unreached, awaited }: Census,
  members: string[],
  { state }: HealthEvidence,
): HealthProblem[] {
  const lost = [...silent, ...unreached];
  const needed = Math.floor(members.length / 2) + 1;
  const left = members.filter((name) => living.includes(name) || awaited.includes(name)).length;
  if (lost.length === 0 || left > needed) return [];
  const tally = `${left} of ${count(members.length, "member")} can be reached, and ${needed} are needed`;
  const mayRetire = state && left === needed;
  return [
    {
      kind: "majority",
      nodes: lost,
      message:
        left < needed
          ? `nothing can be decided on this side of the network: ${tally}`
          : `one more death loses the majority: ${tally}`,
      advice: `Bring back or replace ${list(lost)}${mayRetire ? ", or take out what is gone for good with `rootlock retire`" : ""}.`,
    },
  ];
}

function ownProblems(report: HeldReport, lowVolts: number): HealthProblem[] {
  const { node, batteryVolts } = report;
  const problems: HealthProblem[] = [];
  const add = (kind: HealthProblem["kind"], message: string, advice: string): void =>
    void problems.push({ kind, nodes: [node], message, advice });
  if (batteryVolts !== null && batteryVolts <= lowVolts)
    add("battery", `${node} has a low battery: ${batteryVolts} V`, "Change its battery.");
  if (report.twin)
    add(
      "twin",
      `${node} has heard another board with its id`,
      "Switch one of the two off, or flash it --as another node.",
    );
  else if (report.fault)
    add("fault", `${node} has logged a fault`, "Attach it, and `rootlock doctor` shows the fault.");
  return problems;
}

/** Just after a boot, the figures may count time for which one end of a link was off. */
function isSettled({ rebooted, hears }: HeldReport): boolean {
  return !rebooted && Object.keys(hears).length > 0;
}

function shareOf({ hears }: HeldReport, sender: string): number {
  return Object.hasOwn(hears, sender) ? hears[sender] : 0;
}

/** Whether a good link would give that figure if its sender had stopped after its last report. */
function mayHaveStopped(
  { from, to, share }: RatedLink,
  current: HeldReport[],
  { attached, reportSeconds }: HealthEvidence,
): boolean {
  const ageOf = (name: string): number =>
    current.find(({ node }) => node === name)?.ageSeconds ?? 0;
  const unseenShare = (ageOf(from) - ageOf(to)) / (reportSeconds ?? Infinity);
  return !attached.includes(from) && share >= WEAK_SHARE * (1 - unseenShare);
}

function weakLinks(current: HeldReport[], evidence: HealthEvidence): HealthProblem[] {
  // A link that has yet to be judged may be the way round.
  const links = current.flatMap((listener) =>
    current.map((sender) => ({
      from: sender.node,
      to: listener.node,
      share: isSettled(listener) && !sender.rebooted ? shareOf(listener, sender.node) : 1,
    })),
  );
  const pairs = new Map<string, HealthProblem>();
  for (const { link, nodes } of bottlenecks(links, evidence.attached, WEAK_SHARE)) {
    const { from, to, share } = link;
    const heard = `${to} hears ${percent(share)} of what ${from} sends`;
    const doubt = mayHaveStopped(link, current, evidence);
    const reverse = pairs.get(JSON.stringify([to, from]));
    if (reverse) reverse.message += `, and ${heard}`;
    else
      pairs.set(JSON.stringify([from, to]), {
        kind: "weakLink",
        nodes,
        message: `${doubt ? `either ${from} has stopped, or ` : ""}${list(nodes)} ${nodes.length > 1 ? "hang" : "hangs"} on one weak link: ${heard}`,
        advice: `${doubt ? `If ${from} is running, move` : "Move"} ${from} and ${to} closer together, or put a node between them.`,
      });
  }
  return [...pairs.values()];
}

function notesOn(evidence: HealthEvidence, { awaited }: Census, current: HeldReport[]): string[] {
  const { nodes, members, reportSeconds, listenedSeconds } = evidence;
  const notes: string[] = [];
  const note = (names: string[], text: string): void =>
    void (names.length && notes.push(`${list(names)}: ${text}`));
  const those = (test: (report: HeldReport) => boolean): string[] =>
    current.filter(test).map(({ node }) => node);
  note(
    awaited,
    reportSeconds === null
      ? "not judged, since rootlock.json sets no reportSeconds"
      : `no report yet, and none overdue for ${timeSpan(STALE_PERIODS * reportSeconds - listenedSeconds)}`,
  );
  const unjudged = those((its) => nodes.length > 1 && !its.rebooted && !isSettled(its));
  const [rebooted, late] = [those((its) => its.rebooted), those((its) => its.missedSlots)];
  const outsiders = nodes.filter((name) => members && !members.includes(name));
  note(unjudged, "too few rounds have passed to judge the links");
  note(rebooted, "booted lately, so the links are not judged yet");
  note(
    late,
    "too late for some slots, as a slow application or a host's questions can make a node",
  );
  note(outsiders, "retired, or yet to join");
  return notes;
}
