/** Link stability in words and rows, for the terminal and for the page. */
import type { Link } from "../../model/links.js";
import type { Percentiles } from "../../model/percentile.js";
import type { LinkStats } from "../../model/stability.js";
import { describeUnobserved, describeUntested, USED_LINKS_ONLY } from "../../model/witnesses.js";
import { count, list, percent, table } from "../../words.js";

const SHOWN_LINKS = 20;
const SHOWN_BLAME = 4;
/** A pair that delivers less than this both ways is out of range, but for a stray frame. */
const IN_RANGE_RATIO = 0.1;

export function linksText(stats: LinkStats): string[] {
  const { nodes, rounds, origin } = stats;
  const links = linksInRange(stats);
  const rest = links.length - SHOWN_LINKS;
  const distant = (stats.links.length - links.length) / 2;
  return [
    `${count(nodes.length, "node")}, ${count(rounds, `${origin} round`)}`,
    ...(stats.derivation ? [stats.derivation] : []),
    "",
    ...table(networkRows(stats)),
    ...(links.length > 0
      ? ["", "Links, weakest first:", ...table(linkRows(stats, SHOWN_LINKS))]
      : []),
    ...(rest > 0 ? [`  and ${rest.toLocaleString("en")} more; --json has them all`] : []),
    ...(distant > 0
      ? [
          `Left out: ${count(distant, "pair")} out of range, below ${percent(IN_RANGE_RATIO)} both ways.`,
        ]
      : []),
  ];
}

function shareOf(ratio: number | null): string {
  return ratio === null ? "unknown" : percent(ratio);
}

function lengths({ median, p95, longest }: Percentiles): string {
  return `median ${count(median, "round")}, 95th percentile ${p95.toLocaleString("en")}, longest ${longest.toLocaleString("en")}`;
}

/** Pairs of a heading and a finding. */
export function networkRows(stats: LinkStats): string[][] {
  const { stableRuns, windowWait, blame, diameter, startsWithoutWindow, untested } = stats;
  const { unobserved, incompleteRounds } = stats;
  const never =
    startsWithoutWindow > diameter
      ? `; none follows the last ${count(startsWithoutWindow, "start")}`
      : "";
  const nodes = blame.nodes.map(({ node, rounds }) => `${node} (${count(rounds, "round")})`);
  const links = blame.links.map(
    ({ src, dst, rounds }) => `${src} → ${dst} (${count(rounds, "round")})`,
  );
  const channels = stats.channels.map(({ channel, ratio }) => `${channel}: ${shareOf(ratio)}`);
  return [
    ["Rooted rounds", describeRooted(stats)],
    ["Delivered by channel", channels.join("; ")],
    [
      "Runs with one root",
      stableRuns ? `${stats.stableRunCount.toLocaleString("en")}; ${lengths(stableRuns)}` : "none",
    ],
    [
      `Wait for ${diameter + 1} stable rounds`,
      incompleteRounds > 0
        ? `${windowWait ? `at most: ${lengths(windowWait)}` : "none seen"}, since unknown rows end a run`
        : windowWait
          ? lengths(windowWait) + never
          : "they never come",
    ],
    [
      "Not measured",
      stats.usedLinksOnly
        ? USED_LINKS_ONLY
        : unobserved.length > 0
          ? describeUnobserved(stats.nodes, unobserved)
          : "",
    ],
    ["Heard by nobody", list(stats.unheard.filter((node) => !untested.includes(node)))],
    ["Never seen to send", untested.length > 0 ? describeUntested(stats.nodes, untested) : ""],
    ["Hearing nobody", list(stats.deaf)],
    ["Most often cut off", list(nodes, SHOWN_BLAME)],
    ["Links to blame", list(links, SHOWN_BLAME)],
  ].filter(([, finding]) => finding !== "");
}

function describeRooted({ rounds, openRounds, unrootedRounds, rootedShare }: LinkStats): string {
  const unrooted = `${count(unrootedRounds, "round is", "rounds are")} unrooted`;
  if (openRounds === 0) return `${percent(rootedShare)}; ${unrooted}`;
  const settled = rounds - openRounds;
  if (settled === 0) return "unknown rows leave every round open";
  return `${percent(1 - unrootedRounds / settled)} of ${count(settled, "round")}; ${unrooted}, and unknown rows leave ${openRounds.toLocaleString("en")} more open`;
}

/** However faint it is, a node's best link in or out stays, since the node has no other. */
function linksInRange({ links }: LinkStats): Link[] {
  const bestFrom = new Map<string, number>();
  const bestTo = new Map<string, number>();
  for (const { src, dst, ratio } of links) {
    bestFrom.set(src, Math.max(bestFrom.get(src) ?? 0, ratio ?? 0));
    bestTo.set(dst, Math.max(bestTo.get(dst) ?? 0, ratio ?? 0));
  }
  const matters = (src: string, dst: string, ratio: number | null): boolean =>
    !!ratio &&
    (ratio >= IN_RANGE_RATIO || ratio === bestFrom.get(src) || ratio === bestTo.get(dst));
  return links.filter(
    ({ src, dst, ratio, reverseRatio }) =>
      matters(src, dst, ratio) || matters(dst, src, reverseRatio),
  );
}

/** A header and the weakest links. Dead ones come after the live, since they have less to tell. */
export function linkRows(stats: LinkStats, most: number): string[][] {
  const weakest = linksInRange(stats)
    .sort((a, b) => (a.ratio || 2) - (b.ratio || 2))
    .slice(0, most);
  return [
    [
      "link",
      "delivered",
      "way back",
      "bursts",
      "mean burst",
      "longest",
      ...stats.channels.map(({ channel }) => `channel ${channel}`),
    ],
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
  channelRatios = {},
}: Link): string[] {
  return [
    `${src} → ${dst}`,
    ...[ratio, reverseRatio].map(shareOf),
    ...(ratio === null
      ? ["-", "-", "-"]
      : [bursts.toLocaleString("en"), meanBurst.toFixed(1), longestBurst.toLocaleString("en")]),
    ...Object.values(channelRatios).map(shareOf),
  ];
}
