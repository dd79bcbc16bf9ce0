import { expect, test } from "vitest";
import { check } from "../../host/model/check.js";
import { randomBelow, seededRandom } from "../../host/model/random.js";
import { traceOf } from "../../host/model/trace.js";
import { FORBIDDEN, Referee } from "../../host/evidence/verify/referee.js";
import { Renamings } from "../../host/evidence/verify/renamings.js";

function refereeFor(nodeCount, graphs, diameter = 1) {
  const rules = { nodeCount, graphs, diameter, stability: diameter + 1 };
  return new Referee(rules, new Renamings(nodeCount, true));
}

test("there are 2^(n(n-1)) graphs, of which 3, 51 and 3,614 are rooted", () => {
  const counts = (graphs) =>
    [2, 3, 4].map((nodeCount) => refereeFor(nodeCount, graphs).graphs.length);
  expect(counts("all")).toEqual([4, 64, 4096]);
  expect(counts("rooted")).toEqual([3, 51, 3614]);
});

test.each([
  [3, 1],
  [4, 2],
])("with %i nodes and D = %i the referee allows just what check does", (nodeCount, diameter) => {
  const referee = refereeFor(nodeCount, "admissible", diameter);
  const random = seededRandom(1);
  const pool = Array.from(Array(6), () => randomBelow(random, referee.graphs.length));
  pool.push(0, referee.graphs.length - 1);
  const seen = new Set();
  for (let trial = 0; trial < 200; trial++) {
    const rows = [];
    for (let past = 0, stable = false, rounds = 1; rounds <= 6 && past !== FORBIDDEN; rounds++) {
      const index = pool[(trial + randomBelow(random, 2)) % pool.length];
      past = referee.next(past)[index];
      rows.push(...referee.graphs[index]);
      const found = check(traceOf({ nodeCount, rounds, heard: Int32Array.from(rows) }), {
        diameter,
      });
      expect(past !== FORBIDDEN).toBe(found.diameterHolds);
      if (found.diameterHolds) expect((stable ||= referee.isStable(past))).toBe(found.stable);
      seen.add(found.diameterHolds ? found.stable : "forbidden");
    }
  }
  expect(seen.size).toBe(3);
});
