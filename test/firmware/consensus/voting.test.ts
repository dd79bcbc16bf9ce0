import { describe, expect, test } from "vitest";
import { Violation } from "../../../firmware/consensus/consensus.js";
import { createVoting } from "../../../firmware/consensus/voting.js";
import { createLockstep } from "../../../host/harness/replay/lockstep.js";
import { replay } from "../../../host/harness/replay/replay.js";
import { members } from "../../../host/model/graphs.js";
import { randomBelow, seededRandom } from "../../../host/model/random.js";
import { randomGraphs, script, star, times } from "../../support/graphs.js";
import { stepTwins, VotingTwin } from "../../support/twins.js";

async function decisions(inputs, rounds, options = {}) {
  const trace = script(inputs.length, rounds);
  const result = await replay(trace, { inputs, algorithm: "voting", ...options });
  return result.decisions
    .map(({ value, round }) => (round ? `${value}@${round}` : "none"))
    .join(" ");
}

describe("known answers", () => {
  test("with no loss, all take the largest input in the third voting round", async () => {
    expect(await decisions([0, 1], times(9, "0>1 1>0"))).toBe("1@3 1@3");
    expect(await decisions([5, 9, 7], times(20, "0>1 1>2 2>0"))).toBe("9@6 9@6 9@6");
  });

  test("a chain takes the input of its head", async () => {
    expect(await decisions([5, 9, 7], times(20, "0>1 1>2"))).toBe("5@6 5@6 5@6");
  });

  test("a voting round lasts N-1 rounds, and one round for a node alone", async () => {
    expect(await decisions([0, 1], times(20, "0>1 1>0"), { bound: 5 })).toBe("1@12 1@12");
    expect(await decisions([4], times(9, ""))).toBe("4@3");
  });

  test("the stars that split the printed listing do not split the repaired one", async () => {
    const rounds = [2, 0, 2, 0, 0, 0].flatMap((centre) => times(2, star(3, centre)));
    expect(await decisions([1, 0, 0], rounds, { algorithm: "printed-voting" })).toMatch(
      /^1@8 .* 0@6$/,
    );
    expect(await decisions([1, 0, 0], rounds)).toBe("0@12 0@12 0@6");
  });
});

test("the firmware equals the twin, state for state, on any graphs", () => {
  const seen = new Set();
  for (let seed = 0; seed < 305; seed++) {
    const random = seededRandom(seed);
    const nodeCount = [8, 9, 16, 17, 32][seed - 300] ?? 1 + randomBelow(random, 5);
    const bound = Math.min(32, nodeCount + randomBelow(random, 2));
    const valueBytes = 1 << (seed % 3);
    const settings = { nodeCount, bound, diameter: 1, valueBytes, decide: "early" };
    const values = [0, 1, 256 ** valueBytes - 1];
    const inputs = Array.from(Array(nodeCount), () => values[randomBelow(random, 3)]);
    const length = Math.max(bound - 1, 1);
    const { heard } = randomGraphs(random, nodeCount, (nodeCount > 5 ? 4 : 8) * length);
    // Links in every round would soon tell everyone everything.
    if (seed % 4 > 0)
      heard.forEach((_, at) => {
        if (Math.floor(at / nodeCount) % length > 0) heard[at] = 1 << (at % nodeCount);
      });
    const twins = inputs.map((input, node) => new VotingTwin(settings, node, input));
    const network = createLockstep(createVoting, settings);
    network.start(inputs);

    for (let at = 0; at < heard.length; at += nodeCount) {
      network.step(heard, at);
      stepTwins(twins, heard, at);
      twins.forEach(({ own, ...twin }, node) => {
        const status = network.nodes[node].status();
        const actual = { ...status, root: members([status.root]) };
        const expected = {
          proposal: own.proposal,
          locked: own.votes,
          lockRound: twin.castRound,
          root: twin.root,
          rootRound: twin.rootRound,
          decision: own.decided ? own.proposal : -1,
          decidedBy: own.decided ? "vote" : null,
          violations:
            (twin.sawTwoRoots && Violation.TwoRoots) |
            (twin.sawTwoDecisions && Violation.OtherDecision),
        };
        seen.add(expected.violations);
        if (JSON.stringify(actual) !== JSON.stringify(expected))
          expect(actual, `seed ${seed}, node ${node}, round ${twin.round}`).toEqual(expected);
      });
    }
  }
  expect(seen.size).toBe(4);
});
