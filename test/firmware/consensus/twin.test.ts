import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { historyWindow, Violation } from "../../../firmware/consensus/consensus.js";
import { createLocking } from "../../../firmware/consensus/locking.js";
import { createLockstep } from "../../../host/harness/replay/lockstep.js";
import { Twin } from "../../../host/harness/twins/locking.js";
import { members } from "../../../host/model/graphs.js";
import { randomBelow, seededRandom } from "../../../host/model/random.js";
import { randomGraphs, script } from "../../support/graphs.js";
import { stepTwins } from "../../support/twins.js";

function expectSameStates(settings, seed, rooted, rounds) {
  const { nodeCount, bound, diameter, valueBytes } = settings;
  const window = historyWindow(bound, diameter);
  const random = seededRandom(seed);
  const values = [0, 1, 256 ** valueBytes - 1, randomBelow(random, 256 ** valueBytes)];
  const inputs = Array.from({ length: nodeCount }, () => values[randomBelow(random, 4)]);
  const { heard } = randomGraphs(random, nodeCount, rounds ?? 2 * window, { rooted });
  expectSameRun(settings, inputs, heard);
}

function expectSameRun(settings, inputs, heard) {
  const { nodeCount, bound, diameter } = settings;
  const window = historyWindow(bound, diameter);
  const twins = inputs.map((input, node) => new Twin(settings, node, input));
  const network = createLockstep(createLocking, settings);
  // An instance before this one must leave nothing behind.
  network.start(inputs.toReversed());
  for (let at = 0; at < heard.length / 2; at += nodeCount) network.step(heard, at);
  network.start(inputs);

  for (let at = 0; at < heard.length; at += nodeCount) {
    network.step(heard, at);
    stepTwins(twins, heard, at);
    twins.forEach((twin, node) => {
      const status = network.nodes[node].status();
      const actual = [
        [status.proposal, status.locked, status.lockRound, members([status.root])],
        [status.rootRound],
        [status.decision, status.decidedBy, (status.violations & Violation.TwoRoots) !== 0],
        network.nodes[node].history.map((row) => [...row].map((set) => members([set]))),
      ];
      const heardBy = (round, other) => twin.known[round]?.[other]?.heard.toSorted((a, b) => a - b);
      const expected = [
        [twin.proposal, twin.locked, Math.max(twin.lockRound, twin.round - window), twin.root],
        [twin.rootRound],
        [twin.decision ?? -1, twin.decidedBy, twin.sawTwoRoots],
        Array.from({ length: diameter + 1 }, (_, age) =>
          inputs.map((_, other) => heardBy(twin.round - 1 - age, other) ?? []),
        ),
      ];
      if (JSON.stringify(actual) !== JSON.stringify(expected))
        expect(actual, `node ${node}, round ${twin.round}`).toEqual(expected);
    });
  }
}

// Random graphs meet each of these once in thousands of runs.
// prettier-ignore
test.each([
  ["an older lock on another value arrives after a newer one", [0, 0, 1, 0],
    ["", "", "", "3>0 0>1 1>2 1>3", "2>1 3>2 0>3 2>3", "3>1 3>2 1>3", "2>0 3>1 1>2 2>3", "1>0 2>0 3>0 2>3", "0>3"]],
  ["the only known lock is more than N rounds old", [0, 1, 0, 0],
    ["", "2>0 2>3", "1>2 0>3", "3>0 3>1 1>2 2>3", "3>1 1>2 0>3", "3>1 1>2 2>3", "3>1 1>2", "1>2", ""]],
  ["the only known lock is just N rounds old", [0, 0, 1, 0],
    ["", "2>3", "", "3>1 2>3", "3>1 0>2 2>3", "3>1 1>2 2>3", "3>1 2>3", "3>1", ""]],
])("the firmware equals the twin when %s", (_, inputs, rounds) => {
  const settings = { nodeCount: 4, bound: 4, diameter: 1, valueBytes: 1, decide: "window" };
  expectSameRun(settings, inputs, script(4, rounds).graphs.heard);
});

function settingsOf(nodeCounts, spare) {
  return fc
    .record({
      nodeCount: nodeCounts,
      spare,
      diameter: fc.integer({ min: 1, max: 3 }),
      valueBytes: fc.constantFrom(1, 2, 4),
      decide: fc.constantFrom("early", "window", "unanimous"),
    })
    .map(({ spare, ...rest }) => ({ ...rest, bound: Math.min(32, rest.nodeCount + spare) }));
}

describe.each([
  ["rooted", true],
  ["arbitrary", false],
])("the firmware equals the twin, state for state, on %s graphs", (_, rooted) => {
  test("over two history windows, with up to 4 nodes", () => {
    const settings = settingsOf(fc.integer({ min: 1, max: 4 }), fc.nat(1));
    const property = fc.property(settings, fc.nat(), (some, seed) =>
      expectSameStates(some, seed, rooted),
    );
    fc.assert(property, { seed: 1, numRuns: 150, endOnFailure: true });
  });

  test("with a queue as long as a word", () => {
    const settings = { nodeCount: 3, bound: 32, diameter: 2, valueBytes: 1, decide: "window" };
    for (let seed = 0; seed < 6; seed++) expectSameStates(settings, seed, rooted, 100);
  });

  test("at each width of a node set", () => {
    for (const nodeCount of [8, 9, 16, 17, 32]) {
      const [settings] = fc.sample(settingsOf(fc.constant(nodeCount), fc.nat(1)), {
        seed: nodeCount,
        numRuns: 1,
      });
      expectSameStates(settings, nodeCount, rooted, Math.min(settings.bound + 6, 12));
    }
  });
});
