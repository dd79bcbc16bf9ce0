// What the `Consensus` interface promises, on which the TDMA layer and `verify` rely.
import { describe, expect, test } from "vitest";
import { createLocking } from "../../../firmware/consensus/locking.js";
import { createNone } from "../../../firmware/consensus/none.js";
import { createQuorum } from "../../../firmware/consensus/quorum.js";
import { createVoting } from "../../../firmware/consensus/voting.js";
import { createLockstep } from "../../../host/harness/replay/lockstep.js";
import { members } from "../../../host/model/graphs.js";
import { randomBelow, randomOrder, seededRandom } from "../../../host/model/random.js";
import { randomGraphs, script } from "../../support/graphs.js";

const SETTINGS = { nodeCount: 3, bound: 3, diameter: 2, valueBytes: 1, decide: "early" };

function deliver(receiver, nodes, senders) {
  for (const sender of senders) {
    receiver.inbox.set(nodes[sender].outbox);
    receiver.receive(sender);
  }
}

/** Over random runs, hands a visitor whom each node will hear, and a function that plays the round. */
function beforeEachRound(create, makeVisitor) {
  for (let seed = 0; seed < 12; seed++) {
    const random = seededRandom(seed);
    const nodeCount = 2 + (seed % 3);
    const settings = { ...SETTINGS, nodeCount, bound: nodeCount, diameter: 1 + (seed % 2) };
    const inputs = Array.from(Array(nodeCount), () => randomBelow(random, 3));
    const { heard } = randomGraphs(random, nodeCount, 50);
    const [network, other] = [0, 1].map(() => createLockstep(create, settings));
    network.start(inputs);
    other.start(inputs);
    const visit = makeVisitor({ nodes: network.nodes, others: other.nodes, random, settings });
    for (let at = 0; at < heard.length; at += nodeCount) {
      const senders = inputs.map((_, node) => members([heard[at + node] & ~(1 << node)]));
      visit(senders, () => network.step(heard, at));
    }
  }
}

const memories = (nodes) => nodes.map(({ memory }) => memory.join()).join(" ");
const statuses = (nodes) => JSON.stringify(nodes.map((node) => node.status()));

describe.each([
  ["locking", createLocking],
  ["voting", createVoting],
  ["quorum", createQuorum],
])("%s", (_, create) => {
  test("a node's future depends on its memory alone", () => {
    beforeEachRound(create, ({ nodes, others, random }) => (senders, step) => {
      others.forEach((other, node) => {
        other.start(randomBelow(random, 200));
        if (random() < 0.5) other.endRound();
        other.memory.set(nodes[node].memory);
        deliver(other, nodes, senders[node]);
        other.endRound();
      });
      step();
      expect(memories(others)).toBe(memories(nodes));
    });
  });

  test("the order of arrival and repeats make no difference", () => {
    beforeEachRound(create, ({ nodes, others, random }) => (senders, step) => {
      others.forEach((other, node) => {
        const twice = [...senders[node], ...senders[node]];
        deliver(
          other,
          others,
          randomOrder(random, twice.length).map((index) => twice[index]),
        );
      });
      for (const other of others) other.endRound();
      step();
      expect(statuses(others)).toBe(statuses(nodes));
    });
  });

  test("start forgets the last instance, even in the middle of a round", () => {
    beforeEachRound(create, ({ nodes, others, settings }) => (senders, step) => {
      const fresh = create(settings, 0);
      const [used] = others;
      used.memory.set(nodes[0].memory);
      deliver(used, nodes, senders[0]);
      used.endRound();
      deliver(used, nodes, senders[0]);
      const [actual, expected] = [used, fresh].map((node) => {
        node.start(7);
        const history = node.history.join(" ");
        node.endRound();
        return [history, memories([node]), statuses([node])].join("\n");
      });
      expect(actual).toBe(expected);
      step();
    });
  });

  test("a message announces a decision once its sender has one, and not before any node has", () => {
    const { nodes, start, step } = createLockstep(create, SETTINGS);
    const listener = create(SETTINGS, 1);
    listener.start(1);
    start([5, 9, 7]);
    const heard = Array.from(Array(7), () => {
      step([7, 7, 7], 0);
      listener.inbox.set(nodes[0].outbox);
      expect(listener.announced()).toBe(nodes[0].decision());
      return listener.announced();
    });
    expect([heard[0], heard[6], listener.decision()]).toEqual([-1, 9, -1]);
  });

  test("memory stops changing when the graph does, so its states are finite", () => {
    const { nodes, start, step } = createLockstep(create, SETTINGS);
    start([5, 9, 7]);
    const [early, late] = [60, 300].map((rounds) => {
      for (let round = 0; round < rounds; round++) step([1, 3, 6], 0);
      return memories(nodes);
    });
    expect(late).toBe(early);
  });
});

// Boards flashed on different days must understand each other.
describe("the bytes on the air", () => {
  function messageAfter(create, settings, rounds) {
    const { nodes, start, step } = createLockstep(create, { ...SETTINGS, ...settings });
    const { heard } = script(3, rounds).graphs;
    start([0x15, 0x19, 0x17]);
    for (let at = 0; at < heard.length; at += 3) step(heard, at);
    return Buffer.from(nodes[0].outbox).toString("hex");
  }
  const ring = "0>1 1>2 2>0";

  test("locking", () => {
    expect(messageAfter(createLocking, {}, [])).toMatchInlineSnapshot(
      `"000000000000000000000015150019011904"`,
    );
    expect(messageAfter(createLocking, {}, [ring, ring, ring])).toMatchInlineSnapshot(
      `"050006051500170503060519190019010204"`,
    );
    expect(
      messageAfter(createLocking, { valueBytes: 4, bound: 11 }, [ring, ring, ring]),
    ).toMatchInlineSnapshot(
      `"050006051500000000000000170000000503060519000000190000000000000009010100020004"`,
    );
  });

  test("voting", () => {
    expect(messageAfter(createVoting, {}, [ring, ring, ring])).toMatchInlineSnapshot(
      `"050000070007150017"`,
    );
    expect(
      messageAfter(createVoting, { valueBytes: 4 }, Array(7).fill(ring)),
    ).toMatchInlineSnapshot(`"0505050700070000190000000000000019000000"`);
  });

  test.each([
    [8, 8, 1, 16, 19],
    [9, 9, 1, 27, 33],
    [16, 16, 1, 45, 54],
    [17, 17, 1, 83, 97],
    // W is 252 and 255, and an age of W+1 must fit.
    [2, 9, 10, 55, 7],
    [2, 5, 41, 213, 7],
  ])(
    "n = %i, N = %i, D = %i: locking takes %i bytes and voting %i",
    (nodeCount, bound, diameter, ...bytes) => {
      const settings = { ...SETTINGS, nodeCount, bound, diameter };
      expect(
        [createLocking, createVoting].map((create) => create(settings, 0).outbox.length),
      ).toEqual(bytes);
    },
  );
});

test("a survey's stand-in sends one byte and announces nothing", () => {
  const none = createNone();
  expect([none.outbox.length, none.inbox.length, none.announced()]).toEqual([1, 1, -1]);
});

test("voting keeps no history of heard sets", () => {
  expect(createVoting(SETTINGS, 0).history).toEqual([]);
});

test("one forged message makes a node decide a value that nobody proposed", () => {
  const forger = createLockstep(createLocking, SETTINGS);
  forger.start([66, 66, 66]);
  for (let round = 0; round < 9; round++) forger.step([7, 7, 7], 0);
  const victim = createLocking(SETTINGS, 0);
  victim.start(5);
  deliver(victim, forger.nodes, [1]);
  victim.endRound();
  expect(victim.decision()).toBe(66);
});
