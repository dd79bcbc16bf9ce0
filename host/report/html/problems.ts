/** Turns what is wrong at each moment into problems that begin and end. */
import type { HealthProblem } from "../../model/health.js";
import type { Problem } from "../network/history.js";

export type Trouble = Omit<HealthProblem, "kind"> & { kind: string };

/** Past ones are forgotten beyond this, so that a link that comes and goes fills nothing up. */
const MOST_PROBLEMS = 200;

/** A problem that goes on keeps its first words, unless `reword`. */
export function withTroubles(
  problems: Problem[],
  troubles: Trouble[],
  atMs: number,
  reword = false,
): Problem[] {
  const found = new Map(
    troubles.map(({ kind, nodes, message, advice }) => [
      JSON.stringify([kind, nodes.toSorted()]),
      { message, advice },
    ]),
  );
  const next = problems.map((problem) => {
    if (problem.untilMs !== null) return problem;
    const words = found.get(problem.key);
    found.delete(problem.key);
    if (!words) return { ...problem, untilMs: atMs };
    return reword && words.message !== problem.message ? { ...problem, ...words } : problem;
  });
  for (const [key, words] of found) next.push({ key, atMs, untilMs: null, ...words });
  while (next.length > MOST_PROBLEMS) {
    const recurs = ({ key }: Problem, at: number): boolean =>
      next.findLastIndex((other) => other.key === key) > at;
    const spare = [next.findIndex(recurs), next.findIndex(({ untilMs }) => untilMs !== null)];
    const forgotten = spare.find((at) => at >= 0);
    if (forgotten === undefined) break;
    next.splice(forgotten, 1);
  }
  return next;
}
