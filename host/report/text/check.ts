/** `check` for the terminal. */
import { STAR_ROUNDS, type VotingCheck } from "../../model/check-voting.js";
import type { CheckResult, Finding } from "../../model/check.js";
import {
  describeBreach,
  describeSplit,
  describeUnrooted,
  describeUntested,
} from "../../model/witnesses.js";
import { count, list, nodeSet, span, table } from "../../words.js";

const SHOWN_WITNESSES = 3;

export function checkText(result: CheckResult): string[] {
  const { nodes, rounds, firstRound, diameter, origin, longestStableRun } = result;
  return [
    verdict(result),
    `${count(nodes.length, "node")}, ${count(rounds, `${origin} round`)} (${firstRound} to ${firstRound + rounds - 1}), D = ${diameter}, N = ${result.bound}`,
    ...(result.derivation ? [result.derivation] : []),
    ...(result.untested ? [`${describeUntested(nodes, result.untested)}.`] : []),
    "",
    ...table([
      ...rows("ROOTED", result.rooted, rootedLines(result)),
      ...rows(`DIAM(${diameter})`, result.diameterHolds, diameterLines(result)),
      ...rows(`STABILITY(${diameter + 1})`, result.stable, stabilityLines(result)),
    ]),
    "",
    `Safety: ${safety(result)}`,
    `Termination: ${termination(result)}`,
    "",
    ...votingLines(result.voting, longestStableRun),
    "",
    "With --algorithm quorum, nodes are safe on any trace. `rootlock plan --algorithm best` compares the three.",
  ];
}

function verdict({ admissible, incompleteRounds }: CheckResult): string {
  if (admissible === null)
    return `Open: it depends on the unknown rows in ${count(incompleteRounds, "round")}.`;
  return admissible
    ? "Admissible: the trace meets the paper's model."
    : "Not admissible: the trace breaks the paper's model.";
}

function rows(condition: string, finding: Finding, lines: string[]): string[][] {
  const word = finding === null ? "open" : finding ? "holds" : "fails";
  return lines.map((line, index) => (index === 0 ? [condition, word, line] : ["", "", line]));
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

function votingLines(voting: VotingCheck, longestStableRun: number): string[] {
  const { votingRounds, splitRounds, firstSplit, firstStarWindow: star, stabilityNeeded } = voting;
  if (votingRounds === 0)
    return [
      `With --algorithm voting the verdict is open: the trace is too short for one voting round, which takes ${count(voting.roundsPerVote, "round")}.`,
    ];
  const safety = voting.nonSplit
    ? "guaranteed"
    : voting.nonSplit === null
      ? "open"
      : "not guaranteed";
  const end = voting.terminationRound;
  return [
    `With --algorithm voting, in ${count(votingRounds, "voting round")} of ${count(voting.roundsPerVote, "round")}:`,
    ...table([
      ...rows("NON-SPLIT", voting.nonSplit, [
        `${count(splitRounds, "voting round is", "voting rounds are")} known to be split`,
        ...(firstSplit ? [describeSplit(firstSplit)] : []),
      ]),
      ...rows(`STAR(${STAR_ROUNDS})`, voting.star, [
        `the longest run of stars with one root is ${count(voting.longestStarRun, "voting round")}`,
        ...(star
          ? [`the first is ${span(star.from, star.to)}, with root ${nodeSet(star.root)}`]
          : []),
      ]),
      ...rows(`STABILITY(${stabilityNeeded})`, voting.stableLongEnough, [
        `${stabilityNeeded} rounds with one root ensure STAR(${STAR_ROUNDS}) wherever voting begins; the trace has ${longestStableRun}`,
      ]),
    ]),
    `  Safety is ${safety}, and termination is ${end === null ? "not guaranteed" : `guaranteed by round ${end}`}.`,
  ];
}
