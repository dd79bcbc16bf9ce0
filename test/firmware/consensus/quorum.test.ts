import { describe, expect, test } from "vitest";
import { createQuorum, quorumLayout } from "../../../firmware/consensus/quorum.js";
import { createLockstep } from "../../../host/harness/replay/lockstep.js";
import { QuorumTwin } from "../../../host/harness/twins/quorum.js";
import { members } from "../../../host/model/graphs.js";
import { randomBelow, seededRandom } from "../../../host/model/random.js";
import { calmAmidChaos } from "../../../host/simulate/chaos.js";
import { randomGraphs, script, times } from "../../support/graphs.js";
import { decisionsOn, QUORUM_ANSWERS, race } from "../../support/quorum.js";
import { stepTwins } from "../../support/twins.js";

const settingsOf = (nodeCount, valueBytes = 1) => ({
  nodeCount,
  bound: nodeCount,
  diameter: 1,
  valueBytes,
  decide: "early",
});

test.each(QUORUM_ANSWERS)("known answer: %s", async (_, rounds, inputs, expected) => {
  expect(await decisionsOn(rounds, inputs, "node")).toBe(expected);
});

/** Plays the firmware and the twins side by side. Returns the last statuses, and how many were contested. */
function compare({ nodeCount, heard }, inputs, valueBytes = 1, onDemand = false) {
  const create = (settings, self) => createQuorum({ ...settings, onDemand }, self);
  const { nodes, start, step } = createLockstep(create, settingsOf(nodeCount, valueBytes));
  const twins = inputs.map((input, self) => new QuorumTwin(nodeCount, self, input));
  const [actual, expected] = [[], []];
  start(inputs);
  for (let at = 0; at < heard.length; at += nodeCount) {
    step(heard, at);
    stepTwins(twins, heard, at);
    nodes.forEach((node, self) => {
      const { level, value, joined, contested, decided } = twins[self].message();
      const { proposal, standing, decision } = node.status();
      const rival = twins[self].rival() ?? 0;
      expected.push(decided ? [value] : [-1, level, value, joined, contested, rival]);
      actual.push(
        decided
          ? [decision]
          : [
              node.decision(),
              node.level(),
              proposal,
              members([standing.joined]),
              standing.contested,
              standing.rival,
            ],
      );
    });
  }
  // Comparing text is many times quicker, which the mutation run needs.
  if (actual.join(" ") !== expected.join(" ")) expect(actual).toEqual(expected);
  const contests = expected.filter((state) => state[4]).length;
  return { statuses: nodes.map((node) => node.status()), contests };
}

describe("the firmware goes state for state with its twin", () => {
  test.each([
    [600, [3, 3, 4, 5]],
    [60, [1, 2, 6, 7, 8, 9]],
    [18, [16, 17, 32]],
  ])("in %i runs of %j nodes", (runs, sizes) => {
    let [contests, decisions] = [0, 0];
    for (let seed = 0; seed < runs; seed++) {
      const random = seededRandom(seed);
      const nodeCount = sizes[seed % sizes.length];
      const valueBytes = [1, 2, 4][randomBelow(random, 3)];
      const largest = 256 ** valueBytes - 1;
      const values = [0, largest, randomBelow(random, largest), randomBelow(random, largest)];
      const inputs = Array.from(Array(nodeCount), () => values[randomBelow(random, 4)]);
      const graphs =
        nodeCount > 1 && random() < 0.7
          ? calmAmidChaos(random, { nodeCount, rounds: 14 }, { from: 8, length: 4 })
          : randomGraphs(random, nodeCount, 14);
      const found = compare(graphs, inputs, valueBytes, random() < 0.5);
      const decided = found.statuses.map(({ decision }) => decision).filter((one) => one >= 0);
      expect(new Set(decided).size).toBeLessThanOrEqual(1);
      // The value is the largest input of some majority.
      for (const value of decided) {
        expect(inputs).toContain(value);
        expect(2 * inputs.filter((input) => input <= value).length).toBeGreaterThan(nodeCount);
      }
      contests += found.contests;
      decisions += decided.length;
    }
    expect(decisions).toBeGreaterThan(runs);
    if (runs > 100) expect(contests).toBeGreaterThan(20);
  });

  const calmFrom = (level) => {
    const { graphs } = script(3, [...race(level), ...times(4, "0>1 1>0")]);
    return compare(graphs, [1, 0, 0]).statuses.slice(0, 2);
  };

  test("in a race that ends at level 253, in time for a decision", () => {
    expect(calmFrom(253).map(({ decision }) => decision)).toEqual([0, 0]);
  });

  test("in a race to level 254, which ends contested at the top", () => {
    for (const { decision, standing } of calmFrom(254))
      expect([decision, standing.level, standing.contested]).toEqual([-1, 255, true]);
  });
});

describe("for the carrier of its messages", () => {
  function hearing(input) {
    const [node, other] = [0, 1].map((self) => createQuorum(settingsOf(3), self));
    node.start(1);
    other.start(input);
    node.inbox.set(other.outbox);
    node.receive(1);
    return node;
  }

  test("enter keeps the messages of this round", () => {
    const node = hearing(9);
    expect(node.offered()).toBe(9);
    node.enter(4);
    node.endRound();
    expect(node.status()).toMatchObject({ proposal: 9, locked: true, standing: { level: 1 } });
  });

  test("enter needs no start before it", () => {
    const node = createQuorum(settingsOf(3), 0);
    node.enter(0);
    node.endRound();
    expect(node.status()).toMatchObject({ proposal: 0, standing: { level: 0 } });
  });

  test("a decided node stands alone at the top, and stays whatever it hears", () => {
    const [low, high] = [3, 8].map((input) => {
      const { nodes, start, step } = createLockstep(createQuorum, settingsOf(3));
      start(times(3, input));
      for (let round = 0; round < 3; round++) step([7, 7, 7], 0);
      return nodes[0];
    });
    const node = hearing(9);
    for (const teller of [low, high]) {
      node.inbox.set(teller.outbox);
      node.receive(2);
      node.endRound();
      expect(node.status()).toMatchObject({
        decision: 3,
        decidedBy: "majority",
        standing: { level: 255, joined: 0, contested: false, rival: 0 },
      });
    }
  });

  test("forget drops them", () => {
    const node = hearing(9);
    node.forget();
    node.endRound();
    expect(node.status()).toEqual({
      ...{ proposal: 1, locked: false, lockRound: 0, root: 0, rootRound: 0 },
      ...{ decision: -1, decidedBy: null, violations: 0 },
      standing: { level: 0, joined: 1, contested: false, rival: 0 },
    });
    expect(node.history).toEqual([]);
  });

  test.each([
    [8, 1, false, 4],
    [8, 4, false, 10],
    [32, 1, false, 7],
    [8, 1, true, 13],
    [9, 1, true, 15],
    [32, 1, true, 19],
    [32, 4, true, 22],
  ])(
    "n = %i with %i-byte values, on demand %s, takes %i bytes",
    (count, width, onDemand, bytes) => {
      const settings = { ...settingsOf(count, width), onDemand };
      const node = createQuorum(settings, count - 1);
      const head = onDemand ? 8 + width : 0;
      node.outbox.fill(0xaa, 0, head);
      node.start(256 ** width - 1);
      node.endRound();
      expect([quorumLayout(settings).messageBytes, node.outbox.length, node.inbox.length]).toEqual(
        times(3, bytes),
      );
      expect([...node.outbox.subarray(0, head)]).toEqual(times(head, 0xaa));
    },
  );
});
