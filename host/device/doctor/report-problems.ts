/** What the nodes' own reports add to `doctor`'s findings. */
import type { Health, HealthProblem } from "../../model/health.js";
import { list } from "../../words.js";
import type { NetworkProblem, Problem } from "./doctor-options.js";
import { heardCount, type LinkEvidence, type LinkVerdict } from "./link-problems.js";

const KINDS: Record<HealthProblem["kind"], Problem["kind"]> = {
  silent: "absent",
  unreached: "absent",
  majority: "absent",
  weakLink: "link",
  battery: "battery",
  twin: "settings",
  fault: "fault",
};
/** A neighbour that was heard so well, and is now unheard for so many rounds, has just stopped. */
const STOPPED = { share: 0.7, rounds: 8 };

/** `live` is the verdict on what was heard just now, which stands if that covers every node. */
export function withReports(
  live: LinkVerdict,
  evidence: LinkEvidence,
  health: Health,
): LinkVerdict {
  const { attached, listeners } = evidence;
  const found = health.problems
    // An attached board tells of its faults itself, and in full.
    .filter(({ kind, nodes }) => !(["fault", "twin"].includes(kind) && attached.includes(nodes[0])))
    .map(asProblem);
  const isCovered = evidence.nodes.every((node) => attached.includes(node));
  if (isCovered && live.undecided.length === 0) {
    const own = found.filter(({ kind }) => kind !== "absent" && kind !== "link");
    return { ...live, problems: [...live.problems, ...own] };
  }

  const named = found.flatMap(({ kind, nodes }) => (kind === "absent" ? nodes : []));
  const others = health.nodes.filter(
    ({ name }) => evidence.nodes.includes(name) && !named.includes(name),
  );
  const unheard = others.filter(({ name }) => !listeners.some((one) => heardCount(one, name) > 0));
  const wasHeard = (name: string): boolean =>
    listeners.some(({ node, rounds }) => {
      const hears = health.nodes.find((one) => one.name === node)?.hears ?? {};
      return rounds >= STOPPED.rounds && hears[name] >= STOPPED.share;
    });
  const stopped = unheard
    .map(({ name }) => name)
    .filter((name) => !attached.includes(name) && wasHeard(name));
  if (stopped.length > 0)
    found.push({
      kind: "absent",
      nodes: stopped,
      message: `${list(stopped)} used to be heard well, and no longer ${stopped.length > 1 ? "are" : "is"}`,
      remedy: "check the power and the radio",
    });
  const undecided = unheard.filter(({ alive }) => !alive).map(({ name }) => name);
  return { problems: found, undecided, notJudged: health.notes };
}

function asProblem({ kind, nodes, message, advice }: HealthProblem): NetworkProblem {
  const remedy = advice[0].toLowerCase() + advice.slice(1, -1);
  return { kind: KINDS[kind], nodes, message, remedy };
}
