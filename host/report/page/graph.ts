/** One round's graph. The nodes keep their places, which come from the links of the whole trace. */
import { hears } from "../../model/graphs.js";
import { deliveryRatio } from "../../model/links.js";
import { clamp } from "../drawing/canvas.js";
import { COLOURS } from "../drawing/colours.js";
import { element } from "../drawing/dom.js";
import { layOut } from "../drawing/layout.js";
import { drawMap, type MapLink, type MapNode } from "../drawing/map.js";
import type { Round } from "./round.js";
import type { Site } from "./site.js";

/** Beyond this the lines merge into a disc, and drawing them all would make the slider lag. */
const MOST_EDGES = 6000;

/** Returns the function that draws a round. */
export function createGraph({ nodes, graphs, counts }: Site): (round: Round) => void {
  const few = nodes.length <= 12;
  const ratios = nodes.map((_, src) => nodes.map((_, dst) => deliveryRatio(counts, src, dst)));
  const frame = { points: layOut(ratios), mayTurn: true, mostHeight: few ? 320 : 480 };

  return ({ index, roots, heard }) => {
    const edges = heard.flatMap((senders, dst) => (senders ?? []).map((src) => ({ src, dst })));
    const stride = Math.ceil(edges.length / MOST_EDGES);
    const pen = { width: few ? 1.5 : 1, opacity: clamp(7 / Math.sqrt(edges.length), 0.16, 1) };
    const links = edges.flatMap(({ src, dst }, at): MapLink | [] => {
      if (at % stride !== 0) return [];
      if (!hears(graphs, index, dst, src))
        return { src, dst, ...pen, shape: "arrow", colour: COLOURS.ink };
      return src < dst ? { src, dst, ...pen, shape: "line", colour: COLOURS.unknown } : [];
    });
    const inRoot = new Set(roots.flat());
    const nodeOf = (name: string, node: number): MapNode => {
      if (!inRoot.has(node))
        return { name, fill: heard[node] ? "#fff" : COLOURS.unknown, stroke: COLOURS.faint };
      const colour = roots.length > 1 ? COLOURS.unrooted : COLOURS.root;
      return { name, fill: colour, stroke: colour, square: roots.length > 1 };
    };
    drawMap(element("graph"), frame, nodes.map(nodeOf), links);
    element("thinned").textContent = stride > 1 ? `One link in ${stride} is drawn.` : "";
  };
}
