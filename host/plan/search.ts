/** Tries settings, and spends its effort on those that may win. */
import type { DecideRule } from "../../firmware/consensus/consensus.js";
import type { Config } from "../project/config.js";
import type { Graphs } from "../model/graphs.js";
import { findRoots, RoundKind } from "../model/rootedness.js";
import { cannotSplit, Trial, withRepeats, type TrialResult } from "./trial.js";

export interface Search {
  diameters: number[];
  /** A later group is tried only if nothing has worked so far. */
  repeats: number[][];
  rules: DecideRule[];
  target: number;
  starts: number;
  seed: number;
  /** The effort that each setting gets before it has to be in the lead to get more. */
  screeningWork: number;
  onProgress?: (text: string) => void;
}

/** In units of `Trial.work`. */
export const SCREENING_WORK = 1e8;
const FINAL_WORK = 1e10;
const FEWEST_SCREENING_STARTS = 2;
const FEWEST_FINAL_STARTS = 20;

export function works(candidate: TrialResult, target: number): boolean {
  return candidate.decidedShare >= target && candidate.disagreements === 0;
}

/** Certain agreement comes first, then speed, then the rule that is safe beyond the trace too. */
export function compareCandidates(a: TrialResult, b: TrialResult): number {
  const time = ({ seconds }: TrialResult): number => seconds?.p95 ?? Number.MAX_VALUE;
  const needsRoots = ({ decide }: TrialResult): number => Number(decide !== "unanimous");
  return (
    Number(b.safe) - Number(a.safe) ||
    time(a) - time(b) ||
    b.decidedShare - a.decidedShare ||
    needsRoots(a) - needsRoots(b)
  );
}

export function searchSettings(
  graphs: Graphs,
  config: Config,
  search: Search,
): { trials: Trial[]; winner?: Trial } {
  const trials: Trial[] = [];
  let winner: Trial | undefined;
  for (const group of search.repeats) {
    if (winner) break;
    const usable = group.filter((repeats) => repeats <= graphs.rounds);
    const fresh = usable.flatMap((repeats) => screen(graphs, { ...config, repeats }, search));
    trials.push(...fresh);
    winner = pickWinner(fresh, search);
  }
  return { trials, winner };
}

function screen(trace: Graphs, config: Config, search: Search): Trial[] {
  const { starts, seed, screeningWork } = search;
  const graphs = withRepeats(trace, config.repeats);
  const rooted = findRoots(graphs).kinds.every(
    (kind) => kind === RoundKind.Rooted || kind === RoundKind.RootUnknown,
  );
  return search.diameters.flatMap((diameter) =>
    search.rules.map((decide) => {
      search.onProgress?.(
        `trying ${config.algorithm}, repeats ${config.repeats}, D = ${diameter}, ${decide}`,
      );
      const safe = rooted || cannotSplit({ ...config, decide });
      const trial = new Trial({ ...config, diameter, decide }, graphs, { starts, seed, safe });
      for (let played = 0; trial.remaining > 0; played++) {
        if (played >= FEWEST_SCREENING_STARTS && trial.work > screeningWork) break;
        trial.playNext();
      }
      return trial;
    }),
  );
}

/** Runs the leader to the end, again and again, until one that has been run still leads. */
function pickWinner(trials: Trial[], { target, onProgress }: Search): Trial | undefined {
  const finished = new Set<Trial>();
  for (;;) {
    const leader = trials
      .map((trial) => ({ trial, result: trial.result() }))
      .filter(({ trial, result }) =>
        finished.has(trial) ? works(result, target) : trial.canReach(target) && result.decided > 0,
      )
      .filter(({ result }) => result.misfit === null)
      .sort((a, b) => compareCandidates(a.result, b.result))
      .at(0);
    if (!leader || finished.has(leader.trial)) return leader?.trial;
    const { trial, result } = leader;
    for (let played = result.starts; trial.remaining > 0 && trial.canReach(target); played++) {
      if (played >= FEWEST_FINAL_STARTS && trial.work > FINAL_WORK) break;
      onProgress?.(
        `repeats ${result.repeats}, D = ${result.diameter}, ${result.decide}: start ${played + 1}`,
      );
      trial.playNext();
    }
    finished.add(trial);
  }
}
