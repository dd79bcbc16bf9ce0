/** The map of the nodes, with each link's quality in each direction at the moment that is shown. */
import { WEAK_SHARE } from "../../model/health.js";
import { namedSeats } from "../../project/seats.js";
import { list, percent } from "../../words.js";
import { COLOURS, LANE_COLOURS, LINK_GRADES } from "../drawing/colours.js";
import { element } from "../drawing/dom.js";
import { layOut, type Point, type Ratios } from "../drawing/layout.js";
import { drawMap, type MapLink, type MapNode } from "../drawing/map.js";
import { latest, presenceAt, type History } from "./history.js";
import { roundAt } from "./moment.js";
import type { View } from "./view.js";

/** With more links than this, only the chosen node's have their figures beside them. */
const MOST_LABELS = 26;
/** A link that delivers less is left off the map, unless its node is chosen. */
const LEAST_SHARE = 0.05;
const CLICK_PIXELS = 24;

/** Over the whole history, so that nodes stay in their places as one moves through it. */
function meanShare({ nodes }: History, src: number, dst: number): number | null {
  const shares = nodes[dst].links.flatMap(({ hears }) => hears[src] ?? []);
  return shares.length > 0 ? shares.reduce((sum, share) => sum + share) / shares.length : null;
}

function gradeOf(share: number): (typeof LINK_GRADES)[0] {
  return LINK_GRADES.findLast(({ least }) => share >= least) ?? LINK_GRADES[0];
}

/** Returns the function that draws it. */
export function createLinkMap(view: View): () => void {
  const canvas = element<HTMLCanvasElement>("map");
  let laidOutFor = "";
  let usual: Ratios = [];
  let points: Point[] = [];
  let places: Point[] = [];

  canvas.addEventListener("click", ({ offsetX, offsetY }) => {
    const at = places.findIndex(({ x, y }) => Math.hypot(x - offsetX, y - offsetY) < CLICK_PIXELS);
    const node = at < 0 ? view.chosen : namedSeats(view.history.about.nodes)[at];
    if (node !== null) view.choose(node);
  });

  return () => {
    const { history, atMs, chosen } = view;
    const { about, nodes } = history;
    const seats = namedSeats(about.nodes);
    // A live map is laid out anew only when a link has come into use.
    const known = nodes.map(({ links }) => links.at(-1)?.hears.map((share) => Number(share) > 0.2));
    if (laidOutFor !== `${about.nodes} ${known}`) {
      laidOutFor = `${about.nodes} ${known}`;
      usual = seats.map((src) => seats.map((dst) => meanShare(history, src, dst)));
      points = about.positions?.map(({ x, y }) => ({ x, y: -y })) ?? layOut(usual);
    }
    const isAway = (node: number): boolean => /down|silent/.test(presenceAt(nodes[node], atMs));
    const shareOf = (src: number, dst: number): number | null =>
      isAway(src) || isAway(dst) ? null : (latest(nodes[dst].links, atMs)?.hears[src] ?? null);

    const shown = seats.flatMap((src, from) =>
      seats.flatMap((dst, to) => {
        const [share, back] = [shareOf(src, dst), shareOf(dst, src)];
        const isChosen = chosen === src || chosen === dst;
        const best = Math.max(share ?? 0, back ?? 0);
        const isLink = src !== dst && share !== null && best > (isChosen ? 0 : LEAST_SHARE);
        return isLink ? { from, to, share, back, isChosen } : [];
      }),
    );
    const isFew = shown.length <= MOST_LABELS;
    const links = shown.map(({ from: src, to: dst, share, back, isChosen }): MapLink => {
      const grade = gradeOf(share);
      if (chosen === null ? isFew : isChosen)
        return { src, dst, ...grade, shape: "half", label: percent(share) };
      // In a crowd, a link that is good both ways needs no arrows, and leaves the eye to the others.
      const isPlain = back !== null && gradeOf(Math.min(share, back)) === LINK_GRADES.at(-1);
      return {
        ...{ src, dst, ...grade, shape: isPlain ? "line" : "half", width: 0.6 * grade.width },
        opacity: chosen !== null ? 0.08 : isPlain ? 0.25 : 0.7,
      };
    });
    const broken = usual.flatMap((row, src) =>
      row.flatMap((share, dst): MapLink | [] =>
        Number(share) >= WEAK_SHARE && (isAway(seats[src]) || isAway(seats[dst]))
          ? { src, dst, shape: "line", colour: COLOURS.line, width: 1.5 }
          : [],
      ),
    );
    const frame = { points, mayTurn: !about.positions, mostHeight: 360 };
    places = drawMap(
      canvas,
      frame,
      seats.map((node) => mapNodeOf(view, node)),
      [...broken, ...links],
    );
    element("heard").textContent = captionOf(view, shown.length, shareOf);
  };
}

function mapNodeOf({ history, atMs, chosen }: View, node: number): MapNode {
  const { about, nodes } = history;
  const presence = presenceAt(nodes[node], atMs);
  const round = about.isQuorum ? undefined : roundAt(history, atMs);
  const name = about.nodes[node];
  const ring = chosen === node ? COLOURS.stable : undefined;
  if (presence === "unknown") return { name, ring, fill: "#fff", stroke: COLOURS.faint, sign: "?" };
  if (presence === "down" || presence === "silent")
    return { name, ring, fill: LANE_COLOURS[presence], stroke: LANE_COLOURS.absentText, sign: "✕" };
  if (!round || !(round.inRoot & (1 << node)))
    return { name, ring, fill: LANE_COLOURS.awake, stroke: COLOURS.ink };
  const square = round.rootCount > 1;
  return {
    name,
    ring,
    square,
    fill: square ? COLOURS.unrooted : COLOURS.root,
    stroke: COLOURS.ink,
  };
}

function captionOf(
  { history: { about }, chosen }: View,
  linkCount: number,
  shareOf: (src: number, dst: number) => number | null,
): string {
  if (chosen === null)
    return linkCount > 0
      ? "An arrow is the share of a node's messages that the other hears. Choose a node for its links."
      : "No link is known at this moment.";
  const others = (share: (other: number) => number | null): string =>
    list(
      about.nodes.flatMap((name, other) =>
        other !== chosen && share(other) ? `${name} ${percent(Number(share(other)))}` : [],
      ),
      32,
    ) || "nobody";
  const [hears, heardBy] = [
    others((src) => shareOf(src, chosen)),
    others((dst) => shareOf(chosen, dst)),
  ];
  return `${about.nodes[chosen]} hears ${hears}. It is heard by ${heardBy}.`;
}
