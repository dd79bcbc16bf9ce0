/** Says which assumption a trace broke when a replay disagrees or does not finish. */
import type { ConsensusSettings } from "../../../firmware/consensus/consensus.js";
import { STAR_ROUNDS } from "../../model/check-voting.js";
import { check, type CheckResult } from "../../model/check.js";
import { unobservedNodes } from "../../model/graphs.js";
import { neverHeardOf, unheardNodes } from "../../model/reach.js";
import { lastRound, type Trace } from "../../model/trace.js";
import { describeBreach, describeSplit, describeUnrooted } from "../../model/witnesses.js";
import { count, list } from "../../words.js";
import type { Cause } from "./cause.js";
import { missingMajorities } from "./missing-majority.js";
import { isPrinted, isQuorum, isVoting, type Settings } from "./settings.js";

/** `played` is the part of the trace that the replay went through. */
export function diagnose(
  played: Trace,
  settings: Settings,
  inputs: number[],
  terminated: boolean,
): Cause[] {
  const unobserved = unobservedNodes(played.graphs).map((node) => played.nodes[node]);
  if (unobserved.length > 0) {
    const message = `the trace never says what ${list(unobserved)} heard, so they were played as hearing nobody`;
    return [{ assumption: "unknown-rows", round: played.firstRound, message }];
  }
  if (isQuorum(settings.algorithm)) {
    const missing = terminated ? [] : missingMajorities(played, settings, inputs);
    if (settings.algorithm === "quorum") return missing;
    const message = "this is quorum with one rule broken, to show that the rule is needed";
    return [{ assumption: "variant", round: null, message }, ...missing];
  }
  const causes = brokenAssumptions(played, settings, terminated);
  if (!isPrinted(settings.algorithm)) return causes;
  const message = "this is the paper's listing as printed, which can fail although the model holds";
  return [{ assumption: "listing", round: null, message }, ...causes];
}

function brokenAssumptions(played: Trace, settings: Settings, terminated: boolean): Cause[] {
  const model = check(played, settings);
  if (isVoting(settings.algorithm)) return diagnoseVoting(played, model, terminated);
  const causes = settings.decide === "unanimous" ? [missingNews(played, settings)] : [];
  const [unrooted] = model.unrooted;
  if (unrooted)
    causes.push({
      assumption: "rooted",
      round: unrooted.round,
      message: `ROOTED fails in ${count(model.unrootedRounds, "round")}: ${describeUnrooted(unrooted)}`,
    });
  if (model.firstOpenRound) {
    const { round, unknown } = model.firstOpenRound;
    const message = `round ${round} was played unrooted, because the trace does not say what ${list(unknown)} heard`;
    causes.push({ assumption: "unknown-rows", round, message });
  }
  return terminated ? causes : [...causes, ...obstaclesToTermination(played, model, settings)];
}

function obstaclesToTermination(
  played: Trace,
  model: CheckResult,
  settings: ConsensusSettings,
): Cause[] {
  const causes: Cause[] = [];
  const { diameter, firstStableWindow, historyWindow } = model;
  const [breach] = model.diameterBreaches;
  if (breach)
    causes.push({
      assumption: "diameter",
      round: breach.from,
      message: `DIAM(${diameter}) fails: ${describeBreach(breach)}; the smallest D that holds is ${model.minDiameter}`,
    });
  if (!firstStableWindow)
    causes.push({
      assumption: "stability",
      round: null,
      message: `no root is known to last D+1 = ${diameter + 1} rounds; the longest run is ${model.longestStableRun}`,
    });
  else if (
    settings.decide !== "unanimous" &&
    firstStableWindow.to + historyWindow > lastRound(played)
  )
    causes.push(endsTooSoon(played, firstStableWindow.to + historyWindow));
  return causes;
}

function diagnoseVoting(played: Trace, { voting }: CheckResult, terminated: boolean): Cause[] {
  const causes: Cause[] = [];
  const { firstSplit, firstStarWindow } = voting;
  if (firstSplit)
    causes.push({
      assumption: "non-split",
      round: firstSplit.from,
      message: `NON-SPLIT fails in ${count(voting.splitRounds, "voting round")}: ${describeSplit(firstSplit)}`,
    });
  else if (voting.nonSplit === null && voting.votingRounds > 0)
    causes.push({
      assumption: "unknown-rows",
      round: null,
      message: "a voting round was played split, because the trace has unknown rows in it",
    });
  if (terminated) return causes;
  if (!firstStarWindow)
    causes.push({
      assumption: "star",
      round: null,
      message: `STAR(${STAR_ROUNDS}) is not known to hold: the longest run of stars with one root is ${count(voting.longestStarRun, "voting round")}`,
    });
  else if (firstStarWindow.to + voting.roundsPerVote > lastRound(played))
    causes.push(endsTooSoon(played, firstStarWindow.to + voting.roundsPerVote));
  return causes;
}

function endsTooSoon(played: Trace, bound: number): Cause {
  const round = lastRound(played);
  const message = `the trace ends in round ${round}, before the paper's bound, round ${bound}`;
  return { assumption: "length", round, message };
}

function missingNews({ graphs, nodes }: Trace, { diameter }: ConsensusSettings): Cause {
  const names = (some: number[]): string => list(some.map((node) => nodes[node]));
  const unheard = unheardNodes(graphs);
  const missing = neverHeardOf(graphs);
  const cutOff = missing.findIndex((some) => some.length > 0);
  const why =
    unheard.length > 0
      ? `nobody hears ${names(unheard)}`
      : cutOff >= 0
        ? `${nodes[cutOff]} never gets news of ${names(missing[cutOff])}`
        : `the undecided nodes never had it within D = ${diameter} rounds while all were steady on one value`;
  return {
    assumption: "news-of-all",
    round: null,
    message: `the unanimous rule needs news of every node, and ${why}`,
  };
}
