/**
 * The rules for instances on demand, one by one and in lock step. docs/how-it-works/quorum.md
 * numbers them.
 */
import { describe, expect, test } from "vitest";
import { createVigil, Undecided } from "../../firmware/instances/vigil.js";
import { FLOOR_FILE } from "../../host/device/flash/instance-floor.js";
import { crc32, demandNetwork, FIRST_LEASE } from "../support/demand.js";

/** A network whose nodes have each been through a round. */
function running(nodeCount, fields) {
  const net = demandNetwork(nodeCount, fields);
  net.run(1);
  return net;
}

/** Those nodes decide the value among themselves. The first asks, and then has no opinion again. */
function decide(net, value, group = [...net.nodes.keys()]) {
  net.request(group[0], value);
  net.among(1, group);
  net.nodes[group[0]].opinion = null;
  net.among(5, group);
}

describe("rule 1", () => {
  test("a node that was away is told the newest decision by the first message, and only that", () => {
    const net = running(3);
    decide(net, 7, [0, 1]);
    decide(net, 4, [1, 0]);
    net.run(1, (src, dst) => src === 0 && dst === 2);
    expect(net.told()).toEqual(["7@1 4@2", "7@1 4@2", "4@2"]);
    expect(net.nodes[2].asked).toEqual([]);
  });

  test.each([[[0, 2]], [[2, 0]]])(
    "of two decisions in a round it takes the newer, in the order %j",
    (order) => {
      const net = running(5);
      decide(net, 7, [0, 1, 2]);
      decide(net, 4, [0, 1, 3]);
      const messages = net.begin();
      for (const src of order) net.deliver(4, messages[src]);
      net.nodes[4].user.endRound(1);
      expect(net.told()[4]).toBe("4@2");
    },
  );

  test("news drops the open instance", () => {
    const net = running(3);
    decide(net, 1);
    net.request(2, 9);
    decide(net, 7, [0, 1]);
    expect(net.opens()).toEqual([0, 0, 2]);
    net.run(5);
    expect(net.opens()).toEqual([0, 0, 0]);
    expect(net.told()).toEqual(["1@1 7@2", "1@1 7@2", "1@1 7@2"]);
  });

  test("one message can bring a decision and the instance after it", () => {
    const net = running(3);
    decide(net, 7, [0, 1]);
    net.request(0, 5);
    net.among(1, [0, 2]);
    expect([net.told()[2], net.opens()[2]]).toEqual(["7@1", 2]);
  });

  test.each([2, 4])("a decision of %i bytes is passed on whole", (valueBytes) => {
    const net = running(3, { valueBytes });
    decide(net, 256 ** valueBytes - 2, [0, 1]);
    net.run(1);
    expect(net.told()[2]).toBe(`${256 ** valueBytes - 2}@1`);
  });
});

describe("rule 2", () => {
  test("the instance of a node that has missed a decision draws nobody in, however high", () => {
    const net = running(3);
    decide(net, 1);
    net.boot(2);
    net.among(1, [0, 2]);
    net.request(2, 9);
    decide(net, 7, [0, 1]);
    expect(net.opens()).toEqual([0, 0, 1 + FIRST_LEASE]);
    net.run(5, (src) => src === 2);
    expect(net.opens()).toEqual([0, 0, 1 + FIRST_LEASE]);
    net.run(5);
    expect(net.told()).toEqual(["1@1 7@2", "1@1 7@2", "1@1 7@2"]);
  });

  test("nor does it count towards a majority in an instance of the same number", () => {
    const net = running(3);
    decide(net, 1, [0, 1]);
    net.request(2, 9);
    net.among(1);
    net.nodes[2].user.giveUp();
    net.request(0, 5);
    net.run(8, (src, dst) => src === 2 && dst === 0);
    expect(net.opens()).toEqual([2, 0, 2]);
    expect(net.nodes[0].quorum.status().standing).toMatchObject({ level: 0, joined: 0b001 });
  });
});

describe("rule 3", () => {
  test("a node with no opinion goes along with the largest value that it hears", () => {
    const net = running(5);
    [3, 8, 5].forEach((value, id) => net.request(id, value));
    net.run(1, (_, dst) => dst === 3);
    expect(net.nodes[3].quorum.proposal()).toBe(8);
    net.run(4);
    expect(net.told()).toEqual(Array(5).fill("8@1"));
    expect(net.nodes.map(({ asked }) => asked)).toEqual(Array(5).fill([1]));
  });

  test("0 is a value like any other", () => {
    const net = running(3);
    decide(net, 0);
    expect(net.told()).toEqual(["0@1", "0@1", "0@1"]);
  });

  test("a node with an opinion brings it, and steps in the round that it enters", () => {
    const net = running(2);
    net.nodes[1].opinion = 9;
    net.request(0, 4);
    net.run(1);
    expect(net.nodes[1].quorum.level()).toBe(1);
    net.run(4);
    expect(net.told()).toEqual(["9@1", "9@1"]);
  });

  test.each([[[0, 1]], [[1, 0]]])(
    "it goes to the highest instance, and steps on that alone, in the order %j",
    (order) => {
      const net = running(3);
      net.request(0, 9);
      net.request(1, 4);
      net.among(1);
      net.nodes[1].user.giveUp();
      const messages = net.begin();
      for (const src of order) net.deliver(2, messages[src]);
      net.nodes[2].user.endRound(1);
      expect(net.opens()).toEqual([1, 2, 2]);
      expect(net.nodes[2].quorum.proposal()).toBe(4);
    },
  );

  test("an application that throws has no opinion", () => {
    const net = running(2);
    net.nodes[1].opinion = () => JSON.parse("{");
    decide(net, 4);
    expect(net.told()).toEqual(["4@1", "4@1"]);
    expect(net.nodes[1].faults).toEqual([expect.stringMatching(/^propose: SyntaxError/)]);
  });
});

describe("rule 4", () => {
  test("with no request nothing is opened, and with no opinion neither", () => {
    const net = running(2);
    net.run(5);
    expect(net.nodes[0].asked).toEqual([]);
    net.request(0, null);
    net.run(5);
    expect([net.nodes[0].asked, net.opens(), net.told()]).toEqual([[1], [0, 0], ["", ""]]);
  });

  test("a request made during an instance opens the next", () => {
    const net = running(2);
    net.request(0, 9);
    net.run(1);
    net.request(0, 4);
    net.run(10);
    expect(net.told()).toEqual(["9@1 4@2", "9@1 4@2"]);
  });

  test("a node that has just booted listens for a round before it opens one", () => {
    const net = running(3);
    decide(net, 7, [0, 1]);
    net.boot(2);
    net.request(2, 4);
    net.run(6);
    expect([net.nodes[2].asked, net.told()[2]]).toEqual([[2], "7@1 4@2"]);
  });

  test("after a jump of the clock, messages that are waiting come before a request", () => {
    const net = running(3);
    decide(net, 7, [0, 1]);
    net.deliver(2, net.begin()[0]);
    net.request(2, 4);
    net.run(7);
    expect([net.nodes[2].asked, net.told()[2]]).toEqual([[2], "7@1 4@2"]);
  });

  test.each([4, 9])("a request for %i at boot outlasts the news of an older decision", (value) => {
    const net = running(3);
    decide(net, 7);
    net.boot(2);
    net.request(2, value);
    net.among(3, [0, 1]);
    net.run(20);
    expect(net.told()[2]).toBe(`7@1 ${value}@${2 + FIRST_LEASE}`);
  });

  test.each([
    [9, "7@1 9@2"],
    [7, "7@1"],
    [4, "7@1"],
  ])(
    "a request for %i at boot is made again only if the decision cannot have seen it",
    (value, told) => {
      const net = running(3);
      net.request(2, value);
      decide(net, 7, [0, 1]);
      net.run(20);
      expect(net.told()[2]).toBe(told);
    },
  );

  test("it is made again once, and never for a period or for a value that has won", () => {
    const [periodic, alone] = [running(3, { instanceRounds: 50 }), running(3)];
    [7, 7, 9].forEach((value, id) => (periodic.nodes[id].opinion = value));
    periodic.among(60, [0, 1]);
    periodic.run(20);
    expect(periodic.told()[2]).toBe("7@1");
    alone.request(2, 9);
    for (const value of [7, 5]) {
      decide(alone, value, [0, 1]);
      alone.run(1, (_, dst) => dst === 2);
    }
    alone.run(20);
    expect(alone.told()[2]).toBe("7@1 5@2");
  });

  /** Node 0 wants 3, and asks again whenever it is told anything else. The others propose 8. */
  function outbid() {
    const net = running(3);
    net.nodes[1].opinion = net.nodes[2].opinion = 8;
    net.nodes[0].onDecided = (value) => value === 3 || net.request(0, 3);
    net.request(0, 3);
    return net;
  }

  test("a node that loses and asks again backs off to one instance in ten minutes", () => {
    const net = outbid();
    const [hourRounds, { told }] = [18_000, net.nodes[0]];
    net.run(10);
    expect(told).toEqual(["8@1", "8@2"]);
    net.run(hourRounds);
    expect(told.length).toBe(16);
    net.nodes[1].opinion = net.nodes[2].opinion = null;
    net.run(hourRounds / 6 + 10);
    expect(told.slice(16)).toEqual(["3@17"]);
  });

  test("its waits are 1, 3, 7 and 15 rounds", () => {
    const net = outbid();
    const [node] = net.nodes;
    const { onDecided } = node;
    const waits = [];
    let lostRound;
    node.onDecided = (value) => ((lostRound = net.round), onDecided(value));
    node.asked = { push: () => lostRound && waits.push(net.round - lostRound) };
    net.run(60);
    expect(waits.slice(0, 4)).toEqual([1, 3, 7, 15]);
  });

  test("a new request does not wait for a back-off, and a win ends it", () => {
    const net = outbid();
    const [node] = net.nodes;
    net.run(300);
    const before = node.told.length;
    node.onDecided = () => net.request(0, 9);
    net.request(0, 9);
    net.run(30);
    expect(node.told.length - before).toBeGreaterThanOrEqual(7);
  });

  test("a back-off outlasts no jump of the clock", () => {
    const net = outbid();
    net.run(300);
    const before = net.nodes[0].told.length;
    net.round = -100_000;
    net.run(5);
    expect(net.nodes[0].told.length).toBe(before + 1);
  });

  test("with a period, every node asks in the rounds that are multiples of it", () => {
    const net = running(2, { instanceRounds: 10 });
    net.nodes[1].opinion = (instance) => 20 + instance;
    net.run(8);
    expect(net.opens()).toEqual([0, 0]);
    net.run(1);
    expect(net.opens()).toEqual([1, 1]);
    net.run(19);
    expect(net.told()).toEqual(["21@1 22@2", "21@1 22@2"]);
  });
});

describe("rule 5", () => {
  test("after a reboot a node opens the lowest number that it may, and the others follow", () => {
    const net = running(3);
    net.request(0, 7);
    net.among(1, [0, 1]);
    net.nodes[0].opinion = null;
    net.boot(1);
    net.among(6, [0, 1]);
    expect(net.told()).toEqual([`7@${1 + FIRST_LEASE}`, `7@${1 + FIRST_LEASE}`, ""]);
  });

  test("the messages of the number that it may not enter do not count in the one that it opens", () => {
    const net = running(3);
    net.request(0, 7);
    net.among(3, [0, 1]);
    net.boot(1);
    net.run(1, (src, dst) => src === 0 && dst === 1);
    expect(net.nodes[1].quorum.status().standing).toMatchObject({ level: 0, joined: 0b010 });
  });

  test.each([
    ["with no floor splits an instance", undefined, ["7@1", "4@1", "4@1"]],
    ["keeps to its floor", 3_000_000_000, ["7@1 4@3000000000", "4@3000000000", "4@3000000000"]],
  ])("a board that replaces another %s", (_, floor, told) => {
    const net = running(3);
    decide(net, 7, [0, 1]);
    net.nodes[1].storage.eraseAll();
    if (floor) net.nodes[1].storage.write(FLOOR_FILE, String(floor));
    net.boot(1);
    net.among(1, [1, 2]);
    decide(net, 4, [2, 1]);
    net.run(5);
    expect(net.told()).toEqual(told);
  });

  test("a node whose flash fails enters nothing, keeps its request, and is still told", () => {
    const net = running(3);
    net.nodes[2].storage.write = () => {};
    net.request(2, 9);
    decide(net, 7);
    expect([net.nodes[2].asked, net.nodes[2].link.requested]).toEqual([[], true]);
    expect(net.told()).toEqual(["7@1", "7@1", "7@1"]);
  });

  test("an instance that races to the top level is given up for the next, with its value", () => {
    const net = running(3);
    [1, 0, 0].forEach((value, id) => net.request(id, value));
    const race = ["21 02 12", "10 01 21 02 12", "10 20 01 21 02"];
    for (let round = 0; round < 300 && !net.opens().includes(2); round++) {
      net.run(1, (src, dst) => race[round % 3].includes(`${src}${dst}`));
      for (const node of net.nodes) node.opinion = null;
    }
    expect([net.opens().includes(2), net.round > 255, net.told()]).toEqual([
      true,
      true,
      ["", "", ""],
    ]);
    net.run(6);
    expect(net.told()).toEqual(Array(3).fill(expect.stringMatching(/^[01]@2$/)));
  });

  test("an instance that was cut short is left for the next number, and asked for again", () => {
    const net = running(2);
    net.nodes[0].user.giveUp();
    expect(net.nodes[0].link.requested).toBeFalsy();
    net.request(0, 7);
    net.run(1);
    net.nodes[0].user.giveUp();
    net.run(6);
    expect(net.told()).toEqual(["7@2", "7@2"]);
  });
});

test("a value can come back through a majority that missed its replacement or rebooted since", () => {
  const net = running(3);
  net.request(0, 7);
  net.run(1);
  net.nodes[0].opinion = null;
  net.among(5, [0, 1]);
  decide(net, 4, [0, 1]);
  net.boot(1);
  net.among(6, [1, 2]);
  net.run(1);
  expect(net.told()[0]).toBe(`7@1 4@2 7@${1 + FIRST_LEASE}`);
});

test("the log has each round that the node listened to, and each decision", () => {
  const net = running(3);
  decide(net, 7, [0, 1]);
  const { user, logged } = net.nodes[2];
  const [message] = net.begin();
  logged.length = 0;
  user.beginRound(1, 50);
  user.endRound(0);
  expect(user.beginRound(1, 51)).toBe(1);
  net.deliver(2, message);
  user.endRound(0b101);
  expect(logged).toEqual([
    ["round", 1, 51, 0b101],
    ["outcome", 1, 51, 1, 7],
  ]);
});

test("a network that never sleeps keeps no account of being busy", () => {
  expect(running(2).nodes[0].user.isBusy).toBeUndefined();
});

describe("in a network that sleeps", () => {
  const SLEEP = { wakeRounds: 100, meetRounds: 2, awakeRounds: 40 };
  /** Whether node 0 wants to stay awake, after each of so many rounds. */
  const busyness = (net, rounds, hears) =>
    Array.from({ length: rounds }, () => (net.run(1, hears), +net.nodes[0].user.isBusy())).join("");
  const idle = (nodeCount) => {
    const net = demandNetwork(nodeCount, SLEEP);
    expect(busyness(net, 4)).toMatch(/00$/);
    return net;
  };

  test("a node stays awake until a meeting's length after the decision", () => {
    const net = idle(3);
    net.request(0, 7);
    expect(busyness(net, 8)).toBe("11110000");
  });

  test("an instance that stands still keeps it awake for 8 rounds", () => {
    const net = idle(3);
    net.request(0, 7);
    expect(busyness(net, 12, () => false)).toBe("111111110000");
  });

  test("and at each later meeting for one, to call the neighbours again", () => {
    const net = idle(3);
    net.request(0, 7);
    busyness(net, 93, () => false);
    expect(busyness(net, 5, () => false)).toBe("00100");
  });

  test("one that moves and never decides has four meetings' worth, until the next decision", () => {
    const [faults, outbox] = [[], new Uint8Array(1)];
    const vigil = createVigil(
      { settings: SLEEP, crc32, fault: (text) => faults.push(text) },
      outbox,
    );
    const busyRounds = (isOpen) =>
      Array.from({ length: 200 }, () => (outbox[0]++, vigil.isBusy(1, isOpen))).filter(Boolean)
        .length;
    expect([busyRounds(true), busyRounds(true), faults]).toEqual([160, 0, [Undecided.Fault]]);
    expect([busyRounds(false), busyRounds(true)]).toEqual([200, 159]);
  });

  test("a neighbour that has yet to learn keeps it awake, but only up to awakeRounds", () => {
    const net = idle(3);
    net.request(0, 7);
    expect(busyness(net, 40, (_, dst) => dst !== 2)).toBe("1".repeat(35) + "00000");
  });

  test("such a neighbour does not rouse a node that has settled", () => {
    const net = idle(3);
    net.request(0, 7);
    expect(busyness(net, 8, (src, dst) => src !== 2 && dst !== 2)).toMatch(/00$/);
    expect(busyness(net, 3, (_, dst) => dst !== 2)).toBe("000");
  });

  test("nor does it cut short the wait for an open instance", () => {
    const net = idle(3);
    decide(net, 7, [0, 1]);
    net.request(0, 4);
    busyness(net, 1, (src) => src === 2);
    expect(busyness(net, 1, (src) => src === 2) + busyness(net, 8, () => false)).toBe("111111100");
  });
});
