/** Estimates choose which settings are worth a timed run, and timed runs choose among those. */
import type { Config } from "../project/config.js";
import { progressBar } from "../words.js";
import { paced, type Candidate, type Outlook } from "./candidate.js";
import { atEachPace, frontier, preference, type Needs } from "./needs.js";
import { ruleOf } from "./trial.js";
import { timeSetting, type Course, type Timing } from "./timed/timing.js";

export interface Finals extends Course {
  needs: Needs | null;
  /** No run has more events than a setting has starts. */
  starts: number;
  onProgress?: (text: string) => void;
}

/** How many events a run has, how much work, and how many such runs there are. */
interface Heat {
  events: number;
  work: number;
  mostRuns: number;
}

/** For each entry, and then for whichever leads. The second takes a few seconds a run. */
const BRIEF: Heat = { events: 24, work: 3e5, mostRuns: 2 };
const FULL: Heat = { events: 1000, work: 4e6, mostRuns: 4 };
/** Only the few events that need a second waking make a 95th percentile hard to measure. */
const MOST_EVENTS_AWAKE = 200;

/** One setting at one pace. `heat` is the one that it has been run in. */
interface Runner {
  outlook: Outlook;
  estimate: Candidate;
  /** Whether the plan may choose this pace. */
  eligible: boolean;
  heat?: Heat;
  timing?: Timing | null;
  /** The best that is known of it so far. */
  candidate: Candidate;
}

export interface Finalist {
  outlook: Outlook;
  candidate: Candidate;
  /** The paces of its entry that are worth having. */
  tradeOff: Candidate[];
}

/** An entry is the leading settings of one algorithm or rule. Returns the best of each, in order. */
export function holdFinals(leaders: Outlook[][], finals: Finals): Finalist[] {
  const { needs } = finals;
  const entries = leaders.map((entry) => entry.flatMap((outlook) => runnersOf(outlook, needs)));
  const briefRuns = entries.length > 1 ? entries.length : 0;
  const judge = new Judge(finals, (needs ? 2 : 1) * briefRuns, needs ? FULL.mostRuns : 1);
  if (briefRuns > 0) for (const entry of entries) judge.settle(entry, BRIEF);
  judge.settle(entries.flat(), FULL);

  const bests = entries.map((entry) =>
    inOrder(
      entry.filter(({ heat }) => heat),
      needs,
    ).at(0),
  );
  const ranked = inOrder(
    bests.filter((best) => best !== undefined),
    needs,
  );
  if (ranked.length > 0) judge.timeOneDown(ranked[0]);
  return ranked.map((best) => {
    const paces = entries[bests.indexOf(best)].filter((one) => needs || !one.eligible);
    const tradeOff = frontier(paces.map(({ candidate }) => candidate));
    return { outlook: best.outlook, candidate: best.candidate, tradeOff };
  });
}

/** Without needs the file's own pace stands, and the others are only shown. */
function runnersOf(outlook: Outlook, needs: Needs | null): Runner[] {
  const runner = (estimate: Candidate, eligible: boolean): Runner => {
    return { outlook, estimate, eligible, candidate: estimate };
  };
  const paces = atEachPace(outlook).map((estimate) => runner(estimate, needs !== null));
  return needs && paces.length > 0 ? paces : [runner(outlook.candidate(), true), ...paces];
}

function inOrder(runners: Runner[], needs: Needs | null): Runner[] {
  const eligible = runners.filter((runner) => runner.eligible);
  const order = preference(
    needs,
    eligible.map(({ candidate }) => candidate),
  );
  return eligible.sort((a, b) => order(a.candidate, b.candidate));
}

class Judge {
  private done = 0;
  private readonly most: number;

  constructor(
    private readonly finals: Finals,
    briefRuns: number,
    fullRuns: number,
  ) {
    this.most = (briefRuns + 1) * BRIEF.work + fullRuns * FULL.work;
  }

  /** Times the leader and corrects the others by it, until one that has been timed still leads. */
  settle(runners: Runner[], heat: Heat): void {
    for (let runs = 0; runs < heat.mostRuns; runs++) {
      const leader = inOrder(runners, this.finals.needs).at(0);
      if (!leader || leader.heat === heat) return;
      leader.heat = heat;
      leader.timing = this.time(leader, heat) ?? leader.timing;
      const kin = runners.filter(({ outlook }) => outlook === leader.outlook);
      // A brief run's few events are too rough to overrule what a longer one says of the next pace.
      for (const other of leader.timing ? kin : [])
        if (other.heat !== heat) other.heat = other.timing = undefined;
      for (const runner of kin) runner.candidate = corrected(runner, kin);
    }
  }

  timeOneDown(runner: Runner): void {
    const { candidate, outlook } = runner;
    if (candidate.oneDownSeconds === null) return;
    const timing = this.time(runner, BRIEF, outlook.oneDown.worst);
    if (timing)
      runner.candidate = { ...candidate, oneDownSeconds: timing.eventSeconds?.median ?? null };
  }

  private time({ outlook, estimate }: Runner, heat: Heat, dead?: number): Timing | null {
    const { needs, starts, onProgress } = this.finals;
    const config = needs ? paced(outlook.trial.config, estimate) : outlook.trial.config;
    const before = this.done;
    this.done += heat.work;
    const effort = {
      events: Math.min(heat.events, starts, config.wakeSeconds ? Infinity : MOST_EVENTS_AWAKE),
      work: heat.work * weightOf(config),
      onProgress: (share: number) =>
        onProgress?.(
          `${progressBar((before + share * heat.work) / this.most)} timing ${ruleOf(config)}`,
        ),
    };
    return timeSetting(config, this.finals, effort, dead);
  }
}

/** Requests need more work among more nodes. Instances of nodes that stay awake go much as in lock step. */
function weightOf({ algorithm, nodeCount, wakeSeconds }: Config): number {
  if (algorithm === "quorum") return Math.max(nodeCount / 10, 1);
  return wakeSeconds ? 1 : 1 / 4;
}

/** An estimate is taken to be off by as much as that of the nearest pace that was timed. */
function corrected({ estimate, timing }: Runner, kin: Runner[]): Candidate {
  const waitOf = ({ eventSeconds }: Timing): number => eventSeconds?.p95 ?? NaN;
  const distance = (other: Runner): number =>
    Math.abs(Math.log(waitOf(other.estimate) / waitOf(estimate)));
  const nearest = kin
    .filter((other) => other.timing?.eventSeconds)
    .filter((other) => !other.estimate.wakeSeconds === !estimate.wakeSeconds)
    .sort((a, b) => distance(a) - distance(b))
    .at(0);
  const scaled = (figureOf: (one: Timing) => number | null | undefined): number =>
    Number(figureOf(estimate)) *
    (nearest?.timing ? Number(figureOf(nearest.timing)) / Number(figureOf(nearest.estimate)) : 1);
  if (timing) return { ...estimate, ...timing, timed: true };
  if (!estimate.eventSeconds) return estimate;
  const [median, p95] = (["median", "p95"] as const).map(
    (at) => Math.round(1000 * scaled((one) => one.eventSeconds?.[at])) / 1000,
  );
  const batteryDays = estimate.batteryDays && scaled((one) => one.batteryDays);
  return { ...estimate, eventSeconds: { median, p95 }, batteryDays };
}
