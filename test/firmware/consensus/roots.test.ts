import { expect, test } from "vitest";
import { lowBits } from "../../../firmware/consensus/packing.js";
import { findRoot } from "../../../firmware/consensus/roots.js";
import { members } from "../../../host/model/graphs.js";
import { randomBelow, seededRandom } from "../../../host/model/random.js";
import { randomGraphs } from "../../support/graphs.js";
import { naiveRoots } from "../../support/twins.js";

function expectNaiveRoot(heard) {
  const roots = naiveRoots([...heard].map((set) => (set ? members([set]) : null)));
  let rivals = 0;
  const root = members([findRoot(heard, lowBits(heard.length), () => rivals++)]);
  const expected = [roots[0] ?? [], Math.max(roots.length - 1, 0)];
  if (JSON.stringify([root, rivals]) !== JSON.stringify(expected))
    expect([root, rivals], `heard sets ${heard}`).toEqual(expected);
}

test("the root is found in every partly known graph of 4 nodes", () => {
  const rows = (node) => [...Array(16).keys()].filter((set) => set === 0 || set & (1 << node));
  for (const a of rows(0))
    for (const b of rows(1))
      for (const c of rows(2)) for (const d of rows(3)) expectNaiveRoot(Uint8Array.of(a, b, c, d));
});

test("the root is found in larger graphs, up to the sign bit", () => {
  const random = seededRandom(1);
  for (let trial = 0; trial < 300; trial++) {
    const nodeCount = trial % 20 === 0 ? 32 : 5 + randomBelow(random, 4);
    const { heard } = randomGraphs(random, nodeCount, 1, { rooted: trial % 3 === 0 });
    if (trial % 7 < 3) heard[randomBelow(random, nodeCount)] = 0;
    expectNaiveRoot(heard);
  }
});

test.each([1, 31])("a ring of 32 is one root, going round by %i", (step) => {
  expectNaiveRoot(Int32Array.from(Array(32), (_, node) => (1 << node) | (1 << (node + step))));
});
