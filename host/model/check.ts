/** Holds a trace against the paper's adversary: ROOTED, DIAM(D) and D+1 rounds of stability. */
import { historyWindow } from "../../firmware/consensus/consensus.js";
import { InputError, wholeNumber } from "../errors.js";
import { checkVoting, type VotingCheck } from "./check-voting.js";
import { RootFinder } from "./components.js";
import { firstOpenDiameterWindow, smallestDiameter } from "./diameter.js";
import { finding, type Finding, type StableWindow } from "./findings.js";
import { unknownNodes } from "./graphs.js";
import {
  bestCase,
  countIncompleteRounds,
  findRoots,
  possibleWindows,
  rootOf,
  rootsOfUnion,
  RoundKind,
  stableRuns,
  type RootSequence,
} from "./rootedness.js";
import { MAX_NODES, type Origin, type Trace } from "./trace.js";

export interface CheckOptions {
  /** D. Defaults to the smallest that holds. */
  diameter?: number;
  /** N, for the termination bound. Defaults to the number of nodes. */
  bound?: number;
}

export type { Finding, StableWindow };

/** A round with several roots. No root heard any node outside itself. */
export interface UnrootedWitness {
  round: number;
  roots: string[][];
}

/** In D rounds with one root, nothing from its member `source` got to `unreached`. */
export interface DiameterWitness extends StableWindow {
  source: string;
  unreached: string;
}

/** Round numbers are the trace's own. */
export interface CheckResult {
  nodes: string[];
  origin: Origin;
  derivation?: string;
  /** Nodes that may never have had a turn to send, if there are any. */
  untested?: string[];
  /** The source lists only links that carried traffic. The others count as dead here. */
  usedLinksOnly?: boolean;
  /** For reported ratios: the roots of all links that ever deliver. Only several settle anything. */
  rootsOfAllLinks?: string[][];
  rounds: number;
  firstRound: number;
  /** Rounds that are rooted for certain, unrooted for certain, and open. */
  rootedRounds: number;
  unrootedRounds: number;
  openRounds: number;
  firstUnrootedRound: number | null;
  /** The first round that unknown rows leave open, and whose rows those are. */
  firstOpenRound: { round: number; unknown: string[] } | null;
  /** How many rounds have an unknown row, whether or not that leaves anything open. */
  incompleteRounds: number;
  longestStableRun: number;
  /** With unknown rows, a lower bound. */
  minDiameter: number;
  diameter: number;
  bound: number;
  /** W = N(D+2N). */
  historyWindow: number;
  firstStableWindow: StableWindow | null;
  /** The first 1,000 maximal runs of D+1 rounds or more, and how many there are. */
  stableWindows: StableWindow[];
  stableWindowCount: number;
  /** The first 20 witnesses of each kind. */
  unrooted: UnrootedWitness[];
  diameterBreaches: DiameterWitness[];
  diameterBreachCount: number;
  rooted: Finding;
  diameterHolds: Finding;
  stable: Finding;
  admissible: Finding;
  /** Whether agreement is guaranteed under every decision rule, which needs ROOTED alone. */
  safetyGuaranteed: Finding;
  /**
   * b+W, if the model holds for certain up to that round. Past the end of the trace it assumes that
   * the model goes on holding.
   */
  terminationRound: number | null;
  /** The conditions of Algorithm 2. All the fields above speak of Algorithm 1. */
  voting: VotingCheck;
  warnings: string[];
}

const MAX_WITNESSES = 20;
const MAX_WINDOWS = 1000;

/** Refuses a bound N that is not one. */
export function checkBound(bound: number, nodeCount: number, most: number): number {
  if (bound < nodeCount)
    throw new InputError(
      `--bound is ${bound}, but N must be at least the number of nodes, ${nodeCount}`,
    );
  return wholeNumber("--bound", bound, nodeCount, most);
}

export function check(trace: Trace, options: CheckOptions = {}): CheckResult {
  const { graphs, nodes, firstRound } = trace;
  const bound = checkBound(options.bound ?? nodes.length, nodes.length, MAX_NODES);
  if (options.diameter !== undefined) wholeNumber("--diameter", options.diameter, 1, MAX_NODES);

  const sequence = findRoots(graphs);
  const rootedness = checkRooted(trace, sequence);
  const spread = checkDiameter(trace, sequence, options.diameter);
  const stability = checkStability(trace, sequence, spread.diameter);
  const openWindow = firstOpenDiameterWindow(graphs, sequence, spread.diameter);

  const rooted = finding(
    rootedness.unrootedRounds > 0,
    rootedness.openRounds > 0 || graphs.rounds === 0,
  );
  const diameterHolds = finding(spread.diameterBreachCount > 0, openWindow !== null);
  const conditions = [rooted, diameterHolds, stability.stable];
  const window = historyWindow(bound, spread.diameter);
  const deadline = (stability.firstStableWindow?.to ?? Infinity) + window;
  const firstDoubt = Math.min(
    rootedness.firstUnrootedRound ?? Infinity,
    rootedness.firstOpenRound?.round ?? Infinity,
    spread.diameterBreaches[0]?.to ?? Infinity,
    firstRound + (openWindow ?? Infinity),
  );
  const result: CheckResult = {
    nodes,
    origin: trace.origin,
    derivation: trace.derivation,
    untested: trace.untested,
    usedLinksOnly: trace.usedLinksOnly,
    rounds: graphs.rounds,
    firstRound,
    admissible: finding(conditions.includes(false), conditions.includes(null)),
    rooted,
    diameterHolds,
    safetyGuaranteed: rooted,
    terminationRound: deadline < firstDoubt ? deadline : null,
    bound,
    historyWindow: window,
    ...rootedness,
    ...spread,
    ...stability,
    voting: checkVoting(trace, sequence, bound, stability.longestStableRun),
    warnings: trace.warnings,
  };
  return trace.origin === "reported" ? withoutGuarantees(trace, result) : result;
}

/**
 * Reported ratios do not say which losses came in one round, so rounds that were drawn from them
 * give only estimates. But if all the links together have several roots, so has every round.
 */
function withoutGuarantees(trace: Trace, drawn: CheckResult): CheckResult {
  const roots = rootsOfUnion(trace.graphs).map((root) => names(trace, root));
  const rooted = finding(roots.length > 1, true);
  const open = { star: null, stableLongEnough: null, terminationRound: null };
  return {
    ...drawn,
    ...{ rootsOfAllLinks: roots, admissible: rooted, rooted, safetyGuaranteed: rooted },
    ...{ diameterHolds: null, stable: null, terminationRound: null },
    voting: { ...drawn.voting, ...open, nonSplit: rooted },
  };
}

function names(trace: Trace, nodes: number[]): string[] {
  return nodes.map((node) => trace.nodes[node]);
}

function windowOf(trace: Trace, sequence: RootSequence, from: number, to: number): StableWindow {
  const root = names(trace, rootOf(sequence, from));
  return { from: trace.firstRound + from, to: trace.firstRound + to, root };
}

type Rootedness = Pick<
  CheckResult,
  | "rootedRounds"
  | "unrootedRounds"
  | "openRounds"
  | "incompleteRounds"
  | "firstUnrootedRound"
  | "firstOpenRound"
  | "unrooted"
>;

function checkRooted(trace: Trace, sequence: RootSequence): Rootedness {
  const { kinds } = sequence;
  const { graphs, firstRound } = trace;
  const finder = new RootFinder(graphs.nodeCount);
  const counts = [0, 0, 0, 0];
  const unrooted: UnrootedWitness[] = [];
  kinds.forEach((kind, round) => {
    counts[kind]++;
    if (kind !== RoundKind.Unrooted || unrooted.length === MAX_WITNESSES) return;
    const roots = finder.list(bestCase(graphs, round), 0);
    unrooted.push({ round: firstRound + round, roots: roots.map((root) => names(trace, root)) });
  });
  const open = kinds.indexOf(RoundKind.Open);
  return {
    rootedRounds: counts[RoundKind.Rooted] + counts[RoundKind.RootUnknown],
    unrootedRounds: counts[RoundKind.Unrooted],
    openRounds: counts[RoundKind.Open],
    incompleteRounds: countIncompleteRounds(graphs, sequence),
    firstUnrootedRound: unrooted[0]?.round ?? null,
    firstOpenRound:
      open < 0
        ? null
        : { round: firstRound + open, unknown: names(trace, unknownNodes(graphs, open)) },
    unrooted,
  };
}

function checkDiameter(
  trace: Trace,
  sequence: RootSequence,
  diameter: number | undefined,
): Pick<CheckResult, "minDiameter" | "diameter" | "diameterBreaches" | "diameterBreachCount"> {
  const diameterBreaches: DiameterWitness[] = [];
  let diameterBreachCount = 0;
  const minDiameter = smallestDiameter(trace.graphs, sequence, diameter, (breach) => {
    if (diameterBreachCount++ >= MAX_WITNESSES) return;
    const [source, unreached] = names(trace, [breach.source, breach.unreached]);
    diameterBreaches.push({
      ...windowOf(trace, sequence, breach.from, breach.to),
      source,
      unreached,
    });
  });
  return { minDiameter, diameter: diameter ?? minDiameter, diameterBreachCount, diameterBreaches };
}

function checkStability(
  trace: Trace,
  sequence: RootSequence,
  diameter: number,
): Pick<
  CheckResult,
  "stable" | "longestStableRun" | "firstStableWindow" | "stableWindows" | "stableWindowCount"
> {
  const stableWindows: StableWindow[] = [];
  let stableWindowCount = 0;
  let longestStableRun = 0;
  for (const { from, to } of stableRuns(sequence)) {
    longestStableRun = Math.max(longestStableRun, to - from + 1);
    if (to - from >= diameter && stableWindowCount++ < MAX_WINDOWS)
      stableWindows.push(windowOf(trace, sequence, from, to));
  }
  const first = stableWindows.at(0);
  return {
    stable: first ? true : possibleWindows(sequence, diameter + 1).next().done ? false : null,
    longestStableRun,
    firstStableWindow: first ? { ...first, to: first.from + diameter } : null,
    stableWindowCount,
    stableWindows,
  };
}
