/** Finds the best setting of each algorithm in the running, and chooses between those. */
import type { Graphs } from "../model/graphs.js";
import type { Config } from "../project/config.js";
import type { Algorithm } from "../project/limits.js";
import { Outlook, paced, Work, type Candidate, type Usage } from "./candidate.js";
import { atEachPace, frontier, preference, type Needs } from "./needs.js";
import { compareCandidates, searchSettings, works, type Search } from "./search.js";
import type { Trial } from "./trial.js";

export interface Contest extends Search, Usage {
  algorithms: Algorithm[];
  needs: Needs | null;
  /** How far a request of `quorum` has to go. */
  hops: number;
}

export interface Outcome {
  candidates: Candidate[];
  /** The best of each entry that works, in order of preference. */
  finalists: Candidate[];
  /** For each of those, the paces that are worth having. */
  tradeOffs: Candidate[][];
}

export function holdContest(graphs: Graphs, site: Config, contest: Contest): Outcome {
  const { needs } = contest;
  const entries = entriesFor(site, contest).map(([config, search]) => {
    const { trials, winner } = searchSettings(graphs, config, search);
    const leaders = winner ? [winner, ...(needs ? thriftier(winner, trials, contest) : [])] : [];
    return trials.map((trial) => {
      const leads = leaders.includes(trial);
      const outlook = new Outlook(trial, contest, leads ? Work.Finalist : Work.Other);
      return { leads, candidate: outlook.candidate(), paces: leads ? atEachPace(outlook) : [] };
    });
  });
  const order = preference(
    needs,
    entries.flat().flatMap(({ paces }) => paces),
  );
  if (needs)
    for (const one of entries.flat()) one.candidate = one.paces.toSorted(order)[0] ?? one.candidate;
  const finals = entries
    .map((entry) =>
      entry.filter(({ leads }) => leads).sort((a, b) => order(a.candidate, b.candidate)),
    )
    .filter((leaders) => leaders.length > 0)
    .sort(([a], [b]) => order(a.candidate, b.candidate));
  return {
    candidates: entries.flat().map(({ candidate }) => candidate),
    finalists: finals.map(([{ candidate }]) => candidate),
    tradeOffs: finals.map((leaders) => frontier(leaders.flatMap(({ paces }) => paces))),
  };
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
export function bestOf(graphs: Graphs, site: Config, contest: Contest): Candidate | null {
  for (const [config, search] of entriesFor(site, { ...contest, needs: null })) {
    const { winner } = searchSettings(graphs, config, search);
    if (winner) return new Outlook(winner, contest, Work.Other).candidate();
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
