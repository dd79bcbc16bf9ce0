import { expect, test } from "vitest";
import { layOut } from "../../host/report/drawing/layout.js";

/** The ratios of nodes that stand at `places`, by how far apart they are. */
const ratiosOf = (places, ratioAt) =>
  places.map((a) => places.map((b) => ratioAt(Math.hypot(a[0] - b[0], a[1] - b[1]))));
const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

test.each([
  ["only neighbours", (away) => (away <= 1 ? 0.8 : 0)],
  ["a rare frame from afar", (away) => [1, 0.8, 0.1, 0.01][away] ?? 0],
])("a line is drawn as a line, in any order of names, with %s heard", (_, ratioAt) => {
  const order = [0, 7, 3, 9, 1, 5, 8, 2, 6, 4];
  const places = order.map((x) => [x, 0]);
  const points = layOut(ratiosOf(places, ratioAt));
  const fromLeft = [...order.keys()].sort((a, b) => points[a].x - points[b].x);
  expect(fromLeft.map((node) => order[node])).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  const length = apart(points[0], points[3]);
  for (const { y } of points) expect(Math.abs(y)).toBeLessThan(length / 30);
});

test("a grid is drawn with each node nearest to its neighbours", () => {
  const places = Array.from({ length: 12 }, (_, node) => [node % 4, node >> 2]);
  const ratios = ratiosOf(places, (away) => (away <= 1 ? 0.9 : 0));
  const points = layOut(ratios);
  const distances = (linked) =>
    ratios.flatMap((row, a) =>
      row.flatMap((ratio, b) => (a < b && ratio > 0 === linked ? apart(points[a], points[b]) : [])),
    );
  expect(Math.max(...distances(true))).toBeLessThan(Math.min(...distances(false)));
});

test.each([1, 2, 3, 9])("%i nodes of which nothing is known each have a place", (nodeCount) => {
  const points = layOut(Array(nodeCount).fill(Array(nodeCount).fill(null)));
  for (const a of points) expect(points.filter((b) => apart(a, b) < 0.3)).toEqual([a]);
});
