/** Where to draw nodes when nobody says where they stand: near those that they hear. */
import { forceLink, forceSimulation } from "d3-force";

export interface Point {
  x: number;
  y: number;
}

/** `ratios[src][dst]` is the share of `src`'s messages that `dst` hears, or null if unknown. */
export type Ratios = (number | null)[][];

/** The work grows with the cube of the number of nodes, and so many are a blur in any layout. */
const MOST_NODES = 128;
const TICKS = 200;
/** Where no two nodes are this much further apart than the nearest two, all are in range. */
const EVEN = 1.4;

/** Its longest extent lies along x, with node 0 to the left. */
export function layOut(ratios: Ratios): Point[] {
  if (ratios.length > MOST_NODES) return circle(ratios.length);
  const distances = distancesOf(ratios);
  const springs = distances.flatMap((row, source) =>
    row.slice(0, source).map((distance, target) => ({ source, target, distance })),
  );
  const lengths = springs.map(({ distance }) => distance);
  if (ratios.length > 2 && Math.max(...lengths) < EVEN * Math.min(...lengths))
    return circle(ratios.length);
  const points = roughly(distances);
  // A spring between every two nodes, and not only neighbours, is what pulls a chain straight.
  const pull = forceLink(springs)
    .distance(({ distance }) => distance)
    .strength(({ distance }) => 1 / distance ** 2 / Math.sqrt(points.length));
  forceSimulation(points).force("pull", pull).stop().tick(TICKS);
  return levelled(points);
}

function circle(nodeCount: number): Point[] {
  return Array.from({ length: nodeCount }, (_, node) => {
    const angle = 2 * Math.PI * (node / nodeCount - 0.25);
    return { x: Math.cos(angle), y: Math.sin(angle) };
  });
}

/** Shortest paths, where a perfect link is 1 long. A rare frame from afar is no short cut. */
function distancesOf(ratios: Ratios): number[][] {
  const distances = ratios.map((row, a) =>
    row.map((there, b) => {
      const back = ratios[b][a];
      const quality = ((there ?? back ?? 0) + (back ?? there ?? 0)) / 2;
      return a === b ? 0 : 1 - Math.log(quality);
    }),
  );
  for (const [via, onwards] of distances.entries())
    for (const row of distances)
      onwards.forEach((rest, to) => (row[to] = Math.min(row[to], row[via] + rest)));
  // Groups that never hear each other stand a little further apart than any two within a group.
  const apart = 1 + Math.max(...distances.flat().filter(Number.isFinite));
  return distances.map((row) => row.map((distance) => Math.min(distance, apart)));
}

/** A start from which the springs need not untangle anything: x from two far nodes, y from a third. */
function roughly(distances: number[][]): Point[] {
  const furthest = (from: number[]): number[] => distances[from.indexOf(Math.max(...from))];
  const east = furthest(distances[0]);
  const west = furthest(east);
  const north = furthest(east.map((distance, node) => Math.min(distance, west[node])));
  return distances.map((_, node) => ({
    x: (west[node] - east[node]) / 2,
    // The last term parts nodes that would begin on one spot.
    y: (north[node] - Math.abs(west[node] - east[node]) / 2) / 2 + Math.sin(node) / 100,
  }));
}

function levelled(points: Point[]): Point[] {
  const mean = (of: (point: Point) => number): number =>
    points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const middle = { x: mean(({ x }) => x), y: mean(({ y }) => y) };
  const across = mean(({ x, y }) => 2 * (x - middle.x) * (y - middle.y));
  const along = mean(({ x, y }) => (x - middle.x) ** 2 - (y - middle.y) ** 2);
  const angle = Math.atan2(across, along) / 2;
  const turned = points.map(({ x, y }) => ({
    x: (x - middle.x) * Math.cos(angle) + (y - middle.y) * Math.sin(angle),
    y: (y - middle.y) * Math.cos(angle) - (x - middle.x) * Math.sin(angle),
  }));
  return turned[0].x > 0 ? turned.map(({ x, y }) => ({ x: -x, y })) : turned;
}
