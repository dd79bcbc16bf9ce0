/** Finds the best setting of each algorithm in the running, and chooses between those. */
import type { Graphs } from "../model/graphs.js";
import type { Config } from "../project/config.js";
import type { Algorithm } from "../project/limits.js";
import { Outlook, paced, Work, type Candidate, type Usage } from "./candidate.js";
import { atEachPace, frontier, preference, type Needs } from "./needs.js";
import { searchSettings, type Search } from "./search.js";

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
  const order = preference(contest.needs);
  const candidates: Candidate[] = [];
  const finals: { best: Candidate; paces: Candidate[] }[] = [];
  for (const [config, search] of entriesFor(site, contest)) {
    const { trials, winner } = searchSettings(graphs, config, search);
    for (const trial of trials) {
      const outlook = new Outlook(trial, contest, trial === winner ? Work.Finalist : Work.Other);
      const paces = trial === winner ? atEachPace(outlook) : [];
      const [chosen = outlook.candidate()] = contest.needs ? paces.toSorted(order) : [];
      candidates.push(chosen);
      if (trial === winner) finals.push({ best: chosen, paces: frontier(paces) });
    }
  }
  finals.sort((a, b) => order(a.best, b.best));
  return {
    candidates,
    finalists: finals.map(({ best }) => best),
    tradeOffs: finals.map(({ paces }) => paces),
  };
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
