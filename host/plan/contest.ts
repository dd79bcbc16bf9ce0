/** Finds the best setting of each algorithm in the running, and chooses between those. */
import type { Graphs } from "../model/graphs.js";
import type { Config } from "../project/config.js";
import type { Algorithm } from "../project/limits.js";
import { Outlook, paced, Work, type Candidate, type Usage } from "./candidate.js";
import { compareCandidates, searchSettings, works, type Search } from "./search.js";
import { holdFinals, type Finalist, type Finals } from "./finals.js";
import type { Trial } from "./trial.js";

export interface Contest extends Search, Usage, Omit<Finals, "graphs"> {
  algorithms: Algorithm[];
  /** How far a request of `quorum` has to go. */
  hops: number;
}

export interface Outcome {
  candidates: Candidate[];
  /** The best of each entry that works, in order of preference. */
  finalists: Candidate[];
  /** For each of those, the paces that are worth having. */
  tradeOffs: Candidate[][];
  /** The nodes without which the first finalist stops. */
  vital: number[];
}

export function holdContest(graphs: Graphs, site: Config, contest: Contest): Outcome {
  const { needs } = contest;
  const entries = entriesFor(site, contest).map(([config, search]) => {
    const { trials, winner } = searchSettings(graphs, config, search);
    const leaders = winner ? [winner, ...(needs ? thriftier(winner, trials, contest) : [])] : [];
    return trials.map((trial) => {
      const leads = leaders.includes(trial);
      return { leads, outlook: new Outlook(trial, contest, leads ? Work.Finalist : Work.Other) };
    });
  });
  const leaders = entries
    .map((entry) => entry.flatMap(({ leads, outlook }) => (leads ? outlook : [])))
    .filter((some) => some.length > 0);
  const finalists = holdFinals(leaders, { ...contest, graphs });
  const candidateOf = (outlook: Outlook): Candidate =>
    finalists.find((one) => one.outlook === outlook)?.candidate ?? outlook.candidate();
  return {
    candidates: entries.flat().map(({ outlook }) => candidateOf(outlook)),
    finalists: finalists.map(({ candidate }) => candidate),
    tradeOffs: finalists.map(({ tradeOff }) => tradeOff),
    vital: finalists.length > 0 ? vitalTo(finalists[0]) : [],
  };
}

/** The timed run may find the worst node vital, where lock step did not. */
function vitalTo({ outlook: { oneDown }, candidate }: Finalist): number[] {
  if (candidate.oneDownSeconds !== null || oneDown.worst === undefined) return [];
  return oneDown.vital.length > 0 ? oneDown.vital : [oneDown.worst];
}

/** Repeats that save time cost charge in every meeting. So the best with the fewest is kept too. */
function thriftier(winner: Trial, trials: Trial[], { target }: Contest): Trial[] {
  return trials
    .filter(({ config, remaining }) => config.repeats < winner.config.repeats && remaining === 0)
    .filter((trial) => works(trial.result(), target) && !trial.result().misfit)
    .sort(
      (a, b) => a.config.repeats - b.config.repeats || compareCandidates(a.result(), b.result()),
    )
    .slice(0, 1);
}

/** The best setting alone, which spares the work on all the others. */
export function bestOf(graphs: Graphs, site: Config, contest: Contest): Outlook | null {
  for (const [config, search] of entriesFor(site, { ...contest, needs: null })) {
    const { winner } = searchSettings(graphs, config, search);
    if (winner) return new Outlook(winner, contest, Work.Other);
  }
  return null;
}

/** Where more than speed counts, the rule that cannot split runs apart from the two that can. */
function entriesFor(site: Config, contest: Contest): [Config, Search][] {
  const { algorithms, rules, needs } = contest;
  return algorithms.flatMap((algorithm): [Config, Search][] => {
    const config = configFor(site, algorithm, contest);
    if (algorithm !== "locking")
      return [[config, { ...contest, diameters: [config.diameter], rules: ["early"] }]];
    if (!needs && algorithms.length === 1) return [[config, contest]];
    return [true, false]
      .map((safe) => rules.filter((rule) => (rule === "unanimous") === safe))
      .flatMap((some): [Config, Search][] =>
        some.length ? [[config, { ...contest, rules: some }]] : [],
      );
  });
}

/** The file's pace stands, unless the plan is to choose one or the algorithm cannot keep it. */
function configFor(site: Config, algorithm: Algorithm, { needs, hops }: Contest): Config {
  // Under `quorum`, D is the rounds for which sleeping nodes meet, and the hops that guards allow for.
  const diameter = algorithm === "quorum" ? Math.max(site.diameter, hops) : site.diameter;
  const config = { ...site, algorithm, diameter, decide: "early" as const };
  const staysQuorum = algorithm === "quorum" && site.algorithm === "quorum";
  if (needs)
    return paced(config, {
      everySeconds: (staysQuorum ? site.everySeconds : null) ?? null,
      wakeSeconds: null,
    });
  return site.everySeconds === 0 && !staysQuorum ? { ...config, everySeconds: undefined } : config;
}
