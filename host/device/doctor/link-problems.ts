/** Whether there is a good sign of every node of the roster, and what cannot be judged. */
import { WEAK_SHARE } from "../../model/health.js";
import { count, list } from "../../words.js";
import type { NetworkProblem } from "./doctor-options.js";

/** What one node heard while `doctor` listened, by its own word or as other nodes relayed it. */
export interface Listener {
  node: string;
  rounds: number;
  /** In how many of them it heard each other node. */
  heard: Record<string, number>;
}

export function heardCount({ heard }: Pick<Listener, "heard">, node: string): number {
  return Object.hasOwn(heard, node) ? heard[node] : 0;
}

export interface LinkEvidence {
  /** The nodes that should be running, other than those whose fault is known already. */
  nodes: string[];
  attached: string[];
  listeners: Listener[];
}

export interface LinkVerdict {
  problems: NetworkProblem[];
  /** The nodes for which the rounds were too few to tell a bad link from bad luck. */
  undecided: string[];
  notJudged: string[];
}

/** The rounds that it takes to call a link dead, and to call it weak. */
const ENOUGH_ROUNDS = { dead: 3, weak: 6 };
const MOVE = "bring it nearer to another node, and check its aerial and the radio's supply";
const RETUNE = `${MOVE}; flash all boards with one radio and channel`;

interface Link {
  from: string;
  to: string;
  heard: number;
  rounds: number;
}

const shareOf = ({ heard, rounds }: Link): number => heard / rounds;
const isGood = (link: Link): boolean => shareOf(link) >= WEAK_SHARE;
const isProven = ({ heard, rounds }: Link): boolean =>
  rounds >= (heard === 0 ? ENOUGH_ROUNDS.dead : ENOUGH_ROUNDS.weak);

/** A missing link is no fault in itself: only a node, or a group, that has no good one. */
export function judgeLinks({ nodes, attached, listeners }: LinkEvidence): LinkVerdict {
  const verdict: LinkVerdict = { problems: [], undecided: [], notJudged: [] };
  if (nodes.length < 2) return verdict;
  const links = listeners
    .filter(({ node, rounds }) => rounds > 0 && nodes.includes(node))
    .flatMap(({ node: to, rounds, heard }) =>
      nodes.flatMap((from) =>
        from === to ? [] : { from, to, heard: heardCount({ heard }, from), rounds },
      ),
    )
    .sort((a, b) => shareOf(b) - shareOf(a) || b.rounds - a.rounds);
  const unknown = nodes.filter((node) => !links.some(({ to }) => to === node));
  const absent: string[] = [];
  const unconfirmed: string[] = [];

  for (const node of nodes) {
    const bestIn = links.find(({ to }) => to === node);
    const bestOut = links.find(({ from }) => from === node);
    const poor = [bestIn, bestOut].filter((link): link is Link => !!link && !isGood(link));
    const isAttached = attached.includes(node);
    // With no listener but itself, nothing shows whether it is heard.
    if (isAttached && bestIn && !bestOut) unconfirmed.push(node);
    if (!(isAttached ? bestIn : bestOut) || !poor.every(isProven)) verdict.undecided.push(node);
    else if (!bestIn && bestOut?.heard === 0) absent.push(node);
    else if (poor.length > 0) verdict.problems.push(poorProblem(node, poor, unknown));
  }

  if (absent.length > 0) verdict.problems.push(absentProblem(absent));
  if (verdict.problems.length + verdict.undecided.length + unknown.length === 0)
    verdict.problems.push(...splitProblems(nodes, links));
  const note = (names: string[], words: (names: string) => string): void =>
    void (names.length > 0 && verdict.notJudged.push(words(list(names, nodes.length))));
  const unseen = unknown.filter((node) => ![...absent, ...verdict.undecided].includes(node));
  note(
    verdict.undecided,
    (names) => `the links of ${names}: too few rounds passed; raise --seconds`,
  );
  note(unconfirmed, (names) => `whether ${names} is heard: attach another node too`);
  note(unseen, (names) => `what is heard by ${names}, which only an attached board tells`);
  return verdict;
}

/** `unknown` are the nodes that may hear it well, for all that is known. */
function poorProblem(node: string, poor: Link[], unknown: string[]): NetworkProblem {
  const others = unknown.filter((other) => other !== node);
  const words = ({ from, to, heard, rounds }: Link): string => {
    const tally = `in only ${heard} of ${count(rounds, "round")}`;
    if (to === node) return heard === 0 ? "it hears nobody" : `it hears ${from} best, and ${tally}`;
    const nobody = others.length > 0 ? "no attached node hears it" : "nobody hears it";
    const doubt = others.length > 0 ? `, though ${list(others)} may hear it well` : "";
    return (heard === 0 ? nobody : `${to} hears it best, and ${tally}`) + doubt;
  };
  const remedy = poor.some(({ heard }) => heard === 0) ? RETUNE : MOVE;
  return { kind: "link", nodes: [node], message: poor.map(words).join("; "), remedy };
}

function absentProblem(nodes: string[]): NetworkProblem {
  const [it, is] = nodes.length > 1 ? ["them", "they are"] : ["it", "it is"];
  return {
    kind: "absent",
    nodes,
    message: `there is no sign of ${it}: ${is} off, not flashed like the others, or out of range of the attached boards`,
    remedy: `attach ${it}, or a node near ${it}, and run \`rootlock doctor\` again`,
  };
}

/** Every node may have a good link, and the network still be in parts. */
function splitProblems(nodes: string[], links: Link[]): NetworkProblem[] {
  const joined = new Set([nodes[0]]);
  for (const node of joined)
    for (const { from, to } of links.filter(isGood))
      if (from === node || to === node) joined.add(from).add(to);
  const apart = nodes.filter((node) => !joined.has(node));
  if (apart.length === 0) return [];
  const message = `no good link joins them to ${list([...joined])}`;
  return [{ kind: "link", nodes: apart, message, remedy: "put a node between the two groups" }];
}
