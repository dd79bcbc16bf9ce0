/** Link stability in words and rows, for the terminal and for the page. */
import type { Link } from "../../model/links.js";
import type { Percentiles } from "../../model/percentile.js";
import type { LinkStats } from "../../model/stability.js";
import { describeUntested } from "../../model/witnesses.js";
import { count, list, percent, table } from "../../words.js";

const SHOWN_LINKS = 20;
const SHOWN_BLAME = 4;

export function linksText(stats: LinkStats): string[] {
  const { nodes, rounds, origin, links } = stats;
  const rest = links.length - SHOWN_LINKS;
  return [
    `${count(nodes.length, "node")}, ${count(rounds, `${origin} round`)}`,
    ...(stats.derivation ? [stats.derivation] : []),
    "",
    ...table(networkRows(stats)),
    ...(links.length > 0
      ? ["", "Links, weakest first:", ...table(linkRows(stats, SHOWN_LINKS))]
      : []),
    ...(rest > 0 ? [`  and ${rest.toLocaleString("en")} more; --json has them all`] : []),
  ];
}

function lengths({ median, p95, longest }: Percentiles): string {
  return `median ${count(median, "round")}, 95th percentile ${p95.toLocaleString("en")}, longest ${longest.toLocaleString("en")}`;
}

/** Pairs of a heading and a finding. */
export function networkRows(stats: LinkStats): string[][] {
  const { stableRuns, windowWait, blame, diameter, startsWithoutWindow, untested } = stats;
  const never =
    startsWithoutWindow > diameter
      ? `; none follows the last ${count(startsWithoutWindow, "start")}`
      : "";
  const nodes = blame.nodes.map(({ node, rounds }) => `${node} (${count(rounds, "round")})`);
  const links = blame.links.map(
    ({ src, dst, rounds }) => `${src} → ${dst} (${count(rounds, "round")})`,
  );
  return [
    [
      "Rooted rounds",
      `${percent(stats.rootedShare)}; ${count(stats.unrootedRounds, "round is", "rounds are")} unrooted`,
    ],
    [
      "Runs with one root",
      stableRuns ? `${stats.stableRunCount.toLocaleString("en")}; ${lengths(stableRuns)}` : "none",
    ],
    [
      `Wait for ${diameter + 1} stable rounds`,
      windowWait ? lengths(windowWait) + never : "they never come",
    ],
    ["Heard by nobody", list(stats.unheard.filter((node) => !untested.includes(node)))],
    ["Never seen to send", untested.length > 0 ? describeUntested(stats.nodes, untested) : ""],
    ["Hearing nobody", list(stats.deaf)],
    ["Most often cut off", list(nodes, SHOWN_BLAME)],
    ["Links to blame", list(links, SHOWN_BLAME)],
  ].filter(([, finding]) => finding !== "");
}

/** A header and the weakest links. Dead ones come after the live, since they have less to tell. */
export function linkRows({ links }: LinkStats, most: number): string[][] {
  const weakest = links.toSorted((a, b) => (a.ratio || 2) - (b.ratio || 2)).slice(0, most);
  return [
    ["link", "delivered", "way back", "bursts", "mean burst", "longest"],
    ...weakest.map(linkCells),
  ];
}

function linkCells({
  src,
  dst,
  ratio,
  reverseRatio,
  bursts,
  meanBurst,
  longestBurst,
}: Link): string[] {
  return [
    `${src} → ${dst}`,
    ...[ratio, reverseRatio].map((share) => (share === null ? "unknown" : percent(share))),
    bursts.toLocaleString("en"),
    meanBurst.toFixed(1),
    longestBurst.toLocaleString("en"),
  ];
}
