import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { roundsToDecide } from "../../../bench/deciding.js";
import { quorumDeadline } from "../../../host/harness/replay/majorities.js";
import { replay } from "../../../host/harness/replay/replay.js";
import { upperMedian } from "../../../host/model/percentile.js";
import { readTrace } from "../../../host/trace/read.js";
import { writeTrace } from "../../../host/trace/write.js";
import {
  expectRefusal,
  rootlock,
  scratchFolder,
  testWithTraces,
  TRACES,
} from "../../support/cli.js";
import { everyone, groups, script, times } from "../../support/graphs.js";
import { race } from "../../support/quorum.js";

async function causesOn(inputs, rounds, firstRound = 1) {
  const trace = { ...script(inputs.length, rounds), firstRound };
  const { causes } = await replay(trace, { algorithm: "quorum", inputs });
  return causes.map(({ assumption, round, message }) => `${assumption} ${round}: ${message}`);
}

describe("a replay that does not decide says", () => {
  test("which halves were apart, and since when", async () => {
    const rounds = [everyone(4), ...times(9, groups([0, 1], [2, 3]))];
    expect(await causesOn([1, 2, 3, 4], rounds, 101)).toMatchInlineSnapshot(`
      [
        "majority 102: a majority is 3 of 4 nodes, and in rounds 102 to 110 the largest group that could reach each other both ways was {0, 1}",
        "majority 101: 0, 1, 2, 3 waited at level 1 on 4 from round 101; the largest set known to have joined there is {0, 1}, and a majority needs 1 more of {2, 3}",
      ]
    `);
  });

  test("that links went one way only", async () => {
    expect(await causesOn([5, 9, 7], times(9, "0>1 1>2"))).toMatchInlineSnapshot(`
      [
        "majority 3: a majority is 2 of 3 nodes, and in rounds 3 to 9 no two nodes could reach each other both ways",
        "majority 2: 2 waited at level 2 on 9 from round 2; the largest set known to have joined there is {2}, and a majority needs 1 more of {0, 1}",
        "majority 1: 1 waited at level 1 on 9 from round 1; the largest set known to have joined there is {1}, and a majority needs 1 more of {0, 2}",
        "majority 1: 0 waited at level 0 from round 1; the largest set known to have joined there is {0}, and a majority needs 1 more of {1, 2}",
      ]
    `);
  });

  test("who never heard of the majority's decision", async () => {
    expect(await causesOn([5, 9, 7], times(9, "0>2 2>0 1>0"))).toMatchInlineSnapshot(`
      [
        "news-of-decision 4: a majority decided in round 4, but no node that had decided was heard by 1 before the trace ended",
      ]
    `);
  });

  test("that the trace was too short", async () => {
    expect(await causesOn([5, 9, 7], times(2, everyone(3)))).toMatchInlineSnapshot(`
      [
        "length 2: the trace ends in round 2, while nodes still climb",
        "majority 2: 0, 1, 2 waited at level 2 on 9 from round 2; the largest set known to have joined there is {0}, and a majority needs 1 more of {1, 2}",
      ]
    `);
  });

  test("that the levels ran out", async () => {
    const causes = await causesOn([1, 0, 0], [...race(255), ...times(9, everyone(3))]);
    expect(causes).toMatchInlineSnapshot(`
      [
        "top-level 256: 0, 1, 2 reached the top level, 255, contested; a board gives such an instance up for the next",
      ]
    `);
  });
});

test.each([
  ["four calm rounds of all", ["", ...times(9, everyone(3))], 5],
  ["three are too few", [...times(3, everyone(3)), "", ...times(3, everyone(3))], null],
  ["news of the decision", [...times(4, "0>1 1>0 0>2"), "", "2>0", "1>2"], 7],
  ["a majority that changes", [...times(2, "0>1 1>0"), ...times(3, everyone(3))], null],
  ["a majority that hears an outsider", times(9, "0>1 1>0 2>0 0>2"), null],
  ["a calm from level 253 at most", [...times(253, ""), ...times(4, everyone(3))], 257],
  ["a later one", [...times(254, ""), ...times(9, everyone(3))], null],
])("the deadline goes by %s", (_, rounds, deadline) => {
  expect(quorumDeadline(script(3, rounds).graphs)).toBe(deadline);
});

test("the commands explain a contest, and leave check to the paper's algorithms", async () => {
  const file = join(scratchFolder(), "contest.trace");
  await writeTrace(file, script(3, ["0>2 2>0 0>1", ...times(5, everyone(3))]));
  const [run, checked] = await Promise.all([
    rootlock(["replay", file, "--algorithm", "quorum", "--inputs", "5,9,7", "--explain"]),
    rootlock(["check", file, "--algorithm", "quorum"]),
  ]);
  expect(run.stdout).toMatchInlineSnapshot(`
    "round 1
      0  heard {2}  level 1 on 7  joined {0}
      1  heard {0}  level 1 on 9  joined {1}
      2  heard {0}  level 1 on 7  joined {2}
    round 2
      0  heard {1, 2}  level 2 on 9  joined {0}  contested  rival 1
      1  heard {0, 2}  level 1 on 9  joined {1}
      2  heard {0, 1}  level 2 on 9  joined {2}  contested  rival 1
    round 3
      0  heard {1, 2}  level 3 on 9  joined {0}    rival 1
      1  heard {0, 2}  level 3 on 9  joined {1}
      2  heard {0, 1}  level 3 on 9  joined {2}    rival 1
    round 4
      0  heard {1, 2}  decided 9 (majority)
      1  heard {0, 2}  decided 9 (majority)
      2  heard {0, 1}  decided 9 (majority)
    Agreed: every node decided 9 by round 4.
    4 simulated rounds played from round 1, a majority of 2, --algorithm quorum

      node  input  decision  round  rule
      0     5      9         4      majority
      1     9      9         4      majority
      2     7      9         4      majority

    Agreement holds, validity holds, termination holds.
    "
  `);
  expect(run.status).toBe(0);
  expectRefusal(checked, /paper's algorithms.*replay or plan with --algorithm quorum/);
});

test.each([
  [{ algorithm: "quorum", decide: "unanimous" }, "quorum has its own"],
  [{ algorithm: "quorum-level-1", engine: "espruino" }, "is not firmware"],
])("%j is refused", async (options, message) => {
  await expect(replay(script(3, [""]), options)).rejects.toThrow(message);
});

testWithTraces(
  "all 29 nodes of rutgers-29-quiet decide within 4 rounds, at the median",
  async () => {
    const { graphs } = await readTrace(join(TRACES, "rounds/rutgers-29-quiet.csv.gz"));
    const rounds = roundsToDecide(graphs, 1, "early", graphs.rounds >> 1, "quorum");
    expect(upperMedian(rounds)).toBeLessThanOrEqual(4);
  },
);
