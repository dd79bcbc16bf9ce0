/** Draws nodes at their places, and the links between them. */
import { clamp, freshPen, labelWidth, shorten, write, type Pen } from "./canvas.js";
import { COLOURS } from "./colours.js";
import type { Point } from "./layout.js";

export interface MapNode {
  name: string;
  fill: string;
  stroke: string;
  square?: boolean;
  /** A character inside it, and the colour of a ring around it. */
  sign?: string;
  ring?: string;
}

export interface MapLink {
  src: number;
  dst: number;
  colour: string;
  width: number;
  /** A line; an arrow; or an arrow that stops half way, to leave room for the way back. */
  shape: "line" | "arrow" | "half";
  dashed?: boolean;
  opacity?: number;
  label?: string;
}

export interface MapFrame {
  points: Point[];
  /** Whether they may be turned upright on a narrow screen, which true positions may not. */
  mayTurn: boolean;
  mostHeight: number;
}

const LABEL_HEIGHT = 14;
const LEAST_LENGTH_FOR_LABELS = 135;
/** Among more nodes than this, a link cannot help passing over some. */
const MOST_TO_AVOID = 32;
/** Where a name may go, from the best place to the worst. */
const SIDES = [
  { x: 0, y: 1 },
  { x: 0, y: -1 },
  { x: 1, y: 0 },
  { x: -1, y: 0 },
];

const apart = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);

/** Returns where each node is on the canvas. */
export function drawMap(
  canvas: HTMLCanvasElement,
  frame: MapFrame,
  nodes: MapNode[],
  links: MapLink[],
): Point[] {
  const names = nodes.map(({ name }) => shorten(name));
  const { places, height } = fitted(frame, canvas.clientWidth, labelWidth(names));
  const pen = freshPen(canvas, height);
  const gaps = places.map((a) => Math.min(...places.map((b) => (a === b ? 99 : apart(a, b)))));
  const radius = clamp(gaps.toSorted((a, b) => a - b)[gaps.length >> 1] / 4.5, 2, 11);
  const curves = links.map(({ src, dst }) => curveOf(places, src, dst, radius));
  links.forEach((link, at) => drawLink(pen, link, curves[at], radius));
  pen.globalAlpha = 1;
  nodes.forEach((node, at) => drawNode(pen, node, places[at], radius));

  const place = labelPlacer(pen, places, radius);
  names.forEach((name, node) => {
    const { x, y } = places[node];
    const reach = { x: radius + 6 + pen.measureText(name).width / 2, y: radius + 12 };
    const spots = freestSides(places, node).map((side) => ({
      x: x + side.x * reach.x,
      y: y + side.y * reach.y,
    }));
    place(name, spots, COLOURS.ink);
  });
  pen.font = pen.font.replace(/\d+px/, "11px");
  links.forEach(({ label }, at) => {
    if (!label) return;
    const { pointAt, length } = curves[at];
    const along = (radius + length / 2) / 2 / length;
    const [from, to] = [pointAt(0), pointAt(1)];
    const aside = 10 + (8 * Math.abs(to.y - from.y)) / length;
    // On its line a figure cannot be taken for another link's, but a short line has no room for it.
    const spots =
      length > LEAST_LENGTH_FOR_LABELS
        ? [along, along + 0.08, along - 0.08].map((share) => pointAt(share))
        : [pointAt(along, aside), pointAt(along, -aside)];
    place(label, spots, COLOURS.faint);
  });
  return places;
}

function fitted(
  { points, mayTurn, mostHeight }: MapFrame,
  width: number,
  nameWidth: number,
): { places: Point[]; height: number } {
  const margin = { x: Math.min(nameWidth + 22, width / 4), y: 36 };
  const fit = (
    some: Point[],
    height: number,
  ): { places: Point[]; height: number; scale: number } => {
    const [xs, ys] = [some.map(({ x }) => x), some.map(({ y }) => y)];
    const [left, top] = [Math.min(...xs), Math.min(...ys)];
    const [wide, high] = [Math.max(...xs) - left, Math.max(...ys) - top];
    // Names go above and below a flat layout, so it needs less room at its ends.
    const room = width - (high < wide / 8 ? 1.2 : 2) * margin.x;
    const scale = Math.min(room / (wide || 1e-9), (height - 2 * margin.y) / (high || 1e-9));
    const places = some.map(({ x, y }) => ({
      x: width / 2 + (x - left - wide / 2) * scale,
      y: margin.y + (y - top) * scale,
    }));
    return { places, height: high * scale + 2 * margin.y, scale };
  };
  const level = fit(points, mostHeight);
  if (!mayTurn || width > mostHeight) return level;
  const turned = points.map(({ x, y }) => ({ x: y, y: x }));
  const upright = fit(turned, Math.max(mostHeight, Math.min(56 * points.length, 640)));
  return upright.scale > level.scale ? upright : level;
}

interface Curve {
  length: number;
  /** So far along it, from 0 to 1, and so many pixels to its left. */
  pointAt(share: number, aside?: number): Point;
}

/** Straight, unless that would run through another node and seem to end there. */
function curveOf(places: Point[], src: number, dst: number, radius: number): Curve {
  const [from, to] = [places[src], places[dst]];
  const length = apart(from, to) || 1;
  const unit = { x: (to.x - from.x) / length, y: (to.y - from.y) / length };
  const isInTheWay = ({ x, y }: Point): boolean => {
    const along = (x - from.x) * unit.x + (y - from.y) * unit.y;
    const aside = (x - from.x) * unit.y - (y - from.y) * unit.x;
    return along > radius && along < length - radius && Math.abs(aside) < radius + 3;
  };
  const bends = places.length <= MOST_TO_AVOID && places.some(isInTheWay);
  const bulge = bends ? Math.sign(dst - src) * Math.min(radius + length / 10, 32) : 0;
  return {
    length,
    pointAt(share, aside = 0) {
      const off = aside + 4 * bulge * share * (1 - share);
      return {
        x: from.x + unit.x * length * share + unit.y * off,
        y: from.y + unit.y * length * share - unit.x * off,
      };
    },
  };
}

function drawLink(pen: Pen, link: MapLink, { length, pointAt }: Curve, radius: number): void {
  const { colour, width, shape, dashed, opacity = 1 } = link;
  const start = (radius + 2) / length;
  const tip = shape === "half" ? 0.5 - 1 / length : 1 - start;
  const head = shape === "line" ? 0 : Math.min(5 + 1.5 * width + radius / 4, length / 5);
  const end = tip - head / length;
  const trace = (points: Point[]): void => {
    pen.beginPath();
    for (const { x, y } of points) pen.lineTo(x, y);
  };
  pen.strokeStyle = pen.fillStyle = colour;
  pen.globalAlpha = opacity;
  pen.lineWidth = width;
  pen.setLineDash(dashed ? [3, 3] : []);
  trace(Array.from({ length: 9 }, (_, step) => pointAt(start + ((end - start) * step) / 8)));
  pen.stroke();
  pen.setLineDash([]);
  trace([pointAt(tip), pointAt(end, head / 2.2), pointAt(end, -head / 2.2)]);
  pen.fill();
}

function drawNode(pen: Pen, node: MapNode, { x, y }: Point, radius: number): void {
  const outline = (size: number, stroke: string): void => {
    pen.beginPath();
    if (node.square) pen.rect(x - size, y - size, 2 * size, 2 * size);
    else pen.arc(x, y, size, 0, 2 * Math.PI);
    pen.strokeStyle = stroke;
    pen.stroke();
  };
  pen.lineWidth = radius > 5 ? 2 : 1;
  if (node.ring) outline(radius + 4, node.ring);
  outline(radius, node.stroke);
  pen.fillStyle = node.fill;
  pen.fill();
  if (node.sign && radius > 6) write(pen, node.sign, [x, y + 1], "center", { colour: node.stroke });
}

/** First those on which the other nodes, and so the links to them, are least in the way. */
function freestSides(places: Point[], node: number): Point[] {
  const here = places[node];
  const crowding = (side: Point): number =>
    Math.max(
      0.3,
      ...places.map(
        (there) =>
          (side.x * (there.x - here.x) + side.y * (there.y - here.y)) / (apart(here, there) || 1),
      ),
    );
  return SIDES.toSorted((a, b) => crowding(a) - crowding(b));
}

/** Writes each label at the first of its spots where it covers nothing, or else not at all. */
function labelPlacer(
  pen: Pen,
  nodes: Point[],
  radius: number,
): (text: string, spots: Point[], colour: string) => void {
  const taken = nodes.map((place) => ({ ...place, width: 2 * radius, height: 2 * radius }));
  return (text, spots, colour) => {
    const { width } = pen.measureText(text);
    const isFree = ({ x, y }: Point): boolean =>
      x >= width / 2 &&
      x <= pen.canvas.clientWidth - width / 2 &&
      taken.every(
        (box) =>
          2 * Math.abs(box.x - x) > box.width + width + 2 ||
          2 * Math.abs(box.y - y) >= box.height + LABEL_HEIGHT - 2,
      );
    const spot = spots.find(isFree);
    if (!spot) return;
    taken.push({ ...spot, width, height: LABEL_HEIGHT });
    pen.fillStyle = "#fff";
    pen.fillRect(spot.x - width / 2 - 1, spot.y - 7, width + 2, 12);
    write(pen, text, [spot.x, spot.y], "center", { colour });
  };
}
