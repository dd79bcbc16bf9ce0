/** One round's graph, with the nodes on a circle in the order of their names. */
import { hears } from "../../model/graphs.js";
import {
  clamp,
  element,
  freshPen,
  isLabelled,
  labelWidth,
  shorten,
  write,
  type Pen,
} from "./canvas.js";
import { COLOURS } from "./colours.js";
import type { Round } from "./round.js";
import type { Site } from "./site.js";

/** Beyond this the lines merge into a disc, and drawing them all would make the slider lag. */
const MOST_EDGES = 6000;

export function drawGraph({ nodes, graphs }: Site, { index, roots, heard }: Round): void {
  const canvas = element<HTMLCanvasElement>("graph");
  const few = nodes.length <= 12;
  const height = Math.min(canvas.clientWidth, few ? 300 : 480);
  const pen = freshPen(canvas, height);
  const labels = labelWidth(nodes) + 22;
  const radius = Math.max(
    Math.min(canvas.clientWidth / 2 - labels, height / 2 - (few ? 32 : labels)),
    30,
  );
  const pitch = (2 * Math.PI * radius) / nodes.length;
  const size = clamp(pitch / 3.5, 1.5, 10);
  const angleOf = (node: number): number => 2 * Math.PI * (node / nodes.length - 0.25);
  const pointOf = (node: number, distance = radius): number[] => [
    distance * Math.cos(angleOf(node)),
    distance * Math.sin(angleOf(node)),
  ];
  pen.translate(canvas.clientWidth / 2, height / 2);

  const edges = heard.flatMap((senders, dst) => (senders ?? []).map((src) => [src, dst]));
  const stride = Math.ceil(edges.length / MOST_EDGES);
  pen.globalAlpha = clamp(7 / Math.sqrt(edges.length), 0.16, 1);
  pen.lineWidth = few ? 1.5 : 1;
  edges.forEach(([src, dst], at) => {
    const mutual = hears(graphs, index, dst, src);
    if (at % stride !== 0 || (mutual && src > dst)) return;
    pen.strokeStyle = pen.fillStyle = mutual ? COLOURS.unknown : COLOURS.ink;
    drawEdge(pen, pointOf(src), pointOf(dst), size + 2, mutual ? 0 : few ? 11 : 7);
  });
  pen.globalAlpha = 1;

  const inRoot = new Set(roots.flat());
  nodes.forEach((name, node) => {
    const [x, y] = pointOf(node);
    const rival = roots.length > 1 && inRoot.has(node);
    const colour = rival ? COLOURS.unrooted : inRoot.has(node) ? COLOURS.root : null;
    pen.fillStyle = colour ?? (heard[node] ? "#fff" : COLOURS.unknown);
    pen.strokeStyle = colour ?? COLOURS.faint;
    pen.beginPath();
    if (rival) pen.rect(x - size, y - size, 2 * size, 2 * size);
    else pen.arc(x, y, size, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
    if (!isLabelled(node, pitch + 1)) return;
    const onLeft = x < -1;
    const turn = few ? 0 : angleOf(node) + (onLeft ? Math.PI : 0);
    const align = few && Math.abs(x) < 1 ? "center" : onLeft ? "right" : "left";
    const at = pointOf(node, radius + size + (few ? 11 : 5));
    write(pen, shorten(name), at, align, { colour: COLOURS.ink, turn });
  });
  if (stride > 1)
    write(pen, `one link in ${stride} is drawn`, [0, 0], "center", { colour: COLOURS.ink });
}

function drawEdge(pen: Pen, from: number[], to: number[], gap: number, arrow: number): void {
  const [dx, dy] = [from[0] - to[0], from[1] - to[1]];
  const length = Math.hypot(dx, dy);
  /** A point so far back from the receiver, and so far to the side. */
  const point = (back: number, aside = 0): [number, number] => [
    to[0] + (dx * back - dy * aside) / length,
    to[1] + (dy * back + dx * aside) / length,
  ];
  pen.beginPath();
  pen.moveTo(...point(length - gap));
  pen.lineTo(...point(gap + arrow));
  pen.stroke();
  if (arrow === 0) return;
  pen.beginPath();
  for (const corner of [point(gap), point(gap + arrow, arrow / 3), point(gap + arrow, -arrow / 3)])
    pen.lineTo(...corner);
  pen.fill();
}
