import { expect, test } from "vitest";
import { hears, isKnown, linkStats, traceOf } from "../../host/index.js";
import { rowAt } from "../../host/model/graphs.js";
import { seededRandom } from "../../host/model/random.js";
import { randomGraphs, script, times } from "../support/graphs.js";

test.each([2, 32, 35])("links of %i nodes equal a count made one link at a time", (nodeCount) => {
  const random = seededRandom(nodeCount);
  const graphs = randomGraphs(random, nodeCount, 60);
  for (let round = 0; round < 60; round++)
    if (random() < 0.2) graphs.heard.fill(0, rowAt(graphs, round, 1), rowAt(graphs, round, 2));
  const { links } = linkStats(traceOf(graphs));
  expect(links.length).toBeGreaterThan(nodeCount ** 2 / 4);
  for (const link of links) {
    const fate = Array.from({ length: 60 }, (_, round) =>
      !isKnown(graphs, round, +link.dst)
        ? "?"
        : hears(graphs, round, +link.src, +link.dst)
          ? "+"
          : "-",
    ).join("");
    const bursts = (fate.match(/-+/g) ?? []).map((run) => run.length);
    expect(link).toMatchObject({
      delivered: fate.replace(/[^+]/g, "").length,
      rounds: fate.replaceAll("?", "").length,
      bursts: bursts.length,
      longestBurst: Math.max(0, ...bursts),
    });
  }
});

test("a lopsided link", () => {
  const { links } = linkStats(script(2, ["0>1", "0>1 1>0", "0>1", "0>1"]));
  expect(links).toMatchObject([
    { src: "0", ratio: 1, reverseRatio: 0.25, asymmetry: 0.75, meanBurst: 0 },
    { src: "1", ratio: 0.25, asymmetry: -0.75, bursts: 2, meanBurst: 1.5 },
  ]);
});

test("stable runs, and the wait for a window from each start", () => {
  // The waits from the first four rounds are 4, 3, 2 and 2.
  const stats = linkStats(script(2, ["0>1", "", ...times(3, "1>0"), "0>1"]), { diameter: 1 });
  expect(stats).toMatchObject({
    rootedShare: 5 / 6,
    stableRunCount: 3,
    stableRuns: { median: 1, longest: 3 },
    windowWait: { median: 2, p95: 4, longest: 4 },
    startsWithoutWindow: 2,
  });
});

test("blame falls on the node that is cut off, and on its best link", () => {
  const core = "0>1 1>2 2>0";
  const rounds = [...times(5, `${core} 2>3`), `${core} 0>3`, ...times(2, core), `${core} ?3`];
  expect(linkStats(script(4, rounds))).toMatchObject({
    unrootedRounds: 2,
    unheard: ["3"],
    deaf: [],
    blame: { nodes: [{ node: "3", rounds: 2 }], links: [{ src: "2", dst: "3", rounds: 2 }] },
  });
});
