/** `check` for the terminal. */
import { STAR_ROUNDS } from "../../model/check-voting.js";
import type { CheckResult, Finding } from "../../model/check.js";
import {
  describeBreach,
  describeSplit,
  describeUnrooted,
  describeUntested,
  USED_LINKS_ONLY,
} from "../../model/witnesses.js";
import { count, list, nodeSet, percent, span, table } from "../../words.js";

const SHOWN_WITNESSES = 3;

/** One of the paper's conditions. The first line has the figures, and any others give examples. */
export interface Condition {
  name: string;
  meaning: string;
  finding: Finding;
  lines: string[];
}

/** An algorithm's conditions, and the guarantees that follow. */
export interface Findings {
  conditions: Condition[];
  safety: string;
  termination: string;
}

export function checkText(result: CheckResult): string[] {
  const { nodes, rounds, firstRound, diameter, origin } = result;
  if (result.rootsOfAllLinks)
    return [
      checkVerdict(result),
      `${count(nodes.length, "node")}. ${result.derivation ?? ""}`.trimEnd(),
      "",
      ...ratioFindings(result).map(([what, finding]) => `${what}: ${finding}`),
    ];
  const locking = lockingFindings(result);
  return [
    checkVerdict(result),
    `${count(nodes.length, "node")}, ${count(rounds, `${origin} round`)} (${firstRound} to ${firstRound + rounds - 1}), D = ${diameter}, N = ${result.bound}`,
    ...(result.derivation ? [result.derivation] : []),
    ...(result.untested ? [`${describeUntested(nodes, result.untested)}.`] : []),
    ...(result.usedLinksOnly ? [`${USED_LINKS_ONLY}.`] : []),
    "",
    ...conditionTable(locking),
    "",
    `Safety: ${locking.safety}`,
    `Termination: ${locking.termination}`,
    "",
    ...votingLines(result),
    "",
    "With --algorithm quorum, nodes are safe on any trace. `rootlock plan --algorithm best` compares the three.",
  ];
}

/** For reported ratios: pairs of a heading and a finding. */
export function ratioFindings(result: CheckResult): string[][] {
  const { rootsOfAllLinks: roots = [], rootedRounds, unrootedRounds, rounds } = result;
  const settled = rootedRounds + unrootedRounds;
  const whole = result.incompleteRounds < rounds;
  const shown =
    roots.length > 1
      ? `No round can have had one root, since each of ${list(roots.map(nodeSet))} hears no node outside itself.`
      : whole
        ? "Over the links that work at times, some node's news can reach all the others."
        : `Too little: the reports never say what all nodes heard at one time, and at first lack ${list(result.firstOpenRound?.unknown ?? ["some"])}.`;
  const estimate = `If links lose messages independently, about ${percent(unrootedRounds / settled)} of rounds have several roots.`;
  return [
    ["Ratios show", shown],
    ...(whole && roots.length === 1 ? [["They suggest", estimate]] : []),
    [
      "They cannot show",
      "Which losses fall in the same round, and so whether every round has one root, or a root lasts. The guarantees of locking and voting rest on that. To check it, `rootlock collect` the logs of all boards.",
    ],
    [
      "Safe without it",
      "--algorithm quorum, and --decide unanimous. `rootlock plan` estimates how soon they decide.",
    ],
  ];
}

export function checkVerdict(result: CheckResult): string {
  const { admissible, incompleteRounds } = result;
  if (admissible === null && result.rootsOfAllLinks)
    return "Open: the nodes reported ratios, and the paper's model is about single rounds.";
  if (admissible === null)
    return `Open: it depends on the unknown rows in ${count(incompleteRounds, "round")}.`;
  return admissible
    ? "Admissible: the trace meets the paper's model."
    : "Not admissible: the trace breaks the paper's model.";
}

export function findingWord(finding: Finding): string {
  return finding === null ? "open" : finding ? "holds" : "fails";
}

function conditionTable({ conditions }: Findings): string[] {
  return table(
    conditions.flatMap(({ name, finding, lines }) =>
      lines.map((line, index) =>
        index === 0 ? [name, findingWord(finding), line] : ["", "", line],
      ),
    ),
  );
}

export function lockingFindings(result: CheckResult): Findings {
  const { diameter } = result;
  const conditions = [
    {
      name: "ROOTED",
      meaning: "In every round, some node's news can reach all the others.",
      finding: result.rooted,
      lines: rootedLines(result),
    },
    {
      name: `DIAM(${diameter})`,
      meaning: `While one root lasts, its news reaches every node within ${count(diameter, "round")}.`,
      finding: result.diameterHolds,
      lines: diameterLines(result),
    },
    {
      name: `STABILITY(${diameter + 1})`,
      meaning: `At some time, one root lasts for ${diameter + 1} rounds.`,
      finding: result.stable,
      lines: stabilityLines(result),
    },
  ];
  return { conditions, safety: safety(result), termination: termination(result) };
}

function rootedLines(result: CheckResult): string[] {
  const lines = [
    `${result.rootedRounds.toLocaleString("en")} of ${count(result.rounds, "round")} have one root`,
  ];
  if (result.unrootedRounds > SHOWN_WITNESSES)
    lines[0] += `; ${result.unrootedRounds.toLocaleString("en")} have more, such as:`;
  lines.push(...result.unrooted.slice(0, SHOWN_WITNESSES).map(describeUnrooted));
  const open = result.firstOpenRound;
  if (open)
    lines.push(
      `unknown rows leave ${count(result.openRounds, "round")} open; round ${open.round} does not say what ${list(open.unknown)} heard`,
    );
  return lines;
}

function diameterLines(result: CheckResult): string[] {
  const scope = result.incompleteRounds > 0 ? " in the fully known rounds" : "";
  const breaches =
    result.diameterBreachCount > 0
      ? `; this one fails in ${count(result.diameterBreachCount, "window")}`
      : "";
  return [
    `the smallest D that holds${scope} is ${result.minDiameter}${breaches}`,
    ...result.diameterBreaches.slice(0, SHOWN_WITNESSES).map(describeBreach),
  ];
}

function stabilityLines({
  firstStableWindow: first,
  stableWindowCount,
  longestStableRun,
}: CheckResult): string[] {
  const longest = `the longest run with one root is ${count(longestStableRun, "round")}`;
  if (!first) return [longest];
  return [
    `${count(stableWindowCount, "stable window")}; ${longest}`,
    `the first is ${span(first.from, first.to)}, with root ${nodeSet(first.root)}`,
  ];
}

function safety({ safetyGuaranteed }: CheckResult): string {
  if (safetyGuaranteed) return "guaranteed. No two nodes can decide differently.";
  const state = safetyGuaranteed === null ? "open" : "not guaranteed";
  return `${state} for --decide early and window. --decide unanimous is safe under any loss.`;
}

function termination({ terminationRound, firstRound, rounds, historyWindow }: CheckResult): string {
  if (terminationRound === null)
    return "not guaranteed. `rootlock replay` shows what happens all the same.";
  const proviso =
    terminationRound >= firstRound + rounds
      ? ", if the model holds on past the end of the trace"
      : "";
  return `guaranteed by round ${terminationRound} (the first stable window + ${historyWindow}) for an instance that starts in round ${firstRound}${proviso}.`;
}

function votingLines(result: CheckResult): string[] {
  const { votingRounds, roundsPerVote } = result.voting;
  if (votingRounds === 0)
    return [
      `With --algorithm voting the verdict is open: the trace is too short for one voting round, which takes ${count(roundsPerVote, "round")}.`,
    ];
  const findings = votingFindings(result);
  return [
    `With --algorithm voting, in ${count(votingRounds, "voting round")} of ${count(roundsPerVote, "round")}:`,
    ...conditionTable(findings),
    `  Safety is ${findings.safety}, and termination is ${findings.termination}.`,
  ];
}

export function votingFindings({ voting, longestStableRun }: CheckResult): Findings {
  const { nonSplit, splitRounds, firstSplit, firstStarWindow: star, stabilityNeeded } = voting;
  const end = voting.terminationRound;
  const conditions = [
    {
      name: "NON-SPLIT",
      meaning: "In every voting round, any two nodes hear some ballot in common.",
      finding: nonSplit,
      lines: [
        `${count(splitRounds, "voting round is", "voting rounds are")} known to be split`,
        ...(firstSplit ? [describeSplit(firstSplit)] : []),
      ],
    },
    {
      name: `STAR(${STAR_ROUNDS})`,
      meaning: `In ${STAR_ROUNDS} voting rounds in a row, all nodes hear all of one root.`,
      finding: voting.star,
      lines: [
        `the longest run of stars with one root is ${count(voting.longestStarRun, "voting round")}`,
        ...(star
          ? [`the first is ${span(star.from, star.to)}, with root ${nodeSet(star.root)}`]
          : []),
      ],
    },
    {
      name: `STABILITY(${stabilityNeeded})`,
      meaning: `At some time, one root lasts for ${stabilityNeeded} rounds.`,
      finding: voting.stableLongEnough,
      lines: [
        `${stabilityNeeded} rounds with one root ensure STAR(${STAR_ROUNDS}) wherever voting begins; the trace has ${longestStableRun}`,
      ],
    },
  ];
  return {
    conditions,
    safety: nonSplit ? "guaranteed" : nonSplit === null ? "open" : "not guaranteed",
    termination: end === null ? "not guaranteed" : `guaranteed by round ${end}`,
  };
}
