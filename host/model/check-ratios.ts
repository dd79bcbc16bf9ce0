/** What reported ratios settle. They do not say which losses came in one round, as the conditions need. */
import type { CheckResult } from "./check.js";
import { RootFinder } from "./components.js";
import { unknownGraphs } from "./graphs.js";
import { bestCase } from "./rootedness.js";
import type { Trace } from "./trace.js";

/** `drawn` is the check of rounds that were drawn from the ratios. Its counts stay, as estimates. */
export function withoutGuarantees({ graphs, nodes }: Trace, drawn: CheckResult): CheckResult {
  const union = unknownGraphs(graphs.nodeCount, 1);
  graphs.heard.forEach((word, at) => (union.heard[at % union.heard.length] |= word));
  const roots = new RootFinder(graphs.nodeCount).list(bestCase(union, 0), 0);
  // If all the links together have several roots, so has every round.
  const rooted = roots.length > 1 ? false : null;
  return {
    ...drawn,
    rootsOfAllLinks: roots.map((root) => root.map((node) => nodes[node])),
    admissible: rooted,
    rooted,
    safetyGuaranteed: rooted,
    diameterHolds: null,
    stable: null,
    terminationRound: null,
    voting: {
      ...drawn.voting,
      nonSplit: rooted,
      star: null,
      stableLongEnough: null,
      terminationRound: null,
    },
  };
}
